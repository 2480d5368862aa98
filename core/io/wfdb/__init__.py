"""WFDB records, after PhysioNet's header(5), signal(5) and annot(5).

The `wfdb` package refuses cut-off files and odd dates, and opens whatever path a header names.
So records are read here, and the tests hold the result to that package.
"""

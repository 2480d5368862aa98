"""Accuracy on real recordings, one module per topic.

Each has `measure(data)`, whose figures the tests hold to their floors, and `main(data)`, which prints them.
"""

"""Where the real recordings and the two reference tools are."""

import pytest

from benchmarks.validation.common import DATA, load_tool


def data_path(relative=""):
    """A file or folder of real recordings. Skips the test if it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"Real recordings not found at {path}. Set ECG_TEST_DATA to their folder.")
    return path


def tool(name):
    """The module `induce` or `score_delineation`, which lie beside the recordings."""
    data_path(f"../tools/{name}.py")  # skips the test if it is absent
    return load_tool(DATA, name)

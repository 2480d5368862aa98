"""Where the real recordings and the two reference tools are."""

import importlib.util
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("ECG_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data").resolve()


def data_path(relative=""):
    """A file or folder of real recordings. Skips the test if it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"Real recordings not found at {path}. Set ECG_TEST_DATA to their folder.")
    return path


def tool(name):
    """The module `induce` or `score_delineation`, which lie beside the recordings."""
    spec = importlib.util.spec_from_file_location(name, data_path(f"../tools/{name}.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module

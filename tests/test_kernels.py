"""A compiled kernel must never outlive a change of what it was compiled from."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import core.kernels

OUTER = """
from core.inner import scaled
from core.kernels import kernel

@kernel
def outer(x):
    return scaled(x) + 1
"""
INNER = """
from core import constants
from core.kernels import kernel

@kernel
def scaled(x):
    return constants.FACTOR * x
"""


def test_a_kernel_is_kept_on_disk_until_a_file_that_it_rests_on_changes(tmp_path):
    package = tmp_path / "core"
    package.mkdir()
    shutil.copy(core.kernels.__file__, package)
    for name, text in {"__init__": "", "outer": OUTER, "inner": INNER, "constants": "FACTOR = 2"}.items():
        Path(package, f"{name}.py").write_text(text)

    def value_and_cache_hits():
        script = "from core.outer import outer; print(outer(10), sum(outer.stats.cache_hits.values()))"
        environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        printed = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, env=environment)
        return tuple(map(int, printed.split()))

    assert value_and_cache_hits() == (21, 0)
    assert value_and_cache_hits() == (21, 1)
    (package / "constants.py").write_text("FACTOR = 3")
    assert value_and_cache_hits() == (31, 0)

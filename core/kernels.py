"""Loops compiled with numba, and kept on disk for as long as the source that they rest on is unchanged."""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from (core[\w.]*) import (.*)", re.MULTILINE)


def kernel(function: _Function) -> _Function:
    """Compile on first use. Never parallel: that would kill forked jobs."""
    import numba

    # numba watches only a kernel's own file, yet compiles in the kernels and constants of others.
    # Its cache files are named after the function, so a new name leaves the stale ones behind.
    function.__qualname__ += f"_{_stamp(Path(inspect.getfile(function)))}"
    # Reordering sums lets loops vectorize; NaN and infinity keep their meaning.
    reordering = {"reassoc", "contract", "arcp", "nsz"}
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=reordering)
    return cast(_Function, compiler(function))


@cache
def _stamp(source: Path) -> str:
    """A hash of a file and of every file of the engine that it imports, directly or not."""
    found, waiting = set(), {source}
    while waiting:
        found |= waiting
        waiting = {imported for path in waiting for imported in _imported_by(path)} - found
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(found))).hexdigest()[:8]


@cache
def _imported_by(source: Path) -> list[Path]:
    candidates = []
    for module, names in _IMPORT.findall(source.read_text("utf-8")):
        place = _ROOT.joinpath(*module.split("."))
        candidates += [place.with_suffix(".py"), place / "__init__.py"]
        candidates += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [path for path in candidates if path.is_file()]

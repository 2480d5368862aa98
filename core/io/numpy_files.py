"""NumPy's .npy and .npz files. Object arrays would need unpickling, and are never loaded."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.io.encoding import decode
from core.io.locate import unpack
from core.io.source import Source, Task, damaged
from core.io.variables import source_of

_MOST_TEXTS = 1000


def open_npy(path: Path, task: Task) -> Source:
    warnings: list[str] = []
    source = source_of(path, "NumPy", _variables(path, path.name, "", warnings, task), task)
    source.warnings += warnings
    return source


def open_npz(path: Path, task: Task) -> Source:
    folder = Path(task.cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
    variables: dict[str, Any] = {}
    warnings: list[str] = []
    for member in unpack(path, folder, task.limits):
        variables |= _variables(member, path.name, member.stem, warnings, task)
    source = source_of(path, "NumPy", variables, task)
    source.warnings += warnings
    return source


def _variables(path: Path, shown: str, name: str, warnings: list[str], task: Task) -> dict[str, Any]:
    """The array mapped from disk; a structured array gives one variable for each field."""
    with path.open("rb") as file:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        )
        shape, is_fortran, dtype = read_header(file)
        offset = file.tell()
    if dtype.hasobject:
        raise InputError(
            f"{shown} holds Python objects, which are never unpickled. Save plain arrays of numbers or text."
        )
    task.limits.check_file(shown, math.prod(shape) * dtype.itemsize)
    if math.prod(shape) * dtype.itemsize == 0:
        return {}
    shape = _held_shape(
        shape or (1,), is_fortran, (path.stat().st_size - offset) // dtype.itemsize, shown, warnings
    )
    array = np.memmap(path, dtype, "r", offset, shape, "F" if is_fortran else "C")
    if dtype.names:
        return {f"{name}.{field}".lstrip("."): array[field] for field in dtype.names}
    if dtype.kind in "SU":
        texts = array.ravel()[:_MOST_TEXTS].tolist()
        return {name: [decode(text) if isinstance(text, bytes) else text for text in texts]}
    return {name: array.squeeze() if array.ndim > 2 else array}


def _held_shape(
    shape: tuple[int, ...], is_fortran: bool, n_held: int, shown: str, warnings: list[str]
) -> tuple[int, ...]:
    """A cut-off array opens as far as it goes if it is stored sample by sample."""
    if n_held >= math.prod(shape):
        return shape
    outer = len(shape) - 1 if is_fortran else 0
    length = n_held // (math.prod(shape) // shape[outer])
    if shape[outer] < max(shape) or length < 1:
        raise damaged(Path(shown), "it is cut off, and whole leads are missing")
    warnings.append(
        f"{shown} is cut off: it holds {length} of {shape[outer]} samples. Copy it again for the rest."
    )
    return (*shape[:outer], length, *shape[outer + 1 :])

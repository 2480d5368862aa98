"""MATLAB files: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.io.encoding import decode
from core.io.source import Source, Task
from core.io.variables import Variables, source_of

_HEADER_BYTES = 128
_COMPRESSED = 15
_DEEPEST = 6
_MOST_ITEMS = 200
_LONGEST_TEXT = 10_000


def open_matlab(path: Path, task: Task) -> Source:
    from scipy.io import loadmat

    task.limits.check_unpacked(path.name, _unpacked_bytes(path))
    stored = loadmat(path, simplify_cells=True, appendmat=False)
    named = {name: value for name, value in stored.items() if not name.startswith("__")}
    return _source(path, "MATLAB", dict(_flatten("", named, 0)), task)


def open_hdf5(path: Path, task: Task) -> Source:
    import h5py

    file = task.cleanup.enter_context(h5py.File(path, "r", locking=False))
    kind = "MATLAB 7.3" if file.userblock_size else "HDF5"
    return _source(path, kind, dict(_walk(path, "", file, 0)), task)


def _source(path: Path, kind: str, variables: Variables, task: Task) -> Source:
    if "datastart" in variables:
        # Its one vector holds all channels end to end, and would pass for a single lead.
        raise InputError(f"{path.name} is LabChart's MATLAB export. Export it as LabChart text instead.")
    return source_of(path, kind, variables, task)


def _unpacked_bytes(path: Path) -> int:
    """Each compressed variable begins with its own size, so a few bytes of it tell."""
    total = 0
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(_HEADER_BYTES)[-2:])
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = file.tell() + size
            if kind == _COMPRESSED:
                _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(1024), 8))
            total += size
            file.seek(end)
    return total


def _joined(parent: str, name: object) -> str:
    return f"{parent}.{name}" if parent else str(name)


def _flatten(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Structs and cells as dotted names."""
    if depth > _DEEPEST:
        return
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _flatten(_joined(name, field), inner, depth + 1)
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        items = list(value if isinstance(value, list) else value.ravel())[:_MOST_ITEMS]
        if all(isinstance(item, str) or np.size(item) == 0 for item in items):
            yield name, [item if isinstance(item, str) else "" for item in items]
        else:
            yield from _flatten(name, dict(enumerate(items, 1)), depth)
    elif (array := np.atleast_1d(value)).dtype.kind == "U":
        yield name, array.ravel().tolist()
    elif array.dtype.kind in "fiu":
        yield name, array


def _walk(path: Path, name: str, node: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """As `_flatten`, but large arrays stay on disk."""
    import h5py

    if depth > _DEEPEST:
        return
    for key in list(node.attrs)[:_MOST_ITEMS]:
        if not key.startswith(("MATLAB", "H5PATH")):
            yield from _flatten(
                _joined(name if isinstance(node, h5py.Group) else "", key), node.attrs[key], depth
            )
    if isinstance(node, h5py.Group):
        for key in [key for key in node if not key.startswith("#")][:_MOST_ITEMS]:
            if not isinstance(node.get(key, getlink=True), h5py.HardLink):
                raise _points_elsewhere(path)
            yield from _walk(path, _joined(name, key), node[key], depth + 1)
    elif node.external or node.is_virtual:
        raise _points_elsewhere(path)
    elif h5py.check_ref_dtype(node.dtype) and node.size <= _MOST_ITEMS:
        cells = [
            dict(_walk(path, _joined(name, k), node.file[ref], depth + 1))
            for k, ref in enumerate(node[()].ravel(), 1)
        ]
        values = [value for cell in cells for value in cell.values()]
        if all(isinstance(value, list) for value in values):
            yield name, ["".join(value) for value in values]
        else:
            yield from (item for cell in cells for item in cell.items())
    elif (value := _hdf5_value(node)) is not None:
        yield name, value


def _hdf5_value(dataset: Any) -> Any:
    is_small = math.prod(dataset.shape) <= _LONGEST_TEXT
    kind = dataset.attrs.get("MATLAB_class", b"double")
    kind = decode(kind) if isinstance(kind, bytes) else kind
    if dataset.attrs.get("MATLAB_empty"):
        return [""]
    if kind == "char" and is_small:
        return ["".join(map(chr, row)) for row in np.atleast_2d(dataset[()].T)]
    if dataset.dtype.kind in "SO" and is_small:
        return [decode(text) for text in np.ravel(dataset[()]) if isinstance(text, bytes)]
    if dataset.dtype.kind in "fiu" and kind.startswith(("double", "single", "int", "uint")):
        return np.atleast_1d(dataset[()]) if is_small else dataset
    return None


def _points_elsewhere(path: Path) -> InputError:
    return InputError(f"{path.name} links to data elsewhere, which is never followed. Save it as one file.")

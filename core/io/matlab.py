"""MATLAB files: version 4 through SciPy, 5 to 7 through `mat5`, and 7.3, which is HDF5, through h5py."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.io.encoding import decode
from core.io.mat5 import DEEPEST, LONGEST_TEXT, MOST_ITEMS, MatFile, byte_order
from core.io.source import Source, Task, damaged
from core.io.variables import Variables, source_of


def open_matlab(path: Path, task: Task) -> Source:
    order = byte_order(path)
    if order is None:
        return _source(path, "MATLAB", dict(_flatten("", _version_4(path), 0)), task)
    file = MatFile(path, order)
    source = _source(path, "MATLAB", dict(_flatten("", file.variables(task.limits), 0)), task)
    if file.is_cut_off:
        source.warnings.append(
            f"{path.name} is cut off. It was read as far as it goes; copy it again for the rest."
        )
    return source


def _version_4(path: Path) -> Any:
    from scipy.io.matlab import MatReadError, loadmat

    with path.open("rb") as file:
        # It begins with a small number, and later versions with text.
        if 0 not in file.read(4):
            raise damaged(path, "its header is not MATLAB's")
    try:
        return loadmat(path, squeeze_me=True, appendmat=False)
    except (ValueError, TypeError, KeyError, OverflowError, MatReadError):
        raise damaged(path, "its variables are not laid out as in MATLAB 4") from None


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


def _joined(parent: str, name: object) -> str:
    return f"{parent}.{name}" if parent else str(name)


def _flatten(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Structs and cells as dotted names."""
    if depth > DEEPEST:
        return
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _flatten(_joined(name, field), inner, depth + 1)
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        items = list(value if isinstance(value, list) else value.ravel())[:MOST_ITEMS]
        if all(isinstance(item, str) or getattr(item, "size", 1) == 0 for item in items):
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

    if depth > DEEPEST:
        return
    for key in list(node.attrs)[:MOST_ITEMS]:
        if not key.startswith(("MATLAB", "H5PATH")):
            yield from _flatten(
                _joined(name if isinstance(node, h5py.Group) else "", key), node.attrs[key], depth
            )
    if isinstance(node, h5py.Group):
        for key in [key for key in node if not key.startswith("#")][:MOST_ITEMS]:
            if not isinstance(node.get(key, getlink=True), h5py.HardLink):
                raise _points_elsewhere(path)
            yield from _walk(path, _joined(name, key), node[key], depth + 1)
    elif node.external or node.is_virtual:
        raise _points_elsewhere(path)
    elif h5py.check_ref_dtype(node.dtype) and node.size <= MOST_ITEMS:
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
    is_small = math.prod(dataset.shape) <= LONGEST_TEXT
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

"""Results as plain arrays and JSON, never pickles, and the keys that tell when they still hold."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import release
from core.recording import Recording
from core.results import Analysis

Arrays = dict[str, np.ndarray]
_PIECE = 2**20


@cache
def engine_version() -> str:
    """A hash of the engine's source, so that no change of code is answered from an older cache."""
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(root.rglob("*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def fingerprint(recording: Recording) -> str:
    """A hash of everything in a recording that an analysis reads."""
    described = (recording.fs_hz, recording.leads, recording.occlusions(), recording.age_years, recording.sex)
    digest = hashlib.sha256(repr((*described, recording.simulated, recording.signals_mv.dtype.str)).encode())
    for lead in recording.signals_mv:
        for first in range(0, len(lead), _PIECE):
            digest.update(np.ascontiguousarray(lead[first : first + _PIECE]).data)
        release(recording.signals_mv)
    return digest.hexdigest()


def content_key(value: Any) -> str:
    """A hash of any value that `to_arrays` takes, and of the engine's version."""
    arrays: list[np.ndarray] = []
    digest = hashlib.sha256(json.dumps([engine_version(), _encoded(value, arrays)]).encode())
    for array in arrays:
        digest.update(array.data)
    return digest.hexdigest()


def to_arrays(value: Any) -> Arrays:
    """An Analysis, or a stage of one, as a JSON index and the bytes of its arrays."""
    arrays: list[np.ndarray] = []
    tree = _encoded(value, arrays)
    # Eight-byte blocks keep every array aligned.
    starts = np.cumsum([0, *(-(-array.nbytes // 8) * 8 for array in arrays)])
    data = np.zeros(starts[-1], np.uint8)
    for start, array in zip(starts, arrays, strict=False):
        data[start : start + array.nbytes] = array
    index = json.dumps({"tree": tree, "starts": starts.tolist()})
    return {"index": np.frombuffer(index.encode(), np.uint8), "data": data}


def from_arrays(arrays: Mapping[str, np.ndarray]) -> Analysis:
    """The Analysis that `to_arrays` was given. Damaged arrays raise ValueError."""
    return restored(arrays, Analysis)


def restored(arrays: Mapping[str, np.ndarray], expected: type[Any]) -> Any:
    try:
        index = json.loads(arrays["index"].tobytes())
        value = _decoded(index["tree"], arrays["data"], index["starts"])
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError("The stored result is damaged.") from error
    if not isinstance(value, expected):
        raise ValueError(f"The stored result is no {expected.__name__}.")
    return value


def _encoded(value: Any, arrays: list[np.ndarray]) -> Any:
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        arrays.append(np.ascontiguousarray(value).reshape(-1).view(np.uint8))
        return {"array": len(arrays) - 1, "dtype": value.dtype.str, "shape": value.shape}
    if isinstance(value, pd.DataFrame):
        return {"table": [[name, _encoded_column(value[name], arrays)] for name in value.columns]}
    if isinstance(value, Mapping):
        return {"items": [[_encoded(key, arrays), _encoded(item, arrays)] for key, item in value.items()]}
    if is_dataclass(value):
        content = {entry.name: _encoded(getattr(value, entry.name), arrays) for entry in fields(value)}
        return {"class": type(value).__name__, "fields": content}
    return [_encoded(item, arrays) for item in value]


def _encoded_column(column: pd.Series, arrays: list[np.ndarray]) -> Any:
    if column.dtype != "str":
        return _encoded(column.to_numpy(), arrays)
    codes, words = pd.factorize(column)
    return {"words": list(words), "codes": _encoded(codes.astype(np.int32), arrays)}


def _decoded(tree: Any, data: np.ndarray, starts: list[int]) -> Any:
    def decode(branch: Any) -> Any:
        return _decoded(branch, data, starts)

    match tree:
        case list():
            return tuple(map(decode, tree))
        case {"array": number, "dtype": dtype, "shape": shape}:
            return np.frombuffer(data, dtype, int(np.prod(shape)), starts[number]).reshape(shape)
        case {"words": words, "codes": codes}:
            return pd.array(words, dtype="str").take(decode(codes), allow_fill=True)
        case {"table": columns}:
            return pd.DataFrame({name: decode(column) for name, column in columns}, copy=False)
        case {"items": items}:
            return {decode(key): decode(item) for key, item in items}
        case {"class": name, "fields": content}:
            return _classes()[name](**{key: decode(item) for key, item in content.items()})
    return tree


@cache
def _classes() -> dict[str, Any]:
    """The only classes that stored data can name."""
    from core import corrections, results, settings
    from core.delineation import results as delineation
    from core.pipeline import records

    modules = (corrections, results, settings, delineation, records)
    return {name: cls for module in modules for name, cls in vars(module).items() if is_dataclass(cls)}

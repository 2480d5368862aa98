"""A disposable store of named arrays, with a size limit. Nothing in it is ever unpickled.

An entry is one file: a line of JSON that lists the arrays, their bytes, and a CRC-32 of all that.
An .npz would do, but NumPy checks neither its list of members nor a member whose header is damaged.
"""

import hashlib
import json
import math
import os
import zlib
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecg_dashboard.workspace.files import private_folder, remove, remove_if_untouched, write_whole

Arrays = dict[str, NDArray[Any]]

ALIGNMENT = 16
CRC_BYTES = 4
ABANDONED_AFTER_S = 3600


def digest(*values: Any) -> str:
    """A name for JSON values."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=float).encode()).hexdigest()[:32]


class Cache:
    """Entries lie on shelves, one per pair of recordings, so that a case's entries can go with it."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self.folder = folder
        self.limit_bytes = limit_bytes

    def shelf(self, name: str) -> "Shelf":
        return Shelf(self, self.folder / name)

    def clear(self, keep: Container[str] = ()) -> None:
        for shelf in self.folder.glob("*"):
            if shelf.name not in keep:
                remove(shelf)

    def trim(self, keep: Path | None = None) -> None:
        """Drop the entries longest unused until the rest fit the limit."""
        entries = []
        for path in self.folder.glob("*/*"):
            if path.suffix == ".partial":
                remove_if_untouched(path, ABANDONED_AFTER_S)
                continue
            with suppress(FileNotFoundError):
                status = path.stat()
                entries.append((status.st_mtime, status.st_size, path))
        excess = sum(size for _, size, _ in entries) - self.limit_bytes
        for _, size, path in sorted(entries):
            if excess > 0 and path != keep:
                remove(path)
                excess -= size


@dataclass(frozen=True)
class Shelf:
    cache: Cache
    folder: Path

    def path(self, key: str) -> Path:
        return self.folder / f"{digest(key)}.arrays"

    def get(self, key: str) -> Arrays | None:
        """The entry; None if it is absent or damaged."""
        path = self.path(key)
        try:
            with path.open("rb") as file:
                content = bytearray(os.fstat(file.fileno()).st_size)
                file.readinto(content)
            arrays = _decode(key, content)
        except OSError:
            return None
        except (ValueError, TypeError, KeyError):
            remove(path)
            return None
        self.touch(key)
        return arrays

    def touch(self, key: str) -> bool:
        """Count the entry as just used. False if it is absent."""
        with suppress(OSError):
            os.utime(self.path(key))
        return self.path(key).exists()

    def put(self, key: str, arrays: Mapping[str, NDArray[Any]]) -> None:
        private_folder(self.folder)
        # Not synced to disk: the checksum catches what a power cut leaves.
        with write_whole(self.path(key), durable=False) as file:
            crc = 0
            for piece in _encode(key, arrays):
                file.write(piece)
                crc = zlib.crc32(piece, crc)
            file.write(crc.to_bytes(CRC_BYTES))
        self.cache.trim(keep=self.path(key))


def _encode(key: str, arrays: Mapping[str, NDArray[Any]]) -> Iterator[bytes]:
    values = {name: np.asarray(array) for name, array in arrays.items()}
    if unfit := [name for name, array in values.items() if array.dtype.kind in "OVT"]:
        raise TypeError(f"Only arrays of numbers or fixed-width text can be cached, not {unfit}.")
    index = [[name, array.dtype.str, array.shape] for name, array in values.items()]
    header = json.dumps({"key": key, "arrays": index}).encode()
    yield header + b" " * (-(len(header) + 1) % ALIGNMENT) + b"\n"
    for array in values.values():
        yield array.tobytes()
        yield bytes(-array.nbytes % ALIGNMENT)


def _decode(key: str, content: bytearray) -> Arrays:
    if zlib.crc32(memoryview(content)[:-CRC_BYTES]) != int.from_bytes(content[-CRC_BYTES:]):
        raise ValueError("wrong checksum")
    offset = content.index(b"\n") + 1
    header = json.loads(content[:offset])
    if header["key"] != key:
        raise ValueError("another entry's content")
    arrays = {}
    for name, dtype, shape in header["arrays"]:
        arrays[name] = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
        offset += arrays[name].nbytes + -arrays[name].nbytes % ALIGNMENT
    return arrays

"""MATLAB's version 5 to 7 files, after MathWorks' "MAT-File Format".

Read here because SciPy loads a file whole, and crashes the process on some damaged ones.
The tests hold the result to SciPy.
"""

import itertools
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import release, work_array
from core.io.encoding import decode
from core.io.limits import Limits
from core.io.source import damaged

Bytes = NDArray[np.uint8]
Elements = Iterator[tuple[int, Bytes]]

DEEPEST = 6
MOST_ITEMS = 200
LONGEST_TEXT = 10_000

_HEADER_BYTES, _TAG_BYTES, _BLOCK_BYTES = 128, 8, 2**22
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_NUMBERS |= {_UTF8: "u1", 17: "u2", 18: "u4"}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00


def byte_order(path: Path) -> str | None:
    """None if the file is not of these versions."""
    with path.open("rb") as file:
        return {b"\0\1IM": "<", b"\1\0MI": ">"}.get(file.read(_HEADER_BYTES)[_HEADER_BYTES - 4 :])


class MatFile:
    """Structs become dicts, cells and struct arrays lists, and whatever can hold no signal None."""

    def __init__(self, path: Path, order: str) -> None:
        self._path, self._order = path, order
        self.is_cut_off = False

    def variables(self, limits: Limits) -> dict[str, Any]:
        try:
            content = np.memmap(self._path, np.uint8, "r")[_HEADER_BYTES:]
            stored = list(self._elements(content, is_top=True))
            sizes = [self._size(data) if kind == _COMPRESSED else len(data) for kind, data in stored]
            limits.check_unpacked(self._path.name, sum(sizes))
            matrices = (
                self._inflated(data, size) if kind == _COMPRESSED else data
                for (kind, data), size in zip(stored, sizes, strict=True)
            )
            return {name: value for name, value in (self._matrix(data, 0) for data in matrices) if name}
        except (KeyError, struct.error, zlib.error, _Malformed):
            cause = "it is cut off" if self.is_cut_off else "its variables do not follow MATLAB's format"
            raise damaged(self._path, cause) from None

    def _elements(self, content: Bytes, is_top: bool = False) -> Elements:
        position = 0
        while position + _TAG_BYTES <= len(content):
            kind, size = struct.unpack_from(f"{self._order}2I", content.data, position)
            start, end = position + _TAG_BYTES, position + _TAG_BYTES + size
            position = end if kind == _COMPRESSED else end + -size % _TAG_BYTES
            if kind >> 16:  # up to four bytes share their tag
                kind, start, end, position = kind & 0xFFFF, start - 4, start - 4 + min(kind >> 16, 4), start
            if is_top and kind not in (_MATRIX, _COMPRESSED):
                raise _Malformed
            self.is_cut_off |= is_top and end > len(content)
            yield kind, content[start:end]

    def _size(self, packed: Bytes) -> int:
        """A compressed variable begins with its own size, so a few bytes of it tell."""
        tag = zlib.decompressobj().decompress(packed[:1024].data, _TAG_BYTES)
        return int(struct.unpack(f"{self._order}2I", tag)[1])

    def _inflated(self, packed: Bytes, size: int) -> Bytes:
        content, inflater, filled = work_array((_TAG_BYTES + size,), np.uint8), zlib.decompressobj(), 0
        for first in range(0, len(packed), _BLOCK_BYTES):
            waiting = packed[first : first + _BLOCK_BYTES].tobytes()
            while block := inflater.decompress(waiting, _BLOCK_BYTES):
                if filled + len(block) > len(content):
                    raise _Malformed
                content[filled : filled + len(block)] = np.frombuffer(block, np.uint8)
                filled, waiting = filled + len(block), inflater.unconsumed_tail
                release(content, packed)
        if not inflater.eof and not self.is_cut_off:
            raise _Malformed  # its checksum was never reached
        return content[_TAG_BYTES:filled]

    def _matrix(self, content: Bytes, depth: int) -> tuple[str, Any]:
        if len(content) == 0:
            return "", np.empty(0)
        parts = self._elements(content)
        flags = self._integers(parts)[0]
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC) or flags & _COMPLEX_OR_LOGICAL or depth > DEEPEST:
            return "", None
        shape, name = self._integers(parts), decode(_next(parts)[1].tobytes())
        if min(shape) < 0:
            raise _Malformed
        if kind == _CELL:
            cells = [self._matrix(data, depth + 1)[1] for _, data in itertools.islice(parts, MOST_ITEMS)]
            return name, cells[0] if math.prod(shape) == len(cells) == 1 else cells
        if kind == _STRUCT:
            return name, self._structs(parts, math.prod(shape), depth)
        if math.prod(shape) == 0:
            return name, np.empty(0)
        storage, data = _next(parts)
        return name, self._texts(storage, data, shape) if kind == _CHAR else self._array(storage, data, shape)

    def _numbers(self, storage: int, data: Bytes) -> NDArray[Any]:
        dtype = np.dtype(self._order + _NUMBERS[storage])
        return data[: len(data) - len(data) % dtype.itemsize].view(dtype)

    def _integers(self, parts: Elements) -> list[int]:
        values = self._numbers(*_next(parts))
        if values.dtype.kind == "f" or not 0 < len(values) <= 32:
            raise _Malformed
        return [int(value) for value in values]

    def _structs(self, parts: Elements, count: int, depth: int) -> Any:
        width, names = max(self._integers(parts)[0], 1), _next(parts)[1].tobytes()
        fields = [decode(names[k : k + width].partition(b"\0")[0]) for k in range(0, len(names), width)]
        structs = [
            {field: self._matrix(data, depth + 1)[1] for field, (_, data) in zip(fields, parts, strict=False)}
            for _ in range(min(count, MOST_ITEMS))
        ]
        return structs[0] if count == 1 else structs

    def _texts(self, storage: int, data: Bytes, shape: list[int]) -> Any:
        if len(data) > LONGEST_TEXT:
            return None
        codes = self._numbers(storage, data)
        if codes.dtype.kind == "f":
            raise _Malformed
        letters = decode(data.tobytes()) if storage == _UTF8 else "".join(chr(int(c) % 2**16) for c in codes)
        rows = [letters[row :: shape[0]] for row in range(min(shape[0], len(letters)))]
        return rows[0] if len(rows) == 1 else rows

    def _array(self, storage: int, data: Bytes, shape: list[int]) -> NDArray[Any]:
        """A cut-off array opens as far as it goes if it is stored sample by sample."""
        values, shape = self._numbers(storage, data), [length for length in shape if length > 1] or [1]
        if self.is_cut_off and len(values) < math.prod(shape) and shape[-1] == max(shape):
            shape[-1] = len(values) // math.prod(shape[:-1])
            values = values[: math.prod(shape)]
        if len(values) != math.prod(shape) or len(values) == 0:
            raise _Malformed
        return values.reshape(shape, order="F")


class _Malformed(Exception):
    pass


def _next(parts: Elements) -> tuple[int, Bytes]:
    if (part := next(parts, None)) is None:
        raise _Malformed
    return part

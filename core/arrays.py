"""Array types, and working arrays that move to disk when a recording is long."""

import math
import mmap
import tempfile
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

LARGEST_IN_MEMORY_BYTES = 256 * 2**20


def work_array(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """Zeros, kept in a nameless temporary file if they would fill much memory."""
    size_bytes = math.prod(shape) * np.dtype(dtype).itemsize
    if size_bytes <= LARGEST_IN_MEMORY_BYTES:
        return np.zeros(shape, dtype)
    with tempfile.TemporaryFile() as file:
        file.truncate(size_bytes)
        return np.frombuffer(mmap.mmap(file.fileno(), size_bytes), dtype).reshape(shape)


def release(*arrays: NDArray[Any]) -> None:
    """Hand back the memory of file-backed arrays. Their values stay; other arrays are left alone."""
    for array in arrays:
        owner: Any = array
        while isinstance(owner, np.ndarray | memoryview):
            if isinstance(owner, np.memmap) and owner.mode == "c":
                break  # its changes exist only in memory
            owner = owner.obj if isinstance(owner, memoryview) else owner.base
        if isinstance(owner, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            owner.madvise(mmap.MADV_DONTNEED)

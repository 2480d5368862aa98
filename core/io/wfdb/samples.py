"""The storage formats of WFDB signal files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from core.arrays import FloatArray, IntArray
from core.errors import InputError
from core.io.source import PIECE_VALUES, damaged
from core.io.wfdb.header import Signal

_DIFFERENCES = 8
_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10} | _FLAC_BITS
_BYTES_AND_SAMPLES = {8: (1, 1), 16: (2, 1), 24: (3, 1), 32: (4, 1), 61: (2, 1), 80: (1, 1), 160: (2, 1)}
_BYTES_AND_SAMPLES |= {212: (3, 2), 310: (4, 3), 311: (4, 3)}
_WHOLE_GROUPS = 6  # frames that fill whole byte groups in every format


def frames_held(path: Path, signals: Sequence[Signal]) -> int:
    """How many whole frames the file of these signals holds."""
    storage, offset = signals[0].format, signals[0].byte_offset
    if any(signal.format != storage for signal in signals):
        raise damaged(path, "its header gives several storage formats for it")
    if storage in _FLAC_BITS:
        import soundfile

        info = soundfile.info(str(path))
        if info.format != "FLAC" or info.channels != len(signals):
            raise damaged(
                path, f"it is not the FLAC file of {len(signals)} signals that its header describes"
            )
        return max(info.frames - offset, 0) // signals[0].per_frame
    if storage not in _BYTES_AND_SAMPLES:
        raise InputError(f"The header gives {path.name} the format {storage}, which WFDB lacks. Correct it.")
    n_bytes, n_samples = _BYTES_AND_SAMPLES[storage]
    groups, spare_bytes = divmod(max(path.stat().st_size - offset, 0), n_bytes)
    spare_samples = {212: (0, 0, 1), 310: (0, 0, 1, 1), 311: (0, 0, 1, 2)}.get(storage, (0,) * 4)[spare_bytes]
    return (groups * n_samples + spare_samples) // sum(signal.per_frame for signal in signals)


def read_frames(
    path: Path, signals: Sequence[Signal], n_frames: int, wanted: Sequence[int], sums: Counter[int]
) -> Iterator[tuple[int, int, FloatArray]]:
    """Index in `signals`, first sample, and values less the baseline, with NaN for missing samples.

    Each signal's stored values are added up in `sums`, for its checksum.
    """
    storage = signals[0].format
    edges = np.cumsum([0, *(signal.per_frame for signal in signals)])
    levels = [signal.first_value for signal in signals]
    blocks = _flac_blocks if storage in _FLAC_BITS else _plain_blocks
    first_frame = 0
    for block in blocks(path, signals, n_frames):
        for index in wanted:
            signal = signals[index]
            values = block[:, edges[index] : edges[index + 1]].astype(np.float64).ravel()
            if storage == _DIFFERENCES:
                values = levels[index] + np.cumsum(values)
                levels[index] = int(values[-1])
            sums[index] += int(values.sum())
            if storage != _DIFFERENCES:
                values[values == -(2 ** (_BITS[storage] - 1))] = np.nan
            first = (first_frame - signal.skew) * signal.per_frame
            yield index, max(first, 0), values[max(-first, 0) :] - signal.baseline
        first_frame += len(block)


def _plain_blocks(path: Path, signals: Sequence[Signal], n_frames: int) -> Iterator[IntArray]:
    storage, width = signals[0].format, sum(signal.per_frame for signal in signals)
    n_bytes, n_samples = _BYTES_AND_SAMPLES[storage]
    step = (PIECE_VALUES // width // _WHOLE_GROUPS + 1) * _WHOLE_GROUPS
    with path.open("rb") as file:
        file.seek(signals[0].byte_offset)
        for first in range(0, n_frames, step):
            count = min(step, n_frames - first) * width
            size = -(-count // n_samples) * n_bytes
            yield _unpack(file.read(size).ljust(size, b"\0"), storage)[:count].reshape(-1, width)


def _flac_blocks(path: Path, signals: Sequence[Signal], n_frames: int) -> Iterator[IntArray]:
    import soundfile

    per_frame = signals[0].per_frame
    with soundfile.SoundFile(str(path)) as file:
        shift = 32 - {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[file.subtype]
        file.seek(signals[0].byte_offset)
        step = (PIECE_VALUES // (per_frame * len(signals)) + 1) * per_frame
        for block in file.blocks(step, frames=n_frames * per_frame, dtype="int32", always_2d=True):
            by_signal = (block >> shift).reshape(-1, per_frame, len(signals)).transpose(0, 2, 1)
            yield by_signal.reshape(len(by_signal), -1)


def _unpack(content: bytes, storage: int) -> IntArray:
    if plain := {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2"}.get(storage):
        return np.frombuffer(content, plain)
    if storage in (80, 160):
        return np.frombuffer(content, "u1" if storage == 80 else "<u2").astype(np.int32) - 2 ** (
            _BITS[storage] - 1
        )
    b = np.frombuffer(content, np.uint8).reshape(-1, _BYTES_AND_SAMPLES[storage][0]).astype(np.int32).T
    if storage == 24:
        fields = [b[0] | b[1] << 8 | b[2] << 16]
    elif storage == 212:
        fields = [b[0] | (b[1] & 15) << 8, b[2] | b[1] >> 4 << 8]
    elif storage == 310:
        fields = [b[0] >> 1 | (b[1] & 7) << 7, b[2] >> 1 | (b[3] & 7) << 7, b[1] >> 3 | b[3] >> 3 << 5]
    else:
        fields = [b[0] | (b[1] & 3) << 8, b[1] >> 2 | (b[2] & 15) << 6, b[2] >> 4 | (b[3] & 63) << 4]
    sign_bit = 1 << _BITS[storage] - 1
    return (np.column_stack(fields).ravel() ^ sign_bit) - sign_bit

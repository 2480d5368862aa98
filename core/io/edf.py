"""EDF, EDF+ and BDF, after edfplus.info.

Read here because the libraries close the gaps of a discontinuous file, or load it whole.
The tests hold the result to edfio.
"""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from core.arrays import FloatArray
from core.errors import InputError
from core.io.encoding import decode
from core.io.source import (
    PIECE_VALUES,
    Channel,
    Piece,
    Source,
    Task,
    cut_off,
    damaged,
    event_from_text,
    left_unread,
    sex_from_text,
)
from core.recording import Event

_BLOCK_BYTES = 256
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TIMED_TEXTS = re.compile(rb"([+-][0-9]+\.?[0-9]*)(?:\x15([0-9.]*))?\x14([^\0]*)")


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    per_record: int
    columns: slice
    """Its bytes within a data record."""


@dataclass(frozen=True)
class _File:
    path: Path
    variant: str
    patient: str
    sample_bytes: int
    record_s: float
    n_promised: int
    signals: list[_Signal]

    @property
    def record_bytes(self) -> int:
        return self.signals[-1].columns.stop

    @property
    def n_held(self) -> int:
        return (self.path.stat().st_size - _BLOCK_BYTES * (len(self.signals) + 1)) // self.record_bytes

    @property
    def n_records(self) -> int:
        return min(self.n_held, self.n_promised) if self.n_promised > 0 else self.n_held

    def blocks(self) -> Iterator[tuple[int, NDArray[np.uint8]]]:
        """First record, and records x bytes."""
        step, n_records = max(2 * PIECE_VALUES // self.record_bytes, 1), self.n_records
        with self.path.open("rb") as file:
            file.seek(_BLOCK_BYTES * (len(self.signals) + 1))
            for first in range(0, n_records, step):
                content = file.read(min(step, n_records - first) * self.record_bytes)
                yield first, np.frombuffer(content, np.uint8).reshape(-1, self.record_bytes)


def open_edf(path: Path, task: Task) -> Source:
    edf = _read_header(path)
    signals = [signal for signal in edf.signals if signal.label not in _ANNOTATIONS]
    if not signals or not 0 < edf.record_s < math.inf:
        raise InputError(
            f"{path.name} has no ECG channel, only annotations. Choose the file with the signals."
        )
    task.limits.check_channels(path.name, len(signals))
    task.limits.check_duration(path.name, edf.n_promised * edf.record_s)
    if edf.n_records < 1:
        raise InputError(f"{path.name} has a header but no samples. Copy or export the file again.")
    starts_s, events = _timeline(edf)
    n_slots = starts_s[-1] / edf.record_s + 1
    source = Source(
        edf.variant,
        [
            Channel(s.label, s.unit, round(s.per_record / edf.record_s, 9), round(n_slots * s.per_record))
            for s in signals
        ],
        lambda wanted: _pieces(edf, {index: signals[index] for index in wanted}, starts_s),
        events=events,
        sex=sex_from_text([*edf.patient.split(), "", ""][1]) if "+" in edf.variant else None,
        is_polygraphic=True,
    )
    if edf.n_records < edf.n_promised:
        source.warnings.append(
            cut_off(path.name, edf.n_records * edf.record_s, edf.n_promised * edf.record_s)
        )
    if edf.n_held > edf.n_records:
        source.warnings.append(left_unread(path.name, (edf.n_held - edf.n_records) * edf.record_s))
    if (missing_s := (n_slots - edf.n_records) * edf.record_s) > 1e-6:
        source.notes.append(f"The recording is discontinuous: {missing_s:g} s stay as gaps.")
    return source


def _read_header(path: Path) -> _File:
    with path.open("rb") as file:
        head = file.read(_BLOCK_BYTES)
        count = int(_number(path, head[252:256]))
        described = file.read(_BLOCK_BYTES * max(count, 0))
    if count < 1 or len(described) < _BLOCK_BYTES * count:
        raise damaged(path, "its header is incomplete")
    if _number(path, head[184:192]) != _BLOCK_BYTES * (count + 1):
        raise damaged(path, "its header's size does not fit its number of channels")
    family, sample_bytes = ("BDF", 3) if head[0] == 0xFF else ("EDF", 2)
    variant = decode(head[192:197]) if re.match(rb"[EB]DF\+[CD]", head[192:197]) else family
    # Each field is stored for all signals before the next begins.
    offsets = np.cumsum([0, *_FIELD_BYTES]) * count
    signals: list[_Signal] = []
    for index in range(count):
        label, _, unit, *ranges, _, per_record, _ = (
            described[offset + index * size :][:size]
            for offset, size in zip(offsets, _FIELD_BYTES, strict=False)
        )
        low, high, digital_low, digital_high, n_samples = (
            _number(path, text) for text in (*ranges, per_record)
        )
        if n_samples < 1:
            raise damaged(path, "a channel has no samples")
        start = signals[-1].columns.stop if signals else 0
        columns = slice(start, start + int(n_samples) * sample_bytes)
        signals.append(
            _Signal(
                _text(label), _text(unit), (low, high), (digital_low, digital_high), int(n_samples), columns
            )
        )
    record_s, n_promised = _number(path, head[244:252]), int(_number(path, head[236:244]))
    return _File(path, variant, _text(head[8:88]), sample_bytes, record_s, n_promised, signals)


def _text(field: bytes) -> str:
    return decode(field).strip("\0 ")


def _number(path: Path, field: bytes) -> float:
    try:
        if math.isfinite(value := float(_text(field).replace(",", "."))):
            return value
    except ValueError:
        pass
    raise damaged(path, "its header has text where a number belongs")


def _timeline(edf: _File) -> tuple[FloatArray, list[Event]]:
    """When each data record starts, and the annotations, in seconds from the first sample."""
    tracks = [signal.columns for signal in edf.signals if signal.label in _ANNOTATIONS]
    stamps_s: list[float] = []
    notes: list[tuple[float, float, str]] = []
    for _, block in edf.blocks() if tracks else ():
        for record in np.hstack([block[:, track] for track in tracks]):
            entries = _TIMED_TEXTS.findall(record.tobytes())
            stamps_s.append(float(entries[0][0]) if entries else math.nan)
            for onset, length, texts in entries:
                notes += [(float(onset), float(length or 0), decode(t)) for t in texts.split(b"\x14") if t]
    origin_s = stamps_s[0] if stamps_s and math.isfinite(stamps_s[0]) else 0.0
    starts_s = np.arange(edf.n_records) * edf.record_s
    # Some writers mark a file with pauses as continuous.
    has_pauses = bool(stamps_s) and bool(np.any(np.diff(stamps_s) > 2 * edf.record_s))
    if edf.variant.endswith("+D") or (has_pauses and np.all(np.diff(stamps_s) >= 0.999 * edf.record_s)):
        starts_s = np.array(stamps_s) - origin_s
        if not stamps_s or not np.all(np.diff(starts_s, prepend=-edf.record_s) >= 0.999 * edf.record_s):
            raise damaged(edf.path, "the times of its data records are missing or overlap")
    return starts_s, _events([(onset_s - origin_s, length_s, text) for onset_s, length_s, text in notes])


def _events(notes: Sequence[tuple[float, float, str]]) -> list[Event]:
    events = [event_from_text(onset_s, text) for onset_s, _, text in notes]
    if any(event.kind == "deflation" for event in events):
        return events
    # An inflation with a duration says when it ended.
    lasting = [(event, note[1]) for event, note in zip(events, notes, strict=True) if note[1] > 0]
    return events + [
        Event(e.time_s + length_s, "deflation") for e, length_s in lasting if e.kind == "inflation"
    ]


def _pieces(edf: _File, signals: dict[int, _Signal], starts_s: FloatArray) -> Iterator[Piece]:
    for first, block in edf.blocks():
        for channel, signal in signals.items():
            values = _physical(edf, signal, block)
            starts = np.round(starts_s[first : first + len(block)] / edf.record_s * signal.per_record)
            cuts = [0, *(np.flatnonzero(np.diff(starts) != signal.per_record) + 1), len(block)]
            for begin, end in itertools.pairwise(cuts):
                yield Piece(channel, int(starts[begin]), values[begin:end].ravel())


def _physical(edf: _File, signal: _Signal, block: NDArray[np.uint8]) -> FloatArray:
    """Records x samples, in the signal's unit."""
    (low, high), (digital_low, digital_high) = signal.physical, signal.digital
    if low == high or digital_low == digital_high:
        raise damaged(edf.path, f"the range of {signal.label} is empty, so its scale is unknown")
    parts = block[:, signal.columns].reshape(len(block), -1, edf.sample_bytes)
    digital = parts[..., -1].astype(np.int8).astype(np.float64)
    for place in reversed(range(edf.sample_bytes - 1)):
        digital = digital * 256 + parts[..., place]
    return (digital - digital_low) * ((high - low) / (digital_high - digital_low)) + low

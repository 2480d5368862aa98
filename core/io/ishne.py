"""ISHNE Holter files, after Badilini 1998: a 522-byte header, then interleaved 16-bit samples."""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.io.source import (
    PIECE_VALUES,
    Channel,
    Piece,
    Source,
    Task,
    cut_off,
    damaged,
    left_unread,
    with_marked_gaps,
)
from core.recording import Sex
from core.signal.leads import FRANK, TWELVE

_HEADER = struct.Struct("<14x i 4x i 102x h 2x 3h 3h 12x h 12h 24x 12h 42x h 248x")
_LEAD_NAMES = dict(enumerate((*FRANK, *TWELVE, "ES", "AS", "AI"), start=2))
_SEXES: dict[int, Sex] = {1: "male", 2: "female"}
_MOST_LEADS = 12


def open_ishne(path: Path, task: Task) -> Source:
    with path.open("rb") as file:
        head = file.read(_HEADER.size)
    if len(head) < _HEADER.size:
        raise damaged(path, "its header is incomplete")
    promised, offset, sex, *rest, fs_hz = _HEADER.unpack(head)
    born, recorded, n_leads, codes, steps_nv = rest[:3], rest[3:6], rest[6], rest[7:19], rest[19:]
    if not 1 <= n_leads <= _MOST_LEADS or offset < _HEADER.size:
        raise damaged(path, "its header does not describe 1 to 12 leads")
    held = (path.stat().st_size - offset) // (2 * n_leads)
    if held < 1:
        raise InputError(f"{path.name} has a header but no samples. Copy or export the file again.")
    # Some writers count the samples of all leads together, and some leave the count out.
    if promised <= 0 or promised == held * n_leads:
        promised = held
    if fs_hz > 0:
        task.limits.check_duration(path.name, promised / fs_hz)
    n_samples = min(held, promised)
    channels = [
        Channel(
            _LEAD_NAMES.get(code, ""),
            "nV" if step > 0 else "",
            max(fs_hz, 0) or None,
            n_samples,
            1 / max(step, 1),
        )
        for code, step in zip(codes[:n_leads], steps_nv, strict=False)
    ]
    source = Source(
        "ISHNE Holter", channels, lambda wanted: _pieces(path, offset, n_samples, n_leads, wanted)
    )
    source.sex, source.age_years = _SEXES.get(sex), _age_years(born, recorded)
    if held < promised and fs_hz > 0:
        source.warnings.append(cut_off(path.name, held / fs_hz, promised / fs_hz))
    elif 0 < fs_hz < held - promised:
        source.warnings.append(left_unread(path.name, (held - promised) / fs_hz))
    return source


def _age_years(born: Sequence[int], recorded: Sequence[int]) -> float | None:
    """Dates are day, month, year."""
    age = recorded[2] - born[2] - ((recorded[1], recorded[0]) < (born[1], born[0]))
    return float(age) if born[2] > 1800 and 0 < age < 125 else None


def _pieces(path: Path, offset: int, n_samples: int, n_leads: int, wanted: Sequence[int]) -> Iterator[Piece]:
    step = PIECE_VALUES // n_leads
    with path.open("rb") as file:
        file.seek(offset)
        for first in range(0, n_samples, step):
            block = np.frombuffer(file.read(min(step, n_samples - first) * 2 * n_leads), "<i2")
            for channel in wanted:
                yield Piece(channel, first, with_marked_gaps(block[channel::n_leads]))

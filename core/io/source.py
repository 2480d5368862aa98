"""What every format's reader hands over: a description first, the samples only on request."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.io.limits import Limits
from core.io.request import Answers
from core.recording import Event, EventKind, Sex

PIECE_VALUES = 2**21
"""About how many samples, over all channels, a reader holds at a time."""


@dataclass(frozen=True)
class Task:
    """One reading in progress."""

    answers: Answers
    limits: Limits
    cleanup: ExitStack
    """Closes files and removes temporary folders once the samples are read."""
    progress: Callable[[float], None]


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str
    fs_hz: float | None
    n_samples: int
    gain: float = 1.0
    """Stored values per `unit`."""


class Piece(NamedTuple):
    """Consecutive stored values of one channel, less their baseline. What no piece covers is a gap."""

    channel: int
    first_sample: int
    values: NDArray[Any]


@dataclass
class Source:
    format: str
    channels: list[Channel]
    pieces: Callable[[Sequence[int]], Iterator[Piece]]
    """Reads the channels with these indices."""
    files: list[Path] = field(default_factory=list)
    """Every file that was read, if more than the named one."""
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    age_years: float | None = None
    sex: Sex | None = None
    simulated: bool = False
    rate_doubt: str = "does not state its sampling rate"
    is_polygraphic: bool = False
    """The format mostly holds other signals, so a channel is not taken for ECG without a sign of it."""


_EVENT_WORDS: dict[EventKind, str] = {
    "deflation": r"\bdeflat(e|ed|ion)\b|\bballoon (down|off)\b"
    r"|\b(inflation|occlusion) (end|stop|off)|\b(end|stop) (of )?(balloon )?(inflation|occlusion)",
    "inflation": r"\b(re)?inflat(e|ed|ion)\b|\bballoon (up|on)\b"
    r"|\bocclusion (start|begin|on)|\b(start|begin|onset) (of )?occlusion",
    "contrast": r"\bcontrast\b|\bdye\b",
}
# "Before inflation" and "cuff inflated" are remarks, not the balloon's marks.
_REMARK = re.compile(r"\b(pre|post|before|after|during|no|not|cuff|lungs?)\b")


def event_from_text(time_s: float, text: str) -> Event:
    words = re.sub(r"[^a-z]+", " ", text.lower())
    kinds = (kind for kind, pattern in _EVENT_WORDS.items() if re.search(pattern, words))
    return Event(float(time_s), "note" if _REMARK.search(words) else next(kinds, "note"), text.strip())


def sex_from_text(text: str) -> Sex | None:
    sexes: dict[str, Sex] = {"m": "male", "male": "male", "f": "female", "female": "female"}
    return sexes.get(text.strip().lower())


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path.name} is damaged: {cause}. Copy or export the file again.")


def cut_off(name: str, held_s: float, promised_s: float) -> str:
    return (
        f"{name} is cut off: it holds {held_s:g} s of the {promised_s:g} s that the header promises. "
        "It was read as far as it goes; copy it again for the rest."
    )


def left_unread(name: str, spare_s: float) -> str:
    return f"{name} holds {spare_s:g} s more than its header says, left unread."


def with_marked_gaps(values: NDArray[Any]) -> NDArray[Any]:
    """16-bit recorders, and exports of their raw values, write the lowest number for a missing sample."""
    return np.where(values == -(2**15), np.nan, values)


def matrix_pieces(matrix: Any, samples_axis: int) -> Callable[[Sequence[int]], Iterator[Piece]]:
    """Pieces of a two-dimensional array, in memory, mapped or in an HDF5 file."""

    def pieces(wanted: Sequence[int]) -> Iterator[Piece]:
        step = max(PIECE_VALUES // matrix.shape[1 - samples_axis], 1)
        for first in range(0, matrix.shape[samples_axis], step):
            block = matrix[:, first : first + step] if samples_axis else matrix[first : first + step].T
            yield from (Piece(channel, first, block[channel]) for channel in wanted)

    return pieces

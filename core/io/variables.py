"""Named arrays, as MATLAB and NumPy files hold them: which is the signal, and which describe it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import FloatArray, IntArray
from core.errors import InputError
from core.io.labels import parse_label
from core.io.request import choose_part
from core.io.source import PIECE_VALUES, Channel, Piece, Source, Task, matrix_pieces, with_marked_gaps
from core.io.table.timing import (
    UNEVEN_TIMES,
    fit_grid,
    irregularities,
    only_possible_unit,
    rate_hz,
    rates_agree,
    spread,
)
from core.io.values import SECONDS_IN, parse_names, parse_rate
from core.recording import Event

Variables = Mapping[str, Any]
"""Dotted name -> a list of texts, or a numeric array, which may still be on disk."""

_SHORTEST_SIGNAL = 65
_LOWEST_VAGUE_HZ = 125
_RATE = r"fs(hz)?|sr|s(ampl(e|ing))?(rate|freq(uency)?)(hz)?|fsample|samplespersecond"
_VAGUE_RATE = r"rate|freq(uency)?|hz"  # may as well be the heart's or the mains'
_NAMES = r"(lead|chan(nel)?|ch|sig(nal)?)(s|names?|labels?)|names|labels?|columns|lead"
_UNITS = r"((sig(nal)?|chan(nel)?|physical))?units?"
_GAIN = r"(adc)?gains?|scale(factor)?|resolution|sensitivity"
_TIME = rf"(t|tm|times?|timestamps?)({'|'.join(SECONDS_IN)})?"
_LIKELY_SIGNAL = r".*e[ck]g.*|val|data|p?sig(nals?)?(mv|uv)?"


@dataclass(frozen=True)
class _Candidate:
    """A matrix, or vectors of one length that are named as leads."""

    arrays: list[Any]
    labels: list[str]

    @property
    def n_samples(self) -> int:
        return int(max(self.arrays[0].shape))

    @property
    def width(self) -> int:
        return len(self.arrays) * math.prod(self.arrays[0].shape) // self.n_samples


def source_of(path: Path, kind: str, variables: Variables, task: Task) -> Source:
    variables = _with_channels_joined(variables)
    candidates = _candidates(variables)
    if not candidates:
        raise InputError(
            f"{path.name} has no ECG channel: it holds no numeric matrix of leads and samples. "
            "Save the signal as a plain two-dimensional array."
        )
    name = _choose(path, candidates, task)
    signal = candidates[name]
    task.limits.check_channels(path.name, signal.width)
    task.limits.check_unpacked(path.name, sum(math.prod(a.shape) * a.dtype.itemsize for a in signal.arrays))
    facts = _Facts(variables, name)
    labels = signal.labels or facts.texts(_NAMES, signal.width) or [""] * signal.width
    # With a gain beside it, a unit may describe the values before or after scaling.
    units = [] if facts.find(_GAIN) is not None else facts.texts(_UNITS, signal.width)
    units = (
        units or [parse_label(name.rpartition(".")[2]).unit if not any(signal.labels) else ""] * signal.width
    )
    source = Source(kind, [], lambda wanted: _pieces(signal, _key(name) == "val", wanted))
    stated_hz = facts.rate_hz()
    source.channels = [
        Channel(*pair, stated_hz, signal.n_samples) for pair in zip(labels, units, strict=True)
    ]
    _use_times(source, signal, facts)
    source.events = facts.events()
    if len(candidates) > 1:
        source.notes.append(f"Of the variables {', '.join(candidates)}, {name} was read.")
    return source


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.rpartition(".")[2].lower())


def _with_channels_joined(variables: Variables) -> Variables:
    """A struct array with one element per lead, `ecg(2).name` and `ecg(2).data`, as one struct of leads."""
    fields: dict[tuple[str, str], list[Any]] = {}
    for name, value in variables.items():
        if element := re.fullmatch(r"(.+)\.[0-9]+\.([^.]+)", name):
            fields.setdefault((element[1], element[2]), []).append(value)
    for (parent, field), names in fields.items():
        own = {key[1]: values for key, values in fields.items() if key[0] == parent}
        long = [values for values in own.values() if all(map(_is_signal_vector, values))]
        is_named = re.fullmatch(f"{_NAMES}|name", _key(field)) and all(map(_is_one_text, names))
        if not is_named or len(long) != 1 or len({len(values) for values in own.values()}) > 1:
            continue
        leads = {f"{parent}.{name[0]}": vector for name, vector in zip(names, long[0], strict=True)}
        if len(leads) < len(names) or any("." in name[0] for name in names):
            continue
        joined = {name: v for name, v in variables.items() if not name.startswith(f"{parent}.")} | leads
        for key, values in own.items():
            if all(map(_is_one_text, values)):
                joined[f"{parent}.{key}"] = [value[0] for value in values]
            elif all(getattr(value, "size", 0) == 1 for value in values):
                joined[f"{parent}.{key}"] = np.ravel(values)
        return joined
    return variables


def _is_signal_vector(value: Any) -> bool:
    return not isinstance(value, list) and _SHORTEST_SIGNAL <= value.size == max(value.shape)


def _is_one_text(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 1


def _candidates(variables: Variables) -> dict[str, _Candidate]:
    signals = {
        name: value
        for name, value in variables.items()
        if not isinstance(value, list)
        and value.dtype.kind in "fiu"
        and len(value.shape) in (1, 2)
        and max(value.shape) >= _SHORTEST_SIGNAL
        and min(value.shape) > 0
        and not re.fullmatch(_TIME, _key(name))
    }
    groups: dict[tuple[str, int], list[str]] = {}
    for name, value in signals.items():
        if math.prod(value.shape) == max(value.shape):
            groups.setdefault((name.rpartition(".")[0], max(value.shape)), []).append(name)
    found = {}
    for names in groups.values():
        labels = [name.rpartition(".")[2] for name in names]
        leads = [label for label in labels if parse_label(label).kind == "ecg"]
        # A lone x or y is a program's name for any signal, not a Frank lead.
        if leads and not {label.lower() for label in leads} < {"x", "y", "z"}:
            found["+".join(names)] = _Candidate([signals.pop(name) for name in names], labels)
    return {name: _Candidate([value], []) for name, value in signals.items()} | found


def _choose(path: Path, candidates: Mapping[str, _Candidate], task: Task) -> str:
    names = list(candidates)
    if task.answers.part is None:
        fitting = [name for name in names if candidates[name].width == len(task.answers.leads or ())]
        likely = [name for name in fitting or names if re.fullmatch(_LIKELY_SIGNAL, _key(name))]
        likely += [name for name in fitting or names if candidates[name].labels and name not in likely]
        names = next((few for few in (fitting, likely) if len(few) == 1), names)
    return choose_part(path.name, "arrays", names, task.answers.part)


class _Facts:
    """The variables beside the signal, above it or in a header struct; never those of another signal."""

    def __init__(self, variables: Variables, signal: str) -> None:
        home = signal.partition("+")[0].rpartition(".")[0]

        def is_near(parent: str) -> bool:
            parent = re.sub(r"(?i)(^|\.)(hdr|head(er)?|info|meta\w*|param\w*)$", "", parent)
            return not parent or f"{home}.".startswith(f"{parent}.")

        near = [name for name in variables if is_near(name.rpartition(".")[0]) and name != signal]
        self._variables = {name: variables[name] for name in sorted(near, key=lambda name: -name.count("."))}

    def named(self, pattern: str) -> Iterator[tuple[str, Any]]:
        return ((name, value) for name, value in self._variables.items() if re.fullmatch(pattern, _key(name)))

    def find(self, pattern: str) -> Any:
        return next((value for _, value in self.named(pattern)), None)

    def texts(self, pattern: str, count: int) -> list[str]:
        for _, value in self.named(pattern):
            if isinstance(value, list) and len(value) == 1 and value[0].strip():
                value = value * count if pattern == _UNITS else parse_names(value[0])
            if isinstance(value, list) and len(value) == count:
                return [text.strip() for text in value]
        return []

    def number(self, pattern: str) -> float | None:
        """The value, if the variable holds one, or the same one for every lead."""
        for _, value in self.named(pattern):
            if not isinstance(value, list) and 0 < math.prod(value.shape) < _SHORTEST_SIGNAL:
                values = np.unique(np.asarray(value, np.float64))
                return float(values[0]) if len(values) == 1 and math.isfinite(values[0]) else None
        return None

    def rate_hz(self) -> float | None:
        if isinstance(written := self.find(_RATE), list) and len(written) == 1:
            return parse_rate(written[0])
        if self.find(_RATE) is None and (vague_hz := self.number(_VAGUE_RATE) or 0) >= _LOWEST_VAGUE_HZ:
            return vague_hz
        # AcqKnowledge exports the interval between samples.
        interval_s = (self.number("isi") or 0) * SECONDS_IN.get([*self.texts("isiunits", 1), ""][0], 0)
        return max(self.number(_RATE) or (interval_s and 1 / interval_s), 0) or None

    def events(self) -> list[Event]:
        inflation_s, deflation_s = self.number("inflations"), self.number("deflations")
        marks = [Event(inflation_s, "inflation")] if inflation_s is not None else []
        return marks + ([Event(deflation_s, "deflation")] if deflation_s is not None else [])


def _use_times(source: Source, signal: _Candidate, facts: _Facts) -> None:
    """A vector of times, or a column that only rises, gives the rate and the gaps, and is no lead."""
    name, times = _times(source, signal, facts)
    if times is None:
        return
    grid = fit_grid(times) if np.all(times[1:] >= times[:-1]) else None
    if grid is None:
        source.warnings.append(UNEVEN_TIMES)
        return
    if (samples := grid.samples) is not None:
        stored, n_samples = source.pieces, int(samples[-1]) + 1
        source.pieces = lambda wanted: _with_gaps(stored(wanted), samples)
        source.channels = [replace(channel, n_samples=n_samples) for channel in source.channels]
        source.warnings += irregularities(samples)
    written = re.fullmatch(_TIME, name)
    unit = (written[2], SECONDS_IN[written[2]]) if written and written[2] else only_possible_unit(grid)
    if unit is None:
        return
    stated_hz = source.channels[0].fs_hz
    fs_hz: float | None = rate_hz(grid, unit[1])
    if stated_hz is None:
        source.notes.append(f"The rate comes from the file's times, read as {unit[0]}.")
    elif rates_agree(stated_hz, fs_hz):
        return
    else:
        source.rate_doubt, fs_hz = f"states {stated_hz:g} Hz, but its times give {fs_hz:g} Hz", None
    source.channels = [replace(channel, fs_hz=fs_hz) for channel in source.channels]


def _times(source: Source, signal: _Candidate, facts: _Facts) -> tuple[str, FloatArray | None]:
    for name, vector in facts.named(_TIME):
        if math.prod(getattr(vector, "shape", ())) == signal.n_samples:
            return _key(name), np.ravel(vector).astype(np.float64)
    for column in (0, signal.width - 1) if signal.width > 1 else ():
        start = next(_pieces(signal, False, [column])).values
        if np.all(start[1:] > start[:-1]):
            name = _key(source.channels[column].label)
            source.channels[column] = replace(source.channels[column], label="time")
            return name, np.hstack([p.values for p in _pieces(signal, False, [column])], dtype=np.float64)
    return "", None


def _with_gaps(pieces: Iterator[Piece], samples: IntArray) -> Iterator[Piece]:
    for channel, first, values in pieces:
        yield from (Piece(channel, *stretch) for stretch in spread(values, samples[first:][: len(values)]))


def _pieces(signal: _Candidate, is_physionet: bool, wanted: Sequence[int]) -> Iterator[Piece]:
    matrix = signal.arrays[0]
    if len(signal.arrays) < signal.width:
        pieces = matrix_pieces(matrix, int(np.argmax(matrix.shape)))(wanted)
    else:
        pieces = (piece for channel in wanted for piece in _vector_pieces(signal.arrays[channel], channel))
    for piece in pieces:
        if is_physionet:
            piece = piece._replace(values=with_marked_gaps(piece.values))
        yield piece


def _vector_pieces(vector: Any, channel: int) -> Iterator[Piece]:
    for first in range(0, max(vector.shape), PIECE_VALUES):
        span = slice(first, first + PIECE_VALUES)
        yield Piece(channel, first, np.ravel(vector[0, span] if vector.shape[0] == 1 else vector[span]))

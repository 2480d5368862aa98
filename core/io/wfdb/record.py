"""A WFDB record as a source: one or many segments, each of one or many signal files."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.io.labels import units_per_mv
from core.io.source import Channel, Piece, Source, Task, cut_off, damaged, left_unread, sex_from_text
from core.io.wfdb.annotations import read_events
from core.io.wfdb.header import ABSENT, DEFAULT_GAIN, Header, Signal, beside, named_file, read_header
from core.io.wfdb.samples import frames_held, read_frames

_EVENT_SUFFIX = ".event"
_CHECKSUM_DOUBT = (
    "{} does not match the checksums in its header, so it was changed or is another record's. "
    "Copy both again if that is unexpected."
)


@dataclass(frozen=True)
class _Stretch:
    """One signal file's share of the record."""

    path: Path
    signals: list[Signal]
    channels: list[int]
    first_frame: int
    n_frames: int
    n_promised: int


def open_wfdb(path: Path, task: Task) -> Source:
    header = read_header(path)
    segments = _segments(header)
    layout = _layout(header, [segment for _, segment in segments])
    task.limits.check_channels(path.name, len(layout))
    promised = sum(length for _, length in header.segments) or header.n_frames or 0
    if header.fs_hz:
        task.limits.check_duration(path.name, promised / header.fs_hz)
    stretches = [part for first, segment in segments for part in _stretches(segment, first, layout, task)]
    n_frames = max((part.first_frame + part.n_frames for part in stretches if part.n_frames), default=0)
    if n_frames == 0:
        empty = stretches[0].path.name if stretches else path.name
        raise InputError(f"{empty} holds no samples. Copy the record's files again.")
    if header.segments and header.segments[-1][0] == ABSENT:
        n_frames = promised
    warnings = _warnings(stretches, layout, header.fs_hz, task)
    source = Source(
        "WFDB",
        [_channel(signal, header.fs_hz, n_frames) for signal in layout],
        lambda wanted: _pieces(stretches, layout, wanted, warnings),
        files=[path, *(segment.path for _, segment in segments), *(part.path for part in stretches)],
        warnings=warnings,
    )
    _add_comments(source, header.comments)
    frames_hz = header.fs_hz or float(task.answers.fs_hz or 0)
    if (marks := beside(path.parent, path.stem + _EVENT_SUFFIX)) and frames_hz:
        task.limits.check_file(marks.name, marks.stat().st_size)
        source.events = read_events(marks, frames_hz)
        source.files.append(marks)
    return source


def _segments(header: Header) -> list[tuple[int, Header]]:
    """Each segment that has a header, with its first frame. A layout segment has no frames."""
    if not header.segments:
        return [(0, header)]
    found, first_frame = [], 0
    for name, length in header.segments:
        if name != ABSENT:
            segment = read_header(named_file(header.path, f"{name}.hea"))
            if segment.segments or segment.fs_hz != header.fs_hz:
                raise damaged(segment.path, f"it does not fit as a segment of {header.path.name}")
            segment.n_frames = length
            found.append((first_frame, segment))
        first_frame += length
    return found


def _layout(header: Header, segments: Sequence[Header]) -> list[Signal]:
    """The record's signals, each as the first segment that stores it describes it."""
    if not segments or not segments[0].signals:
        raise InputError(f"{header.path.name} describes no signals. Choose a record that has some.")
    if segments[0].n_frames != 0:
        return segments[0].signals
    stored = {signal.label: signal for segment in segments[:0:-1] for signal in segment.signals}
    return [stored.get(signal.label, signal) for signal in segments[0].signals]


def _stretches(segment: Header, first_frame: int, layout: list[Signal], task: Task) -> Iterator[_Stretch]:
    if segment.n_frames == 0:
        return
    channels = _places(segment, layout)
    for name in dict.fromkeys(signal.file for signal in segment.signals if signal.file != ABSENT):
        path = named_file(segment.path, name)
        task.limits.check_file(path.name, path.stat().st_size)
        members = [index for index, signal in enumerate(segment.signals) if signal.file == name]
        signals = [segment.signals[index] for index in members]
        held = frames_held(path, signals)
        promised = segment.n_frames or held
        yield _Stretch(
            path, signals, [channels[i] for i in members], first_frame, min(held, promised), promised
        )


def _places(segment: Header, layout: list[Signal]) -> list[int]:
    """The channel of the whole record that each signal of a segment continues."""
    labels, own_labels = [signal.label for signal in layout], [signal.label for signal in segment.signals]
    if not set(own_labels) <= set(labels):
        raise damaged(segment.path, "its signals are not those of the record it belongs to")
    places = list(range(len(labels))) if own_labels == labels else [labels.index(own) for own in own_labels]
    for signal, place in zip(segment.signals, places, strict=True):
        if signal.per_frame != layout[place].per_frame:
            raise damaged(segment.path, f"{signal.label} changes its rate between segments")
    return places


def _channel(signal: Signal, frames_hz: float | None, n_frames: int) -> Channel:
    fs_hz = frames_hz and frames_hz * signal.per_frame
    return Channel(signal.label, signal.unit, fs_hz, n_frames * signal.per_frame, signal.gain or DEFAULT_GAIN)


def _pieces(
    stretches: Sequence[_Stretch], layout: list[Signal], wanted: Sequence[int], warnings: list[str]
) -> Iterator[Piece]:
    for part in stretches:
        members = [index for index, channel in enumerate(part.channels) if channel in wanted]
        if not members or not part.n_frames:
            continue
        sums = Counter[int]()
        for index, first, values in read_frames(part.path, part.signals, part.n_frames, members, sums):
            signal, channel = part.signals[index], part.channels[index]
            # Segments may differ in gain and unit.
            values *= _per_mv(layout[channel]) / _per_mv(signal)
            yield Piece(channel, part.first_frame * signal.per_frame + first, values)
        if _fails_checksums(part, sums) and (doubt := _CHECKSUM_DOUBT.format(part.path.name)) not in warnings:
            warnings.append(doubt)


def _fails_checksums(part: _Stretch, sums: Counter[int]) -> bool:
    checked = [(total, part.signals[index]) for index, total in sums.items() if not part.signals[index].skew]
    return part.n_frames == part.n_promised and any(
        signal.checksum and (total - signal.checksum) % 2**16 for total, signal in checked
    )


def _per_mv(signal: Signal) -> float:
    return (signal.gain or DEFAULT_GAIN) * (units_per_mv(signal.unit) or 1)


def _warnings(
    stretches: Sequence[_Stretch], layout: list[Signal], frames_hz: float | None, task: Task
) -> list[str]:
    warnings = []
    rate_hz = frames_hz or float(task.answers.fs_hz or 1)
    for part in stretches:
        spare = frames_held(part.path, part.signals) - part.n_promised
        if spare < 0:
            warnings.append(cut_off(part.path.name, part.n_frames / rate_hz, part.n_promised / rate_hz))
        elif spare > rate_hz / 10 + max(signal.skew for signal in part.signals):
            warnings.append(left_unread(part.path.name, spare / rate_hz))
    if task.answers.units is None and any(signal.gain == 0 and signal.unit == "mV" for signal in layout):
        warnings.append(
            f"The header gives no gain, so WFDB's default of {DEFAULT_GAIN:g} units per mV was used. "
            "Amplitudes may be off by a constant factor."
        )
    return warnings


def _add_comments(source: Source, comments: Sequence[str]) -> None:
    text = "\n".join(comments)
    # The MIT-BIH databases begin with a line like "69 M 1085".
    terse = re.match(r"(-?[0-9]+|\?) ([MF])\b", text)
    age = re.search(r"(?i)\bage>?[ \t]*[:=][ \t]*([0-9]{1,3}(?:\.[0-9]+)?)\b", text) or terse
    sex = re.search(r"(?i)\b(?:sex|gender)>?[ \t]*[:=][ \t]*(\w+)", text)
    if age and age[1][0].isdigit() and 0 < float(age[1]) < 125:
        source.age_years = float(age[1])
    source.sex = sex_from_text(sex[1] if sex else terse[2] if terse else "")
    source.simulated = bool(re.search(r"(?im)^simulated\b(?!:\s*(no|false)\s*$)", text))

"""The one way in, for the page, the commands and the API."""

import errno
import hashlib
import math
import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from core.errors import InputError
from core.io.assemble import assemble
from core.io.channels import Selection
from core.io.labels import parse_units, units_per_mv
from core.io.limits import Limits
from core.io.opening import open_source
from core.io.plausibility import doubts, is_empty
from core.io.request import Answers, ChannelUse, Question, ask, listed
from core.io.source import Source, Task, damaged
from core.io.values import parse_names, parse_rate, quoted
from core.recording import Event, Recording

WARNING_PREFIX = "Warning: "
"""Sets warnings apart among a recording's notes."""

_HIGHEST_RATE_HZ = 10**6
_FREE_SAMPLES = 2**26
_MOST_SAMPLES_PER_BYTE = 200
_SHARE_OF_OPENING = 0.8  # of the progress bar; only tables take long to open


@dataclass(frozen=True)
class Reading:
    """A recording, and how its file was understood."""

    recording: Recording
    format: str
    files: tuple[Path, ...]
    """Every file that was read. A zip stands for what it holds."""
    channels: tuple[ChannelUse, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @cached_property
    def checksums(self) -> dict[str, str]:
        """The name of each file that was read -> its SHA-256."""
        return {path.name: file_sha256(path) for path in self.files}


def excerpt(recording: Recording, span_s: tuple[float, float] | None) -> Recording:
    """A span of a file's recording, with a note of where it lay; with no span, all of it."""
    if span_s is None:
        return recording
    note = f"This is {span_s[0]:g} to {span_s[1]:g} s of the file; its times count from {span_s[0]:g} s."
    return replace(recording.span(*span_s), notes=[*recording.notes, note])


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_file(
    path: str | os.PathLike[str],
    answers: Answers | None = None,
    limits: Limits | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Reading:
    """As `read_recording`, but with the account of the reading, and silent."""
    path = Path(path).expanduser()
    answers = _parsed(answers or Answers())
    try:
        with ExitStack() as cleanup:
            task = Task(
                answers,
                limits or Limits.from_environment(),
                cleanup,
                lambda fraction: progress(_SHARE_OF_OPENING * fraction),
            )
            return _read(*open_source(path, task), task, progress)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{error.filename or path} may not be read. Check its permissions.") from None
    except MemoryError:
        raise InputError(f"{path.name} does not fit in memory. Export a part of it.") from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        # The libraries behind the formats raise errors of every type on a damaged file.
        raise damaged(path, "its content does not follow its format") from error


def _parsed(answers: Answers) -> Answers:
    if answers.units is not None:
        parse_units(answers.units)
    leads, channels = answers.leads, answers.channels
    if leads is not None:
        leads = parse_names(leads) if isinstance(leads, str) else [*map(str, leads)]
    return replace(
        answers,
        fs_hz=None if answers.fs_hz is None else parse_rate(answers.fs_hz),
        leads=leads,
        channels=parse_names(channels) if isinstance(channels, str) else channels,
    )


def _read(path: Path, source: Source, task: Task, progress: Callable[[float], None]) -> Reading:
    task.limits.check_channels(path.name, len(source.channels))
    selection = Selection(path.name, source, task.answers)
    fs_hz = _rate_hz(source, selection, task.answers)
    per_mv = _values_per_mv(source, selection, task.answers)
    if selection.questions or fs_hz is None:
        raise ask(path.name, *selection.questions, channels=selection.uses())
    _check_size(path, source, selection.used, fs_hz, task.limits)
    signals_mv = assemble(source, per_mv, lambda done: progress(1 - (1 - _SHARE_OF_OPENING) * (1 - done)))
    uses = selection.uses()
    empty = [
        uses[index].lead for index, lead in zip(selection.used, signals_mv, strict=True) if is_empty(lead)
    ]
    if len(empty) == len(signals_mv):
        raise InputError(f"{path.name} holds no signal: every sample is missing. Export it again.")
    if empty:
        selection.warnings.append(f"Every sample is missing in {listed(empty)}.")
    notes = [*source.notes, *selection.notes]
    notes += [f"{use.lead} was set aside: {use.set_aside}." for use in uses if use.set_aside]
    unnamed = {row: uses[i].lead for row, i in enumerate(selection.used) if selection.labels[i].kind != "ecg"}
    warnings = [*source.warnings, *selection.warnings, *doubts(signals_mv, fs_hz, unnamed)]
    events = _events(source, selection.used, fs_hz, signals_mv.shape[1] / fs_hz, warnings)
    recording = Recording(
        signals_mv,
        fs_hz,
        [uses[index].lead for index in selection.used],
        events=events,
        name=path.stem,
        age_years=source.age_years,
        sex=source.sex,
        simulated=source.simulated,
        notes=[*(WARNING_PREFIX + warning for warning in warnings), *notes],
    )
    return Reading(recording, source.format, tuple(source.files), tuple(uses), tuple(notes), tuple(warnings))


def _stated_hz(source: Source, used: list[int]) -> float | None:
    return max((source.channels[index].fs_hz or 0 for index in used), default=0) or None


def _rate_hz(source: Source, selection: Selection, answers: Answers) -> float | None:
    stated_hz = _stated_hz(source, selection.used)
    given_hz = None if answers.fs_hz is None else float(answers.fs_hz)
    if selection.used and not (stated_hz or given_hz):
        selection.questions.append(Question("fs_hz", source.rate_doubt))
    if stated_hz and given_hz and not math.isclose(stated_hz, given_hz, rel_tol=1e-4):
        selection.warnings.append(f"The file says {stated_hz:g} Hz, but {given_hz:g} Hz was used, as given.")
    slower = [i for i in selection.used if stated_hz and (source.channels[i].fs_hz or 0) < stated_hz]
    if slower:
        names = listed([selection.labels[index].name for index in slower])
        selection.warnings.append(f"Stored at a lower rate, and interpolated to {stated_hz:g} Hz: {names}.")
    return given_hz or stated_hz


def _values_per_mv(source: Source, selection: Selection, answers: Answers) -> dict[int, float]:
    """The user's unit fills in for the channels that lack one. If none does, it overrules the file."""
    labels = {index: selection.labels[index] for index in selection.used}
    gains = {index: source.channels[index].gain for index in labels}
    per_mv = {index: gains[index] * (units_per_mv(label.unit) or 0) for index, label in labels.items()}
    lacking = [index for index, value in per_mv.items() if not value]
    if answers.units is not None:
        is_named, stated = units_per_mv(str(answers.units)) is not None, dict(per_mv)
        for index in lacking or labels:
            per_mv[index] = parse_units(answers.units) * (gains[index] if is_named else 1)
        if not lacking and not all(math.isclose(per_mv[index], stated[index]) for index in labels):
            given = answers.units if is_named else f"{parse_units(answers.units):g} units per mV"
            selection.warnings.append(f"The file states another unit, but {given} was used, as given.")
    elif lacking:
        unit = labels[lacking[0]].unit
        whose = "its values" if len(lacking) == len(labels) else listed([labels[i].name for i in lacking])
        reason = f"gives {whose} in {quoted(unit)}, not in volts" if unit else f"states no unit for {whose}"
        selection.questions.append(Question("units", reason, ("mV", "uV", "V")))
    return {index: value * labels[index].sign for index, value in per_mv.items()}


def _check_size(path: Path, source: Source, used: list[int], fs_hz: float, limits: Limits) -> None:
    fastest_hz = _stated_hz(source, used) or 1
    channels = [source.channels[index] for index in used]
    n_samples = max(channel.n_samples * fastest_hz / (channel.fs_hz or 1) for channel in channels)
    if n_samples < 2:
        raise InputError(f"{path.name} holds no signal, or a single sample. Copy or export it again.")
    if fs_hz > _HIGHEST_RATE_HZ:
        raise InputError(
            f"{path.name} cannot be an ECG sampled at {fs_hz:g} Hz. Give its true rate with --fs."
        )
    limits.check_duration(path.name, n_samples / fs_hz)
    size_bytes = sum(file.stat().st_size for file in {path, *source.files})
    if n_samples * len(used) > max(_FREE_SAMPLES, _MOST_SAMPLES_PER_BYTE * size_bytes):
        raise InputError(
            f"{path.name} spans {n_samples:.0f} samples a lead but is far too small to hold them. "
            "Check its times, or export the recorded stretches one by one."
        )


def _events(
    source: Source, used: list[int], fs_hz: float, duration_s: float, warnings: list[str]
) -> list[Event]:
    """Events stay on their samples when the user overrules the rate."""
    stretch = (_stated_hz(source, used) or fs_hz) / fs_hz
    events = [replace(event, time_s=event.time_s * stretch) for event in source.events]
    for event in events:
        if event.kind in ("inflation", "deflation") and not 0 <= event.time_s <= duration_s:
            warnings.append(
                f"The {event.kind} at {event.time_s:g} s lies outside the signal and was left out."
            )
    return [event for event in events if 0 <= event.time_s <= duration_s]

"""`ecg-dashboard info`: what a file holds, and how it was understood."""

import argparse
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from core.io.values import printable
from ecg_dashboard.commands.options import add_reading_flags, read_with_flags

if TYPE_CHECKING:
    from core.arrays import FloatArray
    from core.io.reading import Reading

HELP = "Show what a file holds, and how it was understood."

_MOST_EVENTS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording, any file of a WFDB record, or a zip")
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> None:
    reading = read_with_flags(args.file, args)
    for line in (*_aligned(_facts(reading)), "", *_aligned(_channels(reading)), *_remarks(reading)):
        print(printable(line))


def _facts(reading: "Reading") -> list[tuple[str, str]]:
    recording = reading.recording
    facts = [
        ("Files", ", ".join(path.name for path in reading.files)),
        ("Format", reading.format),
        ("Rate", f"{recording.fs_hz:.10g} Hz"),
        ("Length", f"{recording.duration_s:.10g} s ({recording.signals_mv.shape[1]} samples)"),
        ("Leads", ", ".join(recording.leads)),
        ("Age", f"{recording.age_years:g}" if recording.age_years else ""),
        ("Sex", recording.sex or ""),
        ("Origin", "simulated" if recording.simulated else ""),
    ]
    return [(name, value) for name, value in facts if value]


def _channels(reading: "Reading") -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [
        ("#", "In the file", "Unit", "Lead", "Range, mV", "Missing", "Starts with, mV")
    ]
    leads = iter(reading.recording.signals_mv)
    for number, use in enumerate(reading.channels, 1):
        described = ("set aside", "", "", "") if use.set_aside else (use.lead, *_extent(next(leads)))
        rows.append((str(number), use.label or "-", use.unit or "-", *described))
    return rows


def _extent(lead_mv: "FloatArray") -> tuple[str, str, str]:
    import numpy as np

    from core.arrays import release

    extent = f"{np.fmin.reduce(lead_mv):.3f} to {np.fmax.reduce(lead_mv):.3f}"
    missing = str(np.count_nonzero(np.isnan(lead_mv)))
    release(lead_mv)
    return extent, missing, ", ".join(f"{value + 0:.6g}" for value in lead_mv[:3])


def _remarks(reading: "Reading") -> Iterator[str]:
    events = reading.recording.events
    if events:
        yield from ("", "Events")
        rows = [(f"  {event.time_s:.3f} s", event.kind, event.text) for event in events[:_MOST_EVENTS]]
        yield from _aligned(rows)
    if len(events) > _MOST_EVENTS:
        yield f"  and {len(events) - _MOST_EVENTS} more"
    if reading.notes:
        yield from ("", "Notes", *(f"  {note}" for note in reading.notes))


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

"""What each column of a table is for, and what the titles above it state."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.io.labels import parse_label, units_per_mv
from core.io.table.cells import is_clock, is_date, is_value
from core.io.table.exports import Export
from core.io.table.layout import Layout
from core.io.values import SECONDS_IN, parse_rate, quoted, tidy

_TIME = re.compile(
    r"\b(time\w*|\w*zeit\w*|temps|tiempo|tempo|tijd|czas|elapsed\w*|clock|date\w*|время)\b"
    r"|^ts?\b|^(sample )?interval$"
)
_INDEX = re.compile(
    r"(sample|row|frame|point|seq)s? ?(no|nr|num|number|index|id|count)?|index|idx|n|no|nr|nseq|unnamed"
)
_SURELY_RISING = 200  # rows; no ECG rises for so long
_LOWEST_STATED_HZ = 20
_LEAD_KEYS = ("lead", "lead name", "lead id", "channel", "channel name", "channel id", "variable")
_DRESSED_NUMBER = re.compile(r"\([0-9.,]+\)|[0-9.,]+-|[+-]?[0-9.,]+ ?[mnuμ]?[sVv]")
_FEWEST_DRESSED = 10
_EVENTS = re.compile(r"event|annot|comment|note|mark|remark")
_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|sampled at|\bfs\b|\bsrate\b|abtast\w+)(?:[ _]?[\[(]?hz[\])]?)?"
    r"[\s\"':=,;]*([0-9]+(?:[.,][0-9]+)?(?: ?khz)?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Columns:
    signals: list[int]
    labels: list[str]
    units: list[str]
    """Of the signals, like `labels`."""
    time: int | None
    is_clock: bool
    time_unit_s: float | None
    index: int | None
    events: list[int]
    stated_hz: float | None
    """The rate that a title gives."""
    lead_key: int | None
    """A column that says which lead each row belongs to."""


def find_columns(name: str, layout: Layout, export: Export | None) -> Columns:
    labels, units = _exported_header(name, layout, export) if export else (layout.labels, layout.units)
    _refuse_dressed_numbers(name, layout, labels)
    roles = {column: _role(layout, column, labels[column], units[column]) for column in layout.numeric}
    lead_key = next((c for c, label in enumerate(labels) if _is_lead_key(layout, c, label)), None)
    signals = [column for column, role in roles.items() if role == "signal" and column != lead_key]
    times = [column for column, role in roles.items() if role == "time"]
    clocks = [column for column, role in roles.items() if role == "clock"]
    _refuse_several_time_axes(
        name, layout, [c for c in times if "" != _words(labels[c]) == _words(labels[times[0]])]
    )
    # Beside a clock, a column of elapsed time is the finer one.
    time = next(iter(times + clocks), None)
    title_unit = _title_value(layout.titles, "units?") or ""
    title_label = _title_value(layout.titles, "lead") if len(signals) == 1 else None
    return Columns(
        signals=signals,
        labels=[labels[column] or title_label or "" for column in signals],
        units=[
            units[c] or (title_unit if units_per_mv(title_unit) and not parse_label(labels[c]).unit else "")
            for c in signals
        ],
        time=time,
        is_clock=time in clocks,
        time_unit_s=None
        if time is None
        else 1.0
        if time in clocks
        else _time_unit_s(labels[time], units[time]),
        index=next((column for column, role in roles.items() if role == "index"), None),
        events=[column for column, role in roles.items() if role == "events"]
        + [column for column in range(layout.width) if column not in (*roles, lead_key)],
        stated_hz=export.fs_hz if export else _stated_hz(layout.titles),
        lead_key=lead_key,
    )


def _role(layout: Layout, column: int, label: str, unit: str) -> str:
    cells = [row[column] for row in layout.rows if column < len(row) and row[column]]
    words = _words(label)
    is_lead = parse_label(label).kind == "ecg"
    if not is_lead and not any(map(is_value, cells)):
        return "events" if cells or not label or _EVENTS.search(words) else "signal"
    if any(map(is_clock, cells[:5])):
        return "clock"
    if cells and all(map(is_date, cells[:5])):
        return "date"
    if not is_lead and (_TIME.search(words) or (not label and _time_unit_s("", unit))):
        return "time"
    # Besides leads, i and x are what programs call an index and a time.
    if len(layout.numeric) == 1 or (is_lead and words not in ("i", "x")):
        return "signal"
    steps = np.diff(np.array([layout.dialect.number(cell) for cell in cells], float))
    steps = steps[np.isfinite(steps)]
    rises = len(steps) > 3 and bool(np.all(steps >= 0)) and np.mean(steps > 0) > 0.4
    if rises and words in SECONDS_IN:
        return "time"
    if rises and np.median(steps) == 1 and steps.min() == 1:
        return "index"
    if label.strip() == "#" or _INDEX.fullmatch(words):
        return "index"
    return "time" if rises and (column < 2 or len(steps) >= _SURELY_RISING) else "signal"


def _refuse_dressed_numbers(name: str, layout: Layout, labels: Sequence[str]) -> None:
    """A column of `(0.12)`, `0.12-` or `0.12 mV` would pass for remarks, and its lead be lost."""
    for column in range(layout.width):
        if column not in layout.numeric and parse_label(labels[column]).kind != "other":
            cells = [row[column] for row in layout.rows if column < len(row)]
            dressed = list(filter(_DRESSED_NUMBER.fullmatch, cells))
            if len(set(dressed)) > _FEWEST_DRESSED:
                raise InputError(
                    f"{name} has cells like {quoted(dressed[0])} in column {column + 1}. "
                    "Write plain numbers, such as -0.12, with the unit in the header."
                )


def _refuse_several_time_axes(name: str, layout: Layout, columns: Sequence[int]) -> None:
    """Some programs give each channel its own column of times."""
    if any(len({row[c] for c in columns if c < len(row) and row[c]}) > 1 for row in layout.rows):
        raise InputError(
            f"{name} has several columns of times that differ. Export the ECG leads at one rate, alone."
        )


def _is_lead_key(layout: Layout, column: int, label: str) -> bool:
    cells = {row[column] for row in layout.rows if column < len(row) and row[column]}
    if column in layout.numeric:
        is_numbering = all(cell.isdecimal() and int(cell) < 100 for cell in cells) and len(cells) <= 32
        return is_numbering and _words(label) in _LEAD_KEYS and not re.search("[0-9]", label)
    return _words(label) in _LEAD_KEYS or all(parse_label(cell).kind == "ecg" for cell in cells or [""])


def _words(label: str) -> str:
    return " ".join(re.findall(r"[a-zμа-я]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", tidy(label)).lower()))


def _time_unit_s(label: str, unit: str) -> float | None:
    # PhysioNet's export counts samples under a unit like "0.004 sec".
    if scaled := re.fullmatch(r"[\[(]?([0-9]*\.?[0-9]+) ?([a-z]+)[\])]?", unit):
        return float(scaled[1]) * SECONDS_IN.get(scaled[2], 0) or None
    words = _words(f"{label} {unit}").replace("milli s", "millis").split()
    return next((SECONDS_IN[word] for word in reversed(words) if word in SECONDS_IN and word != "m"), None)


def _title_value(titles: Sequence[str], key: str) -> str | None:
    pattern = re.compile(rf"(?i)(?:^|[#,;]|\s)[\"']?{key}[\"']?\s*[:=,;\t]\s*[\"']?((?:lead )?[^\s,;\"']+)")
    return next((tidy(found[1]) for title in titles if (found := pattern.search(title))), None)


def _stated_hz(titles: Sequence[str]) -> float | None:
    with suppress(InputError):
        rates = {parse_rate(found) for title in titles for found in _STATED_RATE.findall(title)}
        # "1.000 Hz" and "1 000 Hz" must not pass for 1 Hz.
        return rates.pop() if len(rates) == 1 and min(rates) >= _LOWEST_STATED_HZ else None
    return None


def _exported_header(name: str, layout: Layout, export: Export) -> tuple[list[str], list[str]]:
    """The channels are the last columns of numbers; date and time may precede them."""
    n_filled = max(c for c in layout.numeric if any(c < len(row) and row[c] for row in layout.rows)) + 1
    before, after = n_filled - len(export.labels), [""] * (layout.width - n_filled)
    if before < 0:
        raise InputError(
            f"{name} names {len(export.labels)} channels but has {n_filled} columns. Export it again."
        )
    return ["time"] * before + export.labels + after, [export.time_unit] * before + export.units + after

"""What each column of a table is for, and what the titles above it state."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.io.labels import parse_label, units_per_mv
from core.io.table.cells import is_clock, is_date
from core.io.table.layout import Layout
from core.io.values import SECONDS_IN, parse_rate, tidy

_TIME = re.compile(
    r"\b(time\w*|\w*zeit\w*|temps|tiempo|tempo|tijd|czas|elapsed\w*|clock|date\w*|interval)\b|^ts?\b"
)
_INDEX = re.compile(
    r"(sample|row|frame|point|seq)s? ?(no|nr|num|number|index|id|count)?|index|idx|n|no|nr|nseq|unnamed"
)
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


def find_columns(layout: Layout) -> Columns:
    facts = _labchart_facts(layout)
    labels, units = _labchart_header(layout, facts) if facts else (layout.labels, layout.units)
    roles = {column: _role(layout, column, labels[column], units[column]) for column in layout.numeric}
    signals = [column for column, role in roles.items() if role == "signal"]
    times = [column for column, role in roles.items() if role == "time"]
    clocks = [column for column, role in roles.items() if role == "clock"]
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
        + [column for column in range(layout.width) if column not in roles],
        stated_hz=_stated_hz(layout.titles, facts),
    )


def _role(layout: Layout, column: int, label: str, unit: str) -> str:
    cells = [row[column] for row in layout.rows if column < len(row) and row[column]]
    words = _words(label)
    is_lead = parse_label(label).kind == "ecg"
    if not cells and not is_lead:
        return "events" if not label or _EVENTS.search(words) else "signal"
    if any(map(is_clock, cells[:5])):
        return "clock"
    if cells and all(map(is_date, cells[:5])):
        return "date"
    if not is_lead and (_TIME.search(words) or words in SECONDS_IN or (not label and _time_unit_s("", unit))):
        return "time"
    if len(layout.numeric) == 1 or (is_lead and label != "i"):
        return "signal"
    steps = np.diff(np.array([layout.dialect.number(cell) for cell in cells], float))
    steps = steps[np.isfinite(steps)]
    rises = len(steps) > 3 and bool(np.all(steps >= 0)) and np.mean(steps > 0) > 0.4
    if rises and np.median(steps) == 1 and steps.min() == 1:
        return "index"
    if label.strip() == "#" or _INDEX.fullmatch(words):
        return "index"
    return "time" if rises and column < 2 and not is_lead else "signal"


def _words(label: str) -> str:
    return " ".join(re.findall(r"[a-zμ]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", tidy(label)).lower()))


def _time_unit_s(label: str, unit: str) -> float | None:
    # PhysioNet's export counts samples under a unit like "0.004 sec".
    if scaled := re.fullmatch(r"[\[(]?([0-9]*\.?[0-9]+) ?([a-z]+)[\])]?", unit):
        return float(scaled[1]) * SECONDS_IN.get(scaled[2], 0) or None
    words = _words(f"{label} {unit}").replace("milli s", "millis").split()
    return next((SECONDS_IN[word] for word in reversed(words) if word in SECONDS_IN), None)


def _title_value(titles: Sequence[str], key: str) -> str | None:
    pattern = re.compile(rf"(?i)(?:^|[#,;]|\s)[\"']?{key}[\"']?\s*[:=,;\t]\s*[\"']?((?:lead )?[^\s,;\"']+)")
    return next((tidy(found[1]) for title in titles if (found := pattern.search(title))), None)


def _stated_hz(titles: Sequence[str], facts: dict[str, list[str]]) -> float | None:
    with suppress(InputError):
        if interval := re.fullmatch(r"([0-9.,eE+-]+) ?(\S+)", next(iter(facts.get("Interval", [])), "")):
            return 1 / (float(interval[1].replace(",", ".")) * SECONDS_IN[interval[2]])
        rates = {parse_rate(found) for title in titles for found in _STATED_RATE.findall(title)}
        return rates.pop() if len(rates) == 1 else None
    return None


def _labchart_facts(layout: Layout) -> dict[str, list[str]]:
    """LabChart's lines of the form `ChannelTitle=<tab>ECG<tab>Pressure`."""
    pairs = (title.partition("=") for title in layout.titles)
    facts = {key.strip(): layout.dialect.split(rest.lstrip(" ").removeprefix("\t")) for key, _, rest in pairs}
    return facts if "Interval" in facts and "ChannelTitle" in facts else {}


def _labchart_header(layout: Layout, facts: dict[str, list[str]]) -> tuple[list[str], list[str]]:
    names = facts["ChannelTitle"][: len(layout.numeric)]
    while names and not names[-1]:
        names.pop()
    units = []
    for position in range(len(names)):
        named, spanned = ([*facts.get(key, [])[position:], ""][0] for key in ("UnitName", "Range"))
        # Without a unit of its own, a channel is in the unit of its range, such as "2.000 mV".
        units.append(named if named not in ("", "*") else spanned.rpartition(" ")[2])
    n_filled = max(c for c in layout.numeric if any(c < len(row) and row[c] for row in layout.rows)) + 1
    before, after = n_filled - len(names), [""] * layout.width
    return (["time s"] * before + names + after)[: layout.width], ([""] * before + units + after)[
        : layout.width
    ]

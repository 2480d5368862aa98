"""The headers that LabChart and AcqKnowledge write above their text exports."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from core.io.table.cells import bare
from core.io.values import SECONDS_IN

_HEADER_LINES = 200
_LABCHART_FACT = re.compile(r"(\w+)=[ ]*\t?(.*)")
_INTERVAL = re.compile(r"([0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?) ?([A-Za-zμ]+)(?:/sample)?")
_BIOPAC_COLUMNS = re.compile(r"(?:([A-Za-z]+)[\s,;]+)?(?:CH[0-9]+[\s,;]*)+")
_BIOPAC_COUNTS = re.compile(r"[\s,;]*(?:[1-9][0-9]+(?: samples)?(?:[\s,;]+|$))+")


@dataclass(frozen=True)
class Export:
    format: str
    n_lines: int
    labels: list[str]
    units: list[str]
    fs_hz: float | None
    time_unit: str
    """Of any column before the channels."""


def export_header(lines: Sequence[str]) -> Export | None:
    return _labchart(lines[:_HEADER_LINES]) or _biopac([bare(line) for line in lines[:_HEADER_LINES]])


def _labchart(lines: Sequence[str]) -> Export | None:
    """Lines of the form `ChannelTitle=<tab>ECG<tab>Pressure`."""
    facts: dict[str, list[str]] = {}
    n_lines = 0
    for line in lines:
        if fact := _LABCHART_FACT.fullmatch(line.rstrip("\n")):
            facts[fact[1]] = [bare(cell) for cell in fact[2].rstrip().split("\t")]
        elif line.strip():
            break
        n_lines += 1
    if "ChannelTitle" not in facts:
        return None
    labels, units = facts["ChannelTitle"], []
    for position in range(len(labels)):
        named, spanned = ([*facts.get(key, [])[position:], ""][0] for key in ("UnitName", "Range"))
        # Without a unit of its own, a channel is in the unit of its range, such as "2.000 mV".
        units.append(named if named not in ("", "*") else spanned.rpartition(" ")[2])
    return Export("LabChart text", n_lines, labels, units, _rate_hz(facts.get("Interval", [""])[0]), "s")


def _biopac(lines: Sequence[str]) -> Export | None:
    """`1 msec/sample`, `2 channels`, a name and a unit for each, `sec CH1 CH2`, and the sample counts."""
    start = next((number for number, line in enumerate(lines) if line.endswith("sec/sample")), None)
    if start is None or not (count := re.fullmatch(r"([0-9]+) channels?", "".join(lines[start + 1 :][:1]))):
        return None
    end = start + 2 + 2 * int(count[1])
    described, (names, counts) = lines[start + 2 : end], [*lines[end : end + 2], "", ""][:2]
    columns = _BIOPAC_COLUMNS.fullmatch(names)
    if not columns:
        return None
    n_lines = end + 1 + bool(_BIOPAC_COUNTS.fullmatch(counts))
    labels, units = list(described[0::2]), list(described[1::2])
    return Export("BIOPAC text", n_lines, labels, units, _rate_hz(lines[start]), (columns[1] or "").lower())


def _rate_hz(interval: str) -> float | None:
    found = _INTERVAL.fullmatch(interval)
    step_s = float(found[1].replace(",", ".")) * SECONDS_IN.get(found[2].lower(), 0) if found else 0
    return round(1 / step_s, 9) if step_s else None

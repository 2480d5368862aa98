"""A manifest: one row per patient, in a table as people save it."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

from core.cohort import attributes
from core.errors import InputError
from core.io.tables import read_table
from core.io.values import SECONDS_IN, parse_names, parse_rate, parse_seconds, parse_span, quoted, tidy
from ecg_dashboard.cohort.sources import CohortSource, PatientSource
from ecg_dashboard.workspace.case import LONGEST_NAME

_SPELLINGS = {
    "id": "patient patientid subject subjectid",
    "recording": "record file study",
    "control": "control1 baseline",
    "control2": "secondcontrol",
    "inflation_s": "inflation",
    "deflation_s": "deflation",
    "artery": "vessel",
    "segment": "",
    "sex": "gender",
    "age": "ageyears",
    "prior_mi": "priorinfarction previousmi",
    "periods": "",
    "fs_hz": "fs",
    "units": "",
    "leads": "",
    "simulated": "",
}
_COLUMN_OF = {
    word: column
    for column, others in _SPELLINGS.items()
    for word in (column.replace("_", ""), *others.split())
}
_TIME_HEADING = re.compile(r"((?:in|de)flation)(?:time)?([a-z]*)")
_FOOTER = re.compile(r"(?i)(total|sum|mean|average|median):?|\W+")
_TIMES = ("inflation_s", "deflation_s")
_FILES = ("recording", "control", "control2")
_LONGEST_ID = LONGEST_NAME // 2

Cells = Mapping[str, str]


def read_manifest(path: Path, confine_to: Path | None = None) -> CohortSource:
    """A row that cannot be used becomes a failed patient. With `confine_to`, files must lie in it."""
    rows = read_table(path)
    start = _header_index(path, rows)
    columns = _columns(rows[start])
    if twice := [column for column, count in Counter(filter(None, columns)).items() if count > 1]:
        raise InputError(f"{path.name} has two columns for {twice[0]}. Keep one of them.")
    body = [
        (number, {column: cell for column, cell in zip(columns, row, strict=True) if column})
        for number, row in enumerate(rows[start + 1 :], start=start + 2)
    ]
    body = [(number, cells) for number, cells in body if any(cells.values())]
    units = {
        column: _time_unit(heading) for column, heading in zip(columns, rows[start], strict=True) if column
    }
    if body and _is_units_row(body[0][1]):
        units |= {column: _letters(cell) for column, cell in body.pop(0)[1].items() if cell}
    footers = [number for number, cells in body if _is_footer(cells)]
    body = [(number, cells) for number, cells in body if number not in footers]
    if not body:
        raise InputError(f"{path.name} lists no patients under its column names. Add a row for each.")
    folder = path.absolute().parent
    patients = [_patient(number, cells, units, folder, confine_to) for number, cells in body]
    _check_unique(path, [number for number, _ in body], patients)
    unused = [quoted(name) for name, column in zip(rows[start], columns, strict=True) if name and not column]
    notes = [f"Columns of {path.name} that are not used: {', '.join(unused)}."] if unused else []
    notes += [f"Row {number} of {path.name} is no patient, and was not read." for number in footers]
    name = (
        folder.resolve().name if path.stem.lower() == "manifest" and path.parent != confine_to else path.stem
    )
    return CohortSource(
        name[:LONGEST_NAME].strip() or "Cohort", "manifest", str(path.resolve()), patients, notes
    )


def is_manifest(path: Path) -> bool:
    try:
        _header_index(path, read_table(path))
    except InputError:
        return False
    return True


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", tidy(text).lower())


def _time_unit(heading: str) -> str:
    match = _TIME_HEADING.fullmatch(_letters(heading))
    return match[2] if match else ""


def _column(heading: str) -> str | None:
    match = _TIME_HEADING.fullmatch(_letters(heading))
    is_time = match and (not match[2] or match[2] in SECONDS_IN)
    return _COLUMN_OF.get(match[1] if match and is_time else _letters(heading))


def _columns(headings: Sequence[str]) -> list[str | None]:
    """A column under its own name outranks another spelling: beside `id`, `patient` may hold anything."""
    columns = [_column(heading) for heading in headings]
    is_exact = [_letters(a) == _letters(b or "") for a, b in zip(headings, columns, strict=True)]
    taken = set(compress(columns, is_exact))
    return [
        name if exact or name not in taken else None for name, exact in zip(columns, is_exact, strict=True)
    ]


def _header_index(path: Path, rows: Sequence[Sequence[str]]) -> int:
    for index, row in enumerate(rows[:50]):
        if {"id", "recording"} <= set(map(_column, row)):
            return index
    raise InputError(
        f"{path.name} is not a manifest: no row names the columns id and recording. "
        "Start it with: id, recording, control, inflation_s, deflation_s, artery."
    )


def _is_units_row(cells: Cells) -> bool:
    times = [_letters(cells[column]) for column in _TIMES if cells.get(column)]
    return bool(times) and all(unit in SECONDS_IN for unit in times)


def _is_footer(cells: Cells) -> bool:
    """Any other row without a recording is a patient who lacks one."""
    return not cells["recording"] and bool(_FOOTER.fullmatch(cells["id"]))


def _check_unique(path: Path, numbers: Sequence[int], patients: Sequence[PatientSource]) -> None:
    first_row: dict[str, int] = {}
    for number, patient in zip(numbers, patients, strict=True):
        if first_row.setdefault(patient.id, number) != number:
            raise InputError(
                f"{path.name} lists {quoted(patient.id)} in rows {first_row[patient.id]} and {number}. "
                "Give each row its own id."
            )


def _patient(number: int, cells: Cells, units: Cells, folder: Path, confine_to: Path | None) -> PatientSource:
    """A cell that only describes the patient is left unknown, with a warning; any other fails them."""
    name = cells["id"][:_LONGEST_ID] or f"row {number}"
    described, doubts = _parsed(
        number,
        cells,
        artery=attributes.name_artery,
        segment=attributes.parse_segment,
        sex=attributes.parse_sex,
        age=attributes.parse_age,
        prior_mi=attributes.parse_prior_mi,
    )
    artery, segment = described.pop("artery", (None, None))
    needed, faults = _parsed(
        number,
        cells,
        **dict.fromkeys(_FILES, lambda text: _file(folder, text, confine_to)),
        inflation_s=lambda text: _seconds(text, units["inflation_s"]),
        deflation_s=lambda text: _seconds(text, units["deflation_s"]),
        periods=parse_periods,
        fs_hz=parse_rate,
        units=str,
        leads=parse_names,
        simulated=attributes.parse_yes_or_no,
    )
    if not faults and "recording" not in needed:
        faults = [f"Row {number} names no recording. Give its file, relative to the manifest."]
    patient = PatientSource(
        name,
        name,
        artery=artery,
        segment=segment,
        warnings=[f"{doubt} It counts as unknown." for doubt in doubts],
        problem=" ".join(faults),
    )
    return replace(patient, **described, **needed)


def _parsed(number: int, cells: Cells, **parsers: Callable[[str], Any]) -> tuple[dict[str, Any], list[str]]:
    values, messages = {}, []
    for column, parse in parsers.items():
        if not attributes.is_unknown(cells.get(column, "")):
            try:
                values[column] = parse(cells[column])
            except InputError as error:
                messages.append(f"Row {number}, {column}: {error}")
    return values, messages


def _seconds(text: str, unit: str) -> float:
    has_own_unit = re.search(r":|[a-z]$", text.lower())
    return parse_seconds(text) * (1.0 if has_own_unit else SECONDS_IN.get(unit, 1.0))


def _file(folder: Path, text: str, confine_to: Path | None) -> str:
    if not text.isprintable():
        raise InputError(f"{quoted(text)} is not a file's name. Give a path relative to the manifest.")
    name = text.replace("\\", "/")
    # macOS keeps an accent apart from its letter, and other systems do not.
    spellings = [
        folder / own for own in (name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD")))
    ]
    path = next(filter(os.path.exists, spellings), spellings[0])
    if confine_to and not path.resolve().is_relative_to(confine_to.resolve()):
        raise InputError(f"{quoted(text)} lies outside the upload. Name only files that come with it.")
    return str(path)


def parse_periods(text: str) -> dict[str, Sequence[float]]:
    """Named spans from text such as "supine=0-60; tilted=5:00-6:00"."""
    parts = [part.partition("=") for part in text.split(";") if part.strip()]
    periods: dict[str, Sequence[float]] = {name.strip(): parse_span(span) for name, _, span in parts if span}
    if len(periods) < max(2, len(parts)) or "" in periods:
        raise InputError(
            f"{quoted(text)} is not two or more named spans. Write: supine=0-60; tilted=300-360."
        )
    return periods

"""The STAFF III spreadsheet, read by position. Whatever differs from its layout is named by its cell."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from python_calamine import CalamineError, CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

from core.cohort.attributes import is_unknown, parse_age, parse_artery, parse_prior_mi, parse_sex
from core.errors import InputError
from core.recording import Sex
from ecg_dashboard.cohort.staffiii_layout import ABSENT_PATIENTS

_Value = TypeVar("_Value")

HEADER_ROW = 10
_BASELINE_COLUMNS = {"BR": "D", "BC1": "E", "BC2": "F"}
_LATER_INFLATIONS = (("K", "L", "M"), ("O", "P", "Q"), ("S", "T", "U"), ("V", "W", "X"))
_AFTER_PROCEDURE = ("Y", "Z", "AA", "AB")
_LAST_COLUMN = "AC"
_NUMBER = r"[0-9]{1,6}(?:\.[0-9]+)?"


@dataclass(frozen=True)
class SheetPatient:
    """One row. Times, artery and injections are those of the first inflation."""

    number: int
    age: float | None = None
    sex: Sex | None = None
    room: str | None = None
    cath_lab: Sequence[str] = ()
    record: str | None = None
    artery: str | None = None
    segment: str | None = None
    inflation_s: float | None = None
    deflation_s: float | None = None
    contrast_s: Sequence[float] = ()
    prior_mi: bool | None = None
    faults: Sequence[str] = ()
    """Cells that name the records or times of the study, and that differ from the layout."""
    doubts: Sequence[str] = ()
    """Cells that describe the patient, and that differ. Their values are left unknown."""
    oddities: Sequence[str] = ()
    """Other cells that differ."""


@dataclass
class _Row:
    number: int
    cells: Sequence[str]
    faults: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    oddities: list[str] = field(default_factory=list)

    def text(self, column: str) -> str:
        index = xl_cell_to_rowcol(f"{column}1")[1]
        return self.cells[index] if index < len(self.cells) else ""

    def read(self, column: str, parse: Callable[[str], _Value], misfits: list[str]) -> _Value | None:
        if is_unknown(self.text(column)):
            return None
        try:
            return parse(self.text(column))
        except InputError as error:
            misfits.append(f"cell {column}{self.number}: {error}")
            return None


def read_sheet(path: Path) -> tuple[list[SheetPatient], list[str]]:
    """The patients, and notes on rows that are none. Refuses a sheet whose rows or columns have moved."""
    rows = _rows(path)
    _check_header(path, rows)
    patients: dict[int, SheetPatient] = {}
    notes = []
    for row in (row for row in rows[HEADER_ROW:] if any(row.cells)):
        if not re.fullmatch(r"[0-9]{1,3}", row.text("A")):
            if any(re.fullmatch(r"[0-9]+[a-z]", cell.lower()) for cell in row.cells):
                raise _differs(path, f"cell A{row.number}: {row.text('A')!r} is not a patient number.")
            notes.append(f"Row {row.number} of the sheet names no patient and no record, and was not read.")
        elif (number := int(row.text("A"))) in patients:
            raise _differs(path, f"cell A{row.number}: patient {number} is listed twice.")
        else:
            patients[number] = _patient(number, row)
    present = [patient for patient in patients.values() if patient.number not in ABSENT_PATIENTS]
    differing = [misfits[0] for own in present if (misfits := [*own.faults, *own.doubts, *own.oddities])]
    if not patients:
        raise _differs(path, f"no patient is listed from row {HEADER_ROW + 1} on.")
    if 2 * len(differing) > len(present):
        raise _differs(path, f"{len(differing)} of {len(present)} rows do not fit, first in {differing[0]}")
    return list(patients.values()), notes


def _rows(path: Path) -> list[_Row]:
    try:
        with CalamineWorkbook.from_path(path) as book:
            values = book.get_sheet_by_index(0).to_python(skip_empty_area=False)
    except (CalamineError, OSError):
        raise InputError(f"{path.name} cannot be opened as a spreadsheet. Download it again.") from None
    return [_Row(number, [_text(cell) for cell in row]) for number, row in enumerate(values, start=1)]


def _text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _differs(path: Path, where: str) -> InputError:
    return InputError(f"{path.name} differs from the STAFF III layout: {where} Use the original sheet.")


def _check_header(path: Path, rows: Sequence[_Row]) -> None:
    header = rows[HEADER_ROW - 1] if len(rows) >= HEADER_ROW else _Row(HEADER_ROW, [])
    if header.text("A") != "#":
        marks = [f"{xl_col_to_name(r.cells.index('#'))}{r.number}" for r in rows if "#" in r.cells]
        found = f"it stands in {marks[0]}" if marks else f"it holds {header.text('A')!r}"
        raise _differs(path, f"cell A{HEADER_ROW} should start the column names with '#', but {found}.")
    for name, column in _BASELINE_COLUMNS.items():
        if name in header.cells and header.text(column) != name:
            found = xl_col_to_name(header.cells.index(name))
            raise _differs(path, f"column {name} should be in {column}{HEADER_ROW}, not {found}{HEADER_ROW}.")


def _patient(number: int, row: _Row) -> SheetPatient:
    record = partial(_record, number)
    age, sex = row.read("B", parse_age, row.doubts), row.read("C", parse_sex, row.doubts)
    room, *cath_lab = (row.read(column, record, row.faults) for column in _BASELINE_COLUMNS.values())
    inflation_record = row.read("G", record, row.faults)
    artery, segment = row.read("H", parse_artery, row.doubts) or (None, None)
    inflation_s, deflation_s = row.read("I", _occlusion, row.faults) or (None, None)
    prior_mi = row.read(_LAST_COLUMN, parse_prior_mi, row.doubts)
    _check_other_cells(number, row)
    # The layout does not fix how injections are written, so anything but plain seconds is left alone.
    injections = re.split(r"\s*;\s*", row.text("J").strip("; "))
    in_seconds = all(re.fullmatch(_NUMBER, time) for time in injections)
    return SheetPatient(
        number,
        age=age,
        sex=sex,
        room=room,
        cath_lab=[name for name in cath_lab if name],
        record=inflation_record,
        artery=artery,
        segment=segment,
        inflation_s=inflation_s,
        deflation_s=deflation_s,
        contrast_s=[float(time) for time in injections] if in_seconds else [],
        prior_mi=prior_mi,
        faults=row.faults,
        doubts=row.doubts,
        oddities=row.oddities,
    )


def _check_other_cells(number: int, row: _Row) -> None:
    """The study does not use these, but they show whether a column was added or lost."""
    for record, artery, times in _LATER_INFLATIONS:
        row.read(record, partial(_record, number), row.oddities)
        row.read(artery, parse_artery, row.oddities)
        row.read(times, _occlusion, row.oddities)
    for column in _AFTER_PROCEDURE:
        row.read(column, partial(_record, number), row.oddities)
    for index in range(xl_cell_to_rowcol(f"{_LAST_COLUMN}1")[1] + 1, len(row.cells)):
        if row.cells[index]:
            cell = f"{xl_col_to_name(index)}{row.number}"
            row.oddities.append(f"cell {cell}: {row.cells[index]!r} lies past the last column.")


def _record(patient: int, text: str) -> str:
    match = re.fullmatch(r"([0-9]{1,3})([a-z])", text.lower())
    if not match or int(match[1]) != patient:
        raise InputError(f"{text!r} is not a record of patient {patient}, such as {patient}c.")
    return f"{patient:03d}{match[2]}"


def _occlusion(text: str) -> tuple[float, float | None]:
    """Inflation and deflation from D0;D1;D2. D2 is unreliable and is never read."""
    match = re.fullmatch(rf"({_NUMBER})\s*;\s*({_NUMBER}|\??)\s*(?:;.*)?", text)
    if not match:
        raise InputError(f"{text!r} is not D0;D1;D2, the seconds to inflation, of it and after it.")
    length_s = 0.0 if is_unknown(match[2]) else float(match[2])
    return float(match[1]), float(match[1]) + length_s if length_s else None

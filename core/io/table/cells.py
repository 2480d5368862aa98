"""How a table is punctuated, and what its cells hold."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from core.io.values import tidy

SPACES = " "
"""As a delimiter: any run of blanks."""
NO_DELIMITER = "\x1f"
MISSING = frozenset(
    {"nan", "-nan", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none", "nat", "inf", "-inf", "--", *"-?."}
)
DAY_S, HOUR_S = 86_400, 3600
_MARK_LINES = 1500

_NUMBER = re.compile(r"[+-]?([0-9]+([.,' ][0-9]{3})*([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_DATE = r"[0-9]{1,4}[-/. ](?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{2,4}|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}"
_CLOCK = re.compile(
    rf"\[?(?:(?P<date>{_DATE}|[0-9]+ days?)[T, ]+)?"
    r"(?:(?P<h>[0-9]{1,3}):)?(?P<m>[0-9]{1,4}):(?P<s>[0-9]{2})(?:[.,:](?P<fraction>[0-9]+))?"
    r" ?(?P<half>[AaPp][Mm])?(?:Z| UTC|(?P<zone>[+-][0-9]{2}):?(?P<zone_m>[0-9]{2}))?"
    rf"(?: (?P<late_date>{_DATE}))?\]?"
)
_DATE_ALONE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}([0-9]{2})?")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str | None = None
    """None while only whole numbers have been seen."""
    thousands: str | None = None

    def with_marks_of(self, lines: Sequence[str], columns: Sequence[int]) -> "Dialect":
        """With the decimal and thousands marks used from the first of these lines that has one."""
        is_marked = re.compile('[."]' if self.delimiter == "," else "[.,]").search
        first = next((number for number, line in enumerate(lines) if is_marked(line)), None)
        if first is None:
            return self
        rows = [self.split(line) for line in lines[max(first - _MARK_LINES, 0) : first + _MARK_LINES]]
        numbers = [[row[c] for row in rows if c < len(row) and is_number(row[c])] for c in columns]
        return Dialect(self.delimiter, *_number_marks(numbers))

    def split(self, line: str) -> list[str]:
        line = line.strip().replace("\t", " ") if self.delimiter == SPACES else line.rstrip("\n")
        cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True), [])
        return [bare(cell) for cell in cells]

    def number(self, cell: str) -> float | None:
        """The cell's value, NaN if it is empty or says so, or None if it is text."""
        if not cell or cell.lower() in MISSING:
            return math.nan
        if not _NUMBER.fullmatch(cell):
            return None
        digits = re.sub("[ ']", "", cell.replace(self.thousands, "") if self.thousands else cell)
        other_mark = "." if self.decimal == "," else ","
        if re.fullmatch(rf"[+-]?[1-9][0-9]{{0,2}}[{other_mark}][0-9]{{3}}", digits):
            return None  # thousands or a decimal: the rest of the table does not tell
        try:
            return float(digits.replace(",", "."))
        except ValueError:
            return None


def bare(cell: str) -> str:
    return (cell.strip() if cell.isascii() else tidy(cell).replace("’", "'")).strip("'\"").strip()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE_ALONE.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell) or is_date(cell) or cell.lower() in MISSING


class Clock:
    """Turns a column of times of day into rising seconds.

    Dates are only compared, never interpreted, so 01/02 may be in either order.
    """

    def __init__(self) -> None:
        self._date: str | None = None
        self._last_s = -math.inf
        self._passed_s = 0

    def seconds(self, cell: str) -> float | None:
        if not cell or cell.lower() in MISSING:
            return math.nan
        # Spreadsheets write midnight as the date alone.
        clock = _CLOCK.fullmatch(cell) or (_CLOCK.fullmatch(f"{cell} 0:00:00") if is_date(cell) else None)
        if not clock:
            return None
        hours = int(clock["h"] or 0)
        if clock["half"]:
            hours = hours % 12 + 12 * (clock["half"].lower() == "pm")
        of_day_s = hours * 3600 + int(clock["m"]) * 60 + float(f"{clock['s']}.{clock['fraction'] or 0}")
        date = clock["date"] or clock["late_date"]
        if date and self._date:
            self._passed_s += DAY_S * (date != self._date)
        else:
            # Excel's mm:ss.0 starts over each hour.
            turn_s = DAY_S if clock["h"] else HOUR_S
            self._passed_s += turn_s * (turn_s / 2 < self._last_s - of_day_s < turn_s)
        self._date, self._last_s = date, of_day_s
        zone_s = (
            int(clock["zone"]) * 3600 + int(clock["zone"][0] + clock["zone_m"]) * 60 if clock["zone"] else 0
        )
        return self._passed_s + of_day_s - zone_s


def _number_marks(columns: Sequence[Sequence[str]]) -> tuple[str | None, str | None]:
    """The decimal mark and the thousands mark that these columns of numbers use."""
    numbers = [cell for column in columns for cell in column]
    for decimal, thousands in (".,", ",."):
        if _groups_thousands(columns, thousands, decimal):
            return decimal, thousands
    commas, points = (sum(mark in cell for cell in numbers) for mark in ",.")
    return ("," if commas > points else "." if points else None), None


def _groups_thousands(columns: Sequence[Sequence[str]], mark: str, decimal: str) -> bool:
    grouped = re.compile(rf"[+-]?[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+([{decimal}][0-9]+)?")
    marked = [cell for column in columns for cell in column if mark in cell]
    if not marked or not all(map(grouped.fullmatch, marked)):
        return False
    # Below 987 in the same column, the cell 1,012 is a thousand and twelve.
    hundreds = re.compile(rf"[+-]?[1-9][0-9]{{2}}([{decimal}][0-9]+)?")
    return any(decimal in cell or cell.count(mark) > 1 for cell in marked) or any(
        any(map(hundreds.fullmatch, column)) and any(mark in cell for cell in column) for column in columns
    )

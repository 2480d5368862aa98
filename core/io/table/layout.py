"""From a table's first lines: its punctuation, where the numbers start, and the header above them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from core.errors import InputError
from core.io.labels import is_unit, parse_label
from core.io.request import Question, ask
from core.io.table.cells import NO_DELIMITER, SPACES, Dialect, is_date, is_number, is_value
from core.io.values import SECONDS_IN, quoted

Rows = Sequence[Sequence[str]]

_SAMPLE_LINES = 120
_COMMA_PAIR = re.compile(r"[+-]?[0-9]+(,[0-9]+)?([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    first_line: int
    """Lines before the first row of numbers."""
    numeric: list[int]
    """The columns that hold numbers or times."""
    labels: list[str]
    units: list[str]
    titles: list[str]
    rows: Rows
    """The first rows of numbers, split into cells."""
    notes: list[str]

    @property
    def width(self) -> int:
        return len(self.labels)


def find_layout(name: str, lines: Sequence[str], n_leads: int | None) -> Layout:
    dialect = Dialect(find_delimiter(name, lines, n_leads))
    rows = [dialect.split(line) for line in lines]
    sample = [row for row in rows[len(rows) // 2 :] if any(map(is_value, row))][-_SAMPLE_LINES:]
    numeric = _numeric_columns(sample)
    first = _first_row(rows, numeric)
    if first is None:
        raise InputError(
            f"{name} has no columns of numbers, so it holds no ECG. Choose a file with one row per sample."
        )
    body = [row for row in rows[first:] if any(row)]
    width = max(Counter(map(len, sample)).most_common(1)[0][0], numeric[-1] + 1)
    notes = []
    if not any(map(any, rows[:first])) and _numbers_its_columns(body):
        notes.append(f"The first row, {quoted(lines[first])}, was taken for the columns' numbers.")
        first, body = first + 1, body[1:]
    above = [line.strip("\n") for line, row in zip(lines[:first], rows, strict=False) if any(row)]
    above = _with_quoted_breaks_joined(above)
    labels, units, titles = _header(above, dialect, width, body[0])
    if above:
        _check_width(name, dialect.split(above[-1]), dialect, width, is_header=any(labels))
    return Layout(
        dialect.with_marks_of(lines[first:], numeric), first, numeric, labels, units, titles, body, notes
    )


def _check_width(name: str, cells: Sequence[str], dialect: Dialect, width: int, is_header: bool) -> None:
    """Lead names that do not line up with the numbers must not be given to the wrong columns."""
    labels = [parse_label(cell) for cell in (cells[width:] if is_header else cells) if cell]
    names_leads = any(label.kind == "ecg" and len(label.name) <= 5 for label in labels)
    is_title = not is_header and (len(labels) < 2 or any(map(is_value, cells)) or len(cells) >= width)
    if names_leads and not is_title and dialect.delimiter != SPACES:
        raise InputError(
            f"{name} has {len(cells)} names in its header but {width} cells in a row. Give each column "
            "one name, and with decimal commas separate the columns by semicolons."
        )


def find_delimiter(name: str, lines: Sequence[str], n_leads: int | None) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?\n?', lines[0]):
        return declared[1]
    sample = [line for line in lines[len(lines) // 2 :] if line.strip()][-_SAMPLE_LINES:]
    common = [mark for mark in "\t;|," if 2 * sum(mark in line for line in sample) > len(sample)]
    candidates = [*common, NO_DELIMITER, SPACES]
    if any(re.search(r"[0-9] +[-+]?[0-9]{3}\b", line) for line in sample):
        candidates = [*common, SPACES, NO_DELIMITER]  # 12 345 is two columns sooner than one number
    best = max(candidates, key=lambda mark: round(_share_of_values(sample, mark), 1))
    if best == "," and _is_one_column(name, lines, n_leads):
        return NO_DELIMITER
    return best


def _share_of_values(lines: Sequence[str], delimiter: str) -> float:
    cells = [cell for line in lines for cell in Dialect(delimiter).split(line) if cell]
    return sum(map(is_value, cells)) / max(len(cells), 1)


def _is_one_column(name: str, lines: Sequence[str], n_leads: int | None) -> bool:
    """Whether `0,455` is one number with a decimal comma, or two whole numbers."""
    filled = [line.strip() for line in lines if line.strip()]
    first = next((i for i, line in enumerate(filled) if _COMMA_PAIR.fullmatch(line)), len(filled))
    rows = [line for line in filled[first:-1] if re.search("[0-9]", line)]
    pairs = list(filter(_COMMA_PAIR.fullmatch, rows))
    # One bad cell must not turn every decimal comma into a delimiter.
    if len(pairs) <= 0.9 * len(rows):
        return False
    if any(re.search(r",0[0-9]|^-0,|[eE]", pair) for pair in pairs):
        return True
    if first:
        return "," not in filled[first - 1]
    wholes = [int(pair.partition(",")[0]) for pair in pairs]
    if wholes == sorted(set(wholes)):
        return False  # an index or a time
    if n_leads not in (1, 2):
        reason = f'has rows like "{pairs[0]}", which may be one lead with a decimal comma, or two leads'
        raise ask(name, Question("leads", reason))
    return n_leads == 1


def _numeric_columns(rows: Rows) -> list[int]:
    values, texts = Counter[int](), Counter[int]()
    for row in rows:
        for column, cell in enumerate(row):
            if cell:
                (values if is_value(cell) else texts)[column] += 1
    usual_width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    # A column that is empty here may fill later, as when a lead is attached late.
    numeric = [column for column in range(usual_width) if values[column] >= texts[column]]
    return numeric if any(values[column] for column in numeric) else []


def _first_row(rows: Rows, numeric: Sequence[int]) -> int | None:
    def is_data(row: Sequence[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row) and row[column]]
        is_units_row = any(map(is_unit, cells)) or all(cell == "-" for cell in cells)
        return 2 * sum(map(is_value, cells)) > len(cells) and 2 * len(row) > len(numeric) and not is_units_row

    filled = [index for index, row in enumerate(rows) if any(row)]
    for index, following in zip(filled, [*filled[1:], *filled[-1:]], strict=True):
        # A lone number above the header is a title.
        if is_data(rows[index]) and (is_data(rows[following]) or all(map(is_value, rows[following]))):
            return index
    return None


def _with_quoted_breaks_joined(lines: list[str]) -> list[str]:
    """A spreadsheet's heading may hold a line break: `"Lead II<break>(mV)"`."""
    text = re.sub(r'"[^"]*"', lambda cell: cell[0].replace("\n", " "), "\n".join(lines))
    return text.split("\n") if lines and text.count('"') % 2 == 0 else lines


def _numbers_its_columns(rows: Rows) -> bool:
    """pandas and others head unnamed columns 0, 1, 2."""
    cells = [cell for cell in rows[0] if cell]
    if len(rows) < 3 or not any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1)):
        return False
    has_only_decimals = all(re.search("[.,]", row[-1]) for row in rows[1:])
    return has_only_decimals or not rows[0][0] or len(cells) > 3


def _header(
    above: list[str], dialect: Dialect, width: int, first_row: Sequence[str]
) -> tuple[list[str], list[str], list[str]]:
    """Labels, units and titles, from the filled lines above the numbers."""
    above = [line for line in above if re.search(r"[^-=_+|;,\s]", line)]
    blank = [""] * width
    rows = [_header_cells(line, dialect, first_row, width) for line in above[-2:]]
    if not rows or rows[-1] is None:
        return blank, blank, above
    if not _is_units_row(rows[-1]):
        return rows[-1], blank, above[:-1]
    if len(rows) == 2 and rows[0] is not None:
        return rows[0], rows[-1], above[:-2]
    # Alone above a column, V names the chest lead.
    return (rows[-1], blank, above[:-1]) if rows[-1] == ["V"] else (blank, rows[-1], above[:-1])


def _header_cells(line: str, dialect: Dialect, first_row: Sequence[str], width: int) -> list[str] | None:
    """One cell for each column, or None if the line is a title."""
    line = re.sub(r"^[#%]+ *(?=[^\s,;])", "", line)
    if re.match(r"\s*[\w .()/]+=|[^,;\t]*\w: ", line) or (width == 1 and re.search(r"[,;\t]\s*\S", line)):
        return None
    cells = _spaced_labels(line, width) if dialect.delimiter == SPACES else dialect.split(line)
    while len(cells) > width and not cells[-1]:
        cells.pop()
    has_trailing_blank = not first_row[-1]
    if (
        len(cells) == width - 1
        and not has_trailing_blank
        and (first_row[0] in ("0", "1") or is_date(first_row[0]))
    ):
        cells = ["", *cells]  # R leaves the index unnamed; a date may precede the time
    n_filled = sum(map(bool, cells))
    if len(cells) < width - has_trailing_blank or (
        n_filled == 1 and cells[0] and width > 1 + has_trailing_blank
    ):
        return None
    if len(cells) > width and dialect.delimiter == SPACES:
        return None
    return (cells + [""] * width)[:width]


def _spaced_labels(line: str, width: int) -> list[str]:
    """Labels may hold spaces themselves: `Time (s)  Lead II`."""
    words = Dialect(SPACES).split(line)
    wide_apart = [cell.strip("'\"") for cell in re.split(r"\t+| {2,}", line.strip())]
    phrase = r"(?i)(?:(?:e[ck]g|lead|elapsed) +)*\S+(?: +(?:[\[(][^\])]*[\])]|[mµμu]v\b))?"
    return next((c for c in (words, wide_apart, re.findall(phrase, line)) if len(c) == width), words)


def _is_units_row(cells: Sequence[str]) -> bool:
    def is_any_unit(cell: str) -> bool:
        words = cell.lower().strip("[]()").split()
        return is_unit(cell) or bool(words and (words[-1] in SECONDS_IN or ":ss" in cell.lower()))

    filled = [cell for cell in cells if cell and cell != "-" and not is_number(cell)]
    return bool(filled) and 2 * sum(map(is_any_unit, filled)) > len(filled)

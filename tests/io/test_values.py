"""Values and small tables as people type them."""

import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.io.labels import parse_units
from core.io.tables import read_table
from core.io.values import parse_names, parse_number, parse_rate, parse_seconds, parse_span

RIGHT = {
    parse_seconds: {
        90: [
            "90",
            " 90 s",
            "90s",
            "90 Sec.",
            "1:30",
            "01:30",
            "0:01:30",
            "1.5 min",
            "1 min 30 s",
            "９０",
            90,
        ],
        90.5: ["90,5", "90.5 s", "1:30,5", "90500 ms", datetime.timedelta(seconds=90.5)],
        3690: ["1:01:30", "61:30", "1h 1m 30s", "3 690", "3,690.0"],
    },
    parse_number: {-1234.5: ["−1234,5", "-1.234,5", "-1,234.5", "-1'234.5", "-1\u202f234,5", "-1.2345e3"]},
    parse_rate: {1000: ["1000", "1000 Hz", "1 kHz", "1e3", "1 000", 1000.0], 128.5: ["128,5hz"]},
    parse_span: {(60, 360.5): ["60-360.5", "1:00 – 6:00,5", "60 s to 360.5 s", "60..360.5"]},
    parse_units: {
        1000: ["uV", "µV", "μV", "[UV]", "microvolts", "1000"],
        0.001: ["V"],
        200.5: ["200,5", 200.5],
    },
}
WRONG = {
    parse_seconds: ["", "-5", "soon", "1:75", "1:5", "1,234", "nan", "inf", "1e999", "90 mV", "1.2.3", None],
    parse_number: ["1,234", "1_000", "0x10", "12 34", True],
    parse_rate: ["0", "-500", "fast", "1,000", "500 ms", float("nan")],
    parse_span: ["60", "360-60", "60-60", "1-2-3"],
    parse_units: ["mmHg", "0", "-200", ""],
    parse_names: ["", "I,,II"],
}


@pytest.mark.parametrize("parse", RIGHT)
def test_typed_values(parse):
    for value, texts in RIGHT[parse].items():
        assert [parse(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(("parse", "text"), [(parse, text) for parse in WRONG for text in WRONG[parse]])
def test_wrong_and_ambiguous_values_are_quoted_back(parse, text):
    with pytest.raises(InputError, match=f'^(The span )?"{text}"'):
        parse(text)


@given(st.integers(0, 863_999))
def test_every_spelling_of_a_time_gives_that_time(tenths):
    minutes, seconds = divmod(tenths / 10, 60)
    spellings = [
        f"{tenths / 10}",
        f"{tenths / 10} s".replace(".", ","),
        f"{minutes:.0f}:{seconds:04.1f}",
        f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:04.1f}",
        f"{minutes:.0f} min {seconds:.1f} s",
    ]
    assert [parse_seconds(text) for text in spellings] == pytest.approx([tenths / 10] * 5)


ROWS = [["id", "recording", "inflation_s"], ["Müller", "a b.hea", "90,5"], ["2", "c.hea", ""]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_a_list_in_any_encoding_and_punctuation(delimiter, encoding, tmp_path):
    lines = [delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row) for row in ROWS]
    (tmp_path / "list.csv").write_bytes("\r\n".join(["Cohort", "", *lines]).encode(encoding))
    assert read_table(tmp_path / "list.csv") == [["Cohort", "", ""], ["", "", ""], *ROWS]


def test_a_workbooks_cells_keep_their_places(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Patients")
    sheet["B2"], sheet["C2"], sheet["D2"] = 7, 90.5, datetime.time(0, 1, 30)
    book.save(tmp_path / "list.xlsx")
    assert read_table(tmp_path / "list.xlsx") == [[""] * 4, ["", "7", "90.5", "00:01:30"]]

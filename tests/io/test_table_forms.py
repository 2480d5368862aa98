"""A real PTB record in tables as people save them."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from core.io.table import body
from tests.io.checks import asked, assert_same, marks, read, refusal, warned
from tests.io.writers import labchart_block

HEADER = ("time_s", "II (mV)", "aVR (mV)", "V2 (mV)")
BEFORE_MIDNIGHT = datetime.datetime(2023, 12, 31, 23, 59, 58)


def seconds(k):
    return [f"{k / 1000:.3f}"]


def clock(pattern, start=BEFORE_MIDNIGHT):
    return lambda k: (start + datetime.timedelta(milliseconds=k)).strftime(pattern).split("|")


def table(x, head=(HEADER,), axis=seconds, cell="{:.4f}".format, sep=",", end="\n", decimal=".", tail=""):
    rows = [[*axis(k), *map(cell, row)] for k, row in enumerate(x.T.tolist())]
    rows = [[text.replace(".", decimal) for text in row] for row in rows]
    return "".join(sep.join(row) + end for row in (*head, *rows)) + tail


def timed(*labels):
    return [(*labels, *HEADER[1:])]


def save(folder, content):
    (folder / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "a.csv"


def in_microvolts(x, **form):
    head = [("Zeit [s]", "Lead II [µV]", "Ableitung aVR [µV]", "ECG v2 [µV]")]
    return table(x * 1000, **{"head": head, "cell": "{:.1f}".format} | form)


def frame(x):
    return pd.DataFrame(x.T, columns=HEADER[1:])


TITLES = [("Patient: Müller, Anna",), ("Recorded", "01/02/2024"), ("12",), ()]
FORMS = {
    "plain": table,
    **{
        encoding: lambda x, encoding=encoding: in_microvolts(x).encode(encoding)
        for encoding in (
            "utf-8",
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "cp1252",
            "cp1250",
            "cp850",
        )
    },
    "cp1251": lambda x: table(x, [("Время", "II", "aVR", "V2"), ("с", "мВ", "мВ", "мВ")]).encode("cp1251"),
    "semicolons": lambda x: table(x, sep=";"),
    "tabs": lambda x: table(x, sep="\t", end="\r\n"),
    "spaces": lambda x: table(x, sep=" "),
    "aligned": lambda x: table(x, sep="  ", cell="{:10.4f}".format),
    "bars": lambda x: table(x, sep=" | "),
    "old Mac lines": lambda x: table(x, end="\r"),
    "double spacing": lambda x: table(x, end="\r\r\n"),
    "closing delimiters": lambda x: table(x, sep=";", end=";\n"),
    "decimal commas": lambda x: table(x, sep=";", decimal=","),
    "decimal commas and tabs": lambda x: table(x, sep="\t", decimal=",").encode("utf-16"),
    "decimal commas and spaces": lambda x: table(x, sep=" ", decimal=","),
    "quoted decimal commas": lambda x: table(
        x, axis=lambda k: [f'"{k / 1000}"'], cell='"{:.4f}"'.format, decimal=","
    ),
    "thousands": lambda x: in_microvolts(x, sep="\t", cell="{:,.1f}".format),
    "exponents": lambda x: table(x, cell="{:.6E}".format),
    "typeset minus": lambda x: table(x).replace("-", "−"),
    "a declared delimiter": lambda x: "sep=;\n" + table(x, sep=";"),
    "titles": lambda x: table(x, [*TITLES, HEADER]),
    "titles padded by Excel": lambda x: table(
        x, [*((*t, "", "", "", "")[:4] for t in TITLES), HEADER], sep=";"
    ),
    "a commented header": lambda x: "# made by a script\n# " + table(x),
    "a units row": lambda x: table(x, [("Time", "II", "aVR", "V2"), ("s", "mV", "mV", "mV")]),
    "a units row of dashes": lambda x: table(x, [HEADER, ("-",) * 4]),
    "a units row with dashes": lambda x: table(x, [HEADER, ("s", "-", "-", "-")]),
    "line breaks in the header": lambda x: table(x, [[f'"{cell}"'.replace(" ", "\n") for cell in HEADER]]),
    "a stray byte": lambda x: b"M\xfcller\n" + in_microvolts(x).encode(),
    "a unit in a title": lambda x: table(x, [("Units: mV",), ("TIME", "ii", "AVR", "v2")]),
    "volts": lambda x: table(x / 1000, [("t", "II_V", "aVR/V", "V2 in V")], cell=repr),
    "a footer": lambda x: table(x, tail=",,,\n\nEnd of export\n\x1a"),
    "empty rows": lambda x: table(x).replace("\n1.000", "\n\n,,,\n  \n1.000"),
    "an empty first column": lambda x: table(x, [("", *HEADER)], lambda k: ["", *seconds(k)]),
    "an index": lambda x: table(x, timed("", "time_s"), lambda k: [str(k), *seconds(k)]),
    "R's index": lambda x: table(x, axis=lambda k: [f'"{k + 1}"', *seconds(k)]),
    "an index named i": lambda x: table(x, timed("i", "time_s"), lambda k: [str(k), *seconds(k)]),
    "times named x": lambda x: table(x, timed("x")),
    "times last": lambda x: frame(x).assign(seconds=np.arange(5000) / 1000).to_csv(index=False),
    "a rate in a title": lambda x: table(x, [("Sampling rate: 1000 Hz",), HEADER[1:]], lambda k: []),
    "-aVR": lambda x: table(x * [[1], [-1], [1]]).replace("aVR", "-aVR"),
    "numbered channels": lambda x: table(x, [("t", "CH1: II (mV)", "Ch2 aVR (mV)", "ECG3 (V2) [mV]")]),
    "milliseconds": lambda x: table(x, timed("Time (ms)"), lambda k: [str(k + 7000)]),
    "minutes": lambda x: table(x, timed("min"), lambda k: [f"{k / 60_000:g}"]),
    "Unix time": lambda x: table(x, timed("timestamp"), lambda k: [f"{1.7e9 + k / 1000:.3f}"]),
    "Unix nanoseconds": lambda x: table(x, timed("timestamp [ns]"), lambda k: [str(17 * 10**17 + k * 10**6)]),
    "few digits in the times": lambda x: table(x, axis=lambda k: [f"{98 + k / 1000:.5g}"]),
    "jitter": lambda x: table(x, axis=lambda k: [f"{(k + 0.15 * np.sin(k * k)) / 1000:.6f}"]),
    "clock across midnight": lambda x: table(x, timed("Time"), clock("%H:%M:%S.%f")),
    "clock with a decimal comma": lambda x: table(
        x, timed("Uhr"), clock("%H:%M:%S.%f"), sep=";", decimal=","
    ),
    "twelve-hour clock": lambda x: table(x, timed("Time"), clock("%m/%d/%Y %I:%M:%S.%f %p")),
    "ISO dates": lambda x: table(x, timed("when"), clock("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    "date and time apart": lambda x: table(x, timed("Date", "Time"), clock("%d/%m/%Y|%H:%M:%S.%f")),
    "Excel's mm:ss.0 across the hour": lambda x: table(
        x, timed("Time"), lambda k: [clock("%M:%S.%f")(k)[0][:7]]
    ),
    "pandas dates": lambda x: (
        frame(x).set_index(pd.date_range(BEFORE_MIDNIGHT, periods=5000, freq="ms")).to_csv()
    ),
    "pandas durations": lambda x: frame(x).set_index(pd.to_timedelta(np.arange(5000), "ms")).to_csv(),
    "a heart rate and intervals first": lambda x: table(
        x, timed("HR", "RR interval", "time_s"), lambda k: [str(70 + k % 3), str(800 - k % 7), *seconds(k)]
    ),
    "a row per lead": lambda x: frame(x).set_index(np.arange(5000) / 1000).T.to_csv(index_label="time_s"),
    **{
        f"PhysioNet's {name}": lambda x, name=name, unit=unit, axis=axis: table(
            x, [(f"'{name}'", "'II'", "'AVR'", "'V2'"), (f"'{unit}'", *["'mV'"] * 3)], axis
        )
        for name, unit, axis in [
            ("Elapsed time", "hh:mm:ss.mmm", lambda k: [f"'0:{k / 1000:06.3f}'"]),
            ("Time and date", "hh:mm:ss.mmm dd/mm/yyyy", clock("'[%H:%M:%S.%f %d/%m/%Y]'")),
            ("sample interval", "0.001 sec", lambda k: [str(k)]),
        ]
    },
    "rdsamp": lambda x: table(
        x,
        [("   Elapsed time", "     II", "    aVR", "     V2"), ("      (seconds)", *["   (mV)"] * 3)],
        sep="\t",
    ),
    "LabChart with decimal commas": lambda x: labchart_block(x, ["II", "aVR", "V2"]).replace(".", ","),
    **{
        f"AcqKnowledge {name}": lambda x, axis=axis, rows=rows, sep=sep: (
            "a.acq\n1 msec/sample\n3 channels\nECG II\nmV\nECG aVR\nmV\nECG V2\nmV\n"
            + table(x, rows, axis, sep=sep, end=f"{sep}\n")
        )
        for name, axis, rows, sep in [
            ("with times", seconds, [("sec", "CH1", "CH2", "CH3"), ("", *["5000"] * 3)], "\t"),
            ("without times", lambda k: [], [("CH1", "CH2", "CH40"), ["5000"] * 3], "\t"),
            (
                "as CSV",
                lambda k: [str(k)],
                [("milliSec", "CH1", "CH2", "CH3"), ("", *["5000 samples"] * 3)],
                ",",
            ),
        ]
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_back_the_same_without_a_question_or_a_warning(form, three, tmp_path):
    reading = read(save(tmp_path, FORMS[form](three[0])))
    assert_same(reading, *three)
    assert reading.warnings == ()


BARE = {
    "no header": lambda x: table(x, (), lambda k: []),
    "no header, spaces and exponents": lambda x: table(x, (), lambda k: [], "{:.18e}".format, " "),
    "no header, an index": lambda x: table(x, (), lambda k: [str(k)]),
    "no header, decimal commas": lambda x: table(x, (), lambda k: [], sep=";", decimal=","),
    "pandas' numbered columns": lambda x: pd.DataFrame(x.T).to_csv(),
    "pandas' numbered columns, no index": lambda x: pd.DataFrame(x.T).to_csv(index=False),
    "names alone": lambda x: table(x, [("II", "aVR", "V2")], lambda k: []),
    "sample numbers": lambda x: table(x, [("'sample #'", "'II'", "'aVR'", "'V2'")], lambda k: [str(k)]),
    "times that may count samples": lambda x: table(x, [("time", "II", "aVR", "V2")], lambda k: [str(k)]),
    "an ambiguous rate": lambda x: table(x, [("fs = 1.000 Hz",), ("II", "aVR", "V2")], lambda k: []),
    "rows as leads": lambda x: pd.DataFrame(x).to_csv(index=False, header=False),
}


@pytest.mark.parametrize("form", BARE)
def test_a_table_without_rate_and_unit_asks_and_then_reads_back_the_same(form, three, tmp_path):
    path = save(tmp_path, BARE[form](three[0]))
    assert asked(path) == ["fs_hz", "units"]
    assert_same(read(path, fs_hz=1000, units="mV", leads=three[1]), *three)


@pytest.mark.parametrize("fs_hz", [125, 128, 250, 256, 257, 360, 500, 512, 977, 1024, 2000])
def test_times_rounded_to_a_millisecond_give_the_exact_rate(fs_hz, three, tmp_path):
    assert_same(read(save(tmp_path, table(three[0], axis=lambda k: [f"{k / fs_hz:.3f}"]))), *three, fs_hz)


@pytest.mark.parametrize("fs_hz", [360, 1000])
@pytest.mark.parametrize("axis", ["time_s", "sample"])
def test_dropped_rows_and_empty_cells_stay_gaps(axis, fs_hz, three, tmp_path, monkeypatch):
    monkeypatch.setattr(body, "_BATCH_CHARACTERS", 10_000)  # so that batches meet inside the file
    expected_mv, dropped = three[0].copy(), [17, 3500, 3502, *range(1000, 1900)]
    expected_mv[:, dropped] = expected_mv[0, 0] = expected_mv[2, 40:60] = np.nan
    places = np.round(np.arange(5000) / fs_hz, 3) if axis == "time_s" else np.arange(5000)
    text = frame(expected_mv).set_index(places).drop(places[dropped]).to_csv(index_label=axis)
    reading = read(save(tmp_path, text), fs_hz=fs_hz if axis == "sample" else None)
    assert_same(reading, expected_mv, three[1], fs_hz)
    assert warned(reading, "903 samples are missing")


def test_a_repeated_row_and_a_row_without_its_time_shift_nothing(three, tmp_path):
    lines = table(three[0]).replace("\n2.000,", "\n,").splitlines(keepends=True)
    reading = read(save(tmp_path, "".join(lines[:1000] + lines[999:4000] + lines[3999:])))
    assert_same(reading, *three)
    assert warned(reading, "2 rows repeat the time")


def test_a_first_sample_of_0_is_not_a_header(three, tmp_path):
    lead_mv = three[0][:1] - three[0][0, 0]
    text = table(lead_mv, [("II (mV)",)], lambda k: []).replace("0.0000", "0", 1)
    assert_same(read(save(tmp_path, text), fs_hz=1000), lead_mv, ["II"])


@pytest.mark.parametrize("word", ["", "NaN", "NA", "#N/A", "-", "null", "inf", "-32768"])
def test_words_for_a_missing_sample(word, three, tmp_path):
    expected_mv = three[0].copy()
    expected_mv[0, [0, 2500, 4999]] = np.nan
    text = frame(expected_mv).to_csv(index=False, na_rep=word)
    assert_same(read(save(tmp_path, text), fs_hz=1000), expected_mv, three[1])


def test_one_column_with_decimal_commas_or_with_gaps(three, tmp_path):
    lead_mv = three[0][:1].copy()
    text = table(lead_mv, (), lambda k: [], decimal=",")
    assert_same(read(save(tmp_path, text), fs_hz=1000, units="mV"), lead_mv, ["ECG"])
    volts = table(lead_mv / 1000, [("I (V)",)], lambda k: [], "{:g}".format, decimal=",")
    assert_same(read(save(tmp_path, volts), fs_hz=1000), lead_mv, ["I"])
    lead_mv[0, 100] = np.nan
    text = pd.DataFrame({"MLII": lead_mv[0]}).to_csv(index=False)
    assert_same(read(save(tmp_path, text), fs_hz=1000, units="mV"), lead_mv, ["MLII"])


def test_two_whole_numbers_or_one_with_a_decimal_comma_is_asked(three, tmp_path):
    counts = np.round(three[0][:2] * 200 + 1024)
    path = save(tmp_path, table(counts, (), lambda k: [], "{:.0f}".format))
    assert asked(path, fs_hz=1000, units=200) == ["leads"]
    assert_same(read(path, fs_hz=1000, units=200, leads="I,II"), counts / 200, ["I", "II"])


@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ",")])
def test_three_decimals_beside_whole_milliseconds_are_not_thousands(sep, decimal, three, tmp_path):
    raised_mv = np.round(three[0] + 3, 3)
    text = table(raised_mv, timed("ms"), lambda k: [str(k)], "{:.3f}".format, sep, decimal=decimal)
    assert_same(read(save(tmp_path, text)), raised_mv, three[1])


@pytest.mark.parametrize("mark", [",", "."])
def test_whole_numbers_with_a_thousands_mark(mark, three, tmp_path):
    counts = np.round(three[0] * 1000 + 1000)
    text = table(counts, [("II", "aVR", "V2")], lambda k: [], "{:,.0f}".format, ";").replace(",", mark)
    assert_same(read(save(tmp_path, text), fs_hz=1000, units="uV"), counts / 1000, three[1])


def test_decimal_commas_that_first_appear_after_a_flat_start(three, tmp_path):
    signals_mv = np.hstack([np.zeros((3, 4000)), np.round(three[0], 3)])
    text = table(signals_mv, [HEADER[1:]], lambda k: [], "{:g}".format, ";", decimal=",")
    assert_same(read(save(tmp_path, text), fs_hz=1000), signals_mv, three[1])


def test_a_watchs_export(three, tmp_path):
    titles = 'Name,Anna\nDate of Birth,"Jan 2, 1960"\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV\n\n'
    text = titles + table(three[0][:1] * 1000, (), lambda k: [])
    assert_same(read(save(tmp_path, text)), three[0][:1], ["I"], 512)


def test_an_event_column_and_labcharts_comments_become_events(three, tmp_path):
    notes = {1500: "balloon inflation", 4500: "deflation"}
    text = table(three[0], timed("time_s", "event"), lambda k: [*seconds(k), notes.get(k, "")])
    block = labchart_block(*three, {k: f"\t#* {note} " for k, note in notes.items()})
    for content in (text, block):
        reading = read(save(tmp_path, content))
        assert_same(reading, *three)
        assert marks(reading) == [(1.5, "inflation"), (4.5, "deflation")]


def test_labchart_blocks_are_not_joined(three, tmp_path):
    path = save(tmp_path, labchart_block(*three) + labchart_block(2 * three[0], three[1]))
    assert asked(path) == ["part"]
    assert_same(read(path, part="2"), 2 * three[0], three[1])


@pytest.mark.parametrize(
    "time_of",
    [
        lambda k: BEFORE_MIDNIGHT + datetime.timedelta(milliseconds=2 * k),
        lambda k: (BEFORE_MIDNIGHT + datetime.timedelta(milliseconds=2 * k)).time(),
        lambda k: datetime.timedelta(milliseconds=2 * k),
    ],
    ids=["dates", "times of day", "durations"],
)
def test_excels_own_times(time_of, three, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", *HEADER[1:]])
    for k, row in enumerate(three[0].T[:1500].tolist()):
        book.active.append([time_of(k), *row])
    book.save(tmp_path / "a.xlsx")
    assert_same(read(tmp_path / "a.xlsx"), three[0][:, :1500], three[1], 500)


def stacked(x, names):
    rows = [(k / 250, name, value) for k in range(5000) for name, value in zip(names, x[:, k], strict=True)]
    return pd.DataFrame(rows, columns=["time", "lead", "mV"])


DOUBTFUL = {
    "text in a cell": (lambda x: table(x).replace("\n4.000,", "\n4.000,x"), "Line 4002 of a.csv has"),
    "a spreadsheet's error": (
        lambda x: table(x, [HEADER[1:]], lambda k: []).replace("\n", "\n#DIV/0!,0,0\n", 1) + "0,0,0\n",
        '"#DIV/0!" in column 1',
    ),
    "accountants' negatives": (
        lambda x: table(x, cell=lambda value: f"({-value})" if value < 0 else f"{value}"),
        'cells like "(0.229)" in column 2',
    ),
    "a time for each channel": (
        lambda x: table(x[:1], [("Time", "I", "Time", "II")], lambda k: [f"{k / 100}", "0.1", *seconds(k)]),
        "several columns of times",
    ),
    "two recordings": (lambda x: table(x) + table(x, ()), "goes backward at line 5002"),
    "a cell too many": (lambda x: table(x).replace("\n4.000,", "\n4.000,1,"), "Line 4002 of a.csv has more"),
    "a cell too few": (
        lambda x: table(x, sep=" ").replace("\n4.000 ", "\n"),
        "Line 4002 of a.csv has too few",
    ),
    "commas for both purposes": (lambda x: table(x, decimal=","), "4 names in its header but 8 cells"),
    "a column too few": (lambda x: table(x[:2]), "4 names in its header but 3 cells"),
    "leads stacked by time": (lambda x: stacked(x[:2], ["I", "II"]).to_csv(index=False), "stacks"),
    "leads stacked by number": (lambda x: stacked(x[:2], [1, 2]).to_csv(index=False), "stacks"),
    "leads stacked in turn": (
        lambda x: stacked(x[:2], ["I", "II"]).sort_values("lead")[["lead", "mV"]].to_csv(index=False),
        "stacks",
    ),
}


@pytest.mark.parametrize("form", DOUBTFUL)
def test_a_table_that_could_be_misread_is_refused(form, three, tmp_path):
    write, cause = DOUBTFUL[form]
    assert cause in refusal(save(tmp_path, write(three[0])), fs_hz=1000, units="mV")


def test_uneven_times_and_a_title_that_contradicts_the_times_ask_for_the_rate(three, tmp_path):
    uneven = save(tmp_path, table(three[0], axis=lambda k: [f"{(k + k * k / 5000) / 1000:.6f}"]))
    assert asked(uneven) == ["fs_hz"]
    assert warned(read(uneven, fs_hz=1000), "times are uneven")
    contradicted = save(tmp_path, table(three[0], [("Sampling rate: 500 Hz",), HEADER]))
    assert "states 500 Hz, but its times give 1000 Hz" in refusal(contradicted)

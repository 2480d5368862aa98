import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from ecg_dashboard.cohort.finding import read_source
from ecg_dashboard.cohort.manifest import read_manifest

HEADER = "id,recording,control,inflation_s,deflation_s,artery,sex,age,prior_mi"
PLAIN = f"{HEADER}\n007,a/ä.hea,a/rest.hea,30,90.5,prox LAD,f,61,no\n8,b.edf,,0,,RCA,,,inferior\n"
EXPECTED = [
    ("007", "a/ä.hea", "a/rest.hea", 30, 90.5, "LAD", "proximal", "female", 61, False),
    ("8", "b.edf", None, 0, None, "RCA", None, None, None, True),
]


def read(folder, text, encoding="utf-8", **options):
    (folder / "study.csv").write_bytes(text.encode(encoding))
    return read_manifest(folder / "study.csv", **options)


def understood(source, folder):
    assert not any(patient.problem or patient.warnings for patient in source.patients)
    return [
        (
            p.id,
            *(path and Path(path).relative_to(folder).as_posix() for path in (p.recording, p.control)),
            *(p.inflation_s, p.deflation_s, p.artery, p.segment, p.sex, p.age, p.prior_mi),
        )
        for p in source.patients
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace("90.5", "90,5"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Our study, 2024\n\n" + PLAIN.replace("\n8", "\n,,,,,,,,\n\n8") + "\n\n",
        PLAIN.replace(",f,61,no", ",Female.,61 years,No.") + "Total,,,30,90.5\n---\n",
        PLAIN.replace(",", " , ").replace("a/", "a\\"),
        PLAIN.replace(
            HEADER, "Patient ID,File,Baseline,Inflation (s),Deflation time,Vessel,Gender,Age,Prior MI"
        ),
        PLAIN.replace(HEADER, HEADER.upper() + "\n,,,s,s,,,years,"),
        PLAIN.replace("inflation_s", "inflation [min]").replace(",30,90.5", ",0.5,1:30.5"),
        PLAIN.replace(",30,90.5", ',30 s,"90,5"').replace("RCA,,", "right coronary,?,n/a"),
        "".join(f"{index},{line}\n" for index, line in zip(("", 0, 1), PLAIN.splitlines(), strict=True)),
        "".join(
            f"{line},{more}\n" for more, line in zip(("study", "x", "x"), PLAIN.splitlines(), strict=True)
        ),
    ],
)
def test_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert understood(read(tmp_path, text, encoding), tmp_path) == EXPECTED


def test_reads_a_workbook_with_numbers_and_times(tmp_path):
    book = openpyxl.Workbook()
    first = ["007", "a/ä.hea", "a/rest.hea", datetime.time(0, 0, 30), 90.5, "prox LAD", "F", 61, False]
    for cells in (["Title"], HEADER.split(","), first, [8, "b.edf", None, 0, None, "rca", None, None, True]):
        book.active.append(cells)
    book.save(tmp_path / "list.xlsx")
    assert understood(read_source(tmp_path), tmp_path) == EXPECTED


def test_reads_the_optional_columns_and_names_the_unused(tmp_path):
    header = "id;recording;control2;segment;fs_hz;units;leads;periods;simulated;weight"
    source = read(
        tmp_path, f'{header}\na;a.csv;b.csv;Dist;1 kHz;uV;I,II;"supine=0-60; tilted=2:00-3:00";yes;80\n'
    )
    (p,) = source.patients
    assert (Path(p.control2).name, p.segment, p.fs_hz, p.units) == ("b.csv", "distal", 1000, "uV")
    assert (p.leads, p.periods, p.simulated) == (["I", "II"], {"supine": (0, 60), "tilted": (120, 180)}, True)
    assert '"weight"' in source.notes[0]


def test_an_unusable_row_fails_alone_and_a_doubtful_description_is_unknown(tmp_path):
    rows = ["a,a.hea,,soon", "b,,rest.hea", 'c,c.hea,,"1,234"', ",d.hea,,,,graft,x,200,perhaps"]
    a, b, c, d = read(tmp_path, "\n".join([HEADER, *rows])).patients
    assert "Row 2, inflation_s" in a.problem and "Row 3 names no recording" in b.problem
    assert "could mean 1234 or 1.234" in c.problem
    assert (d.id, d.problem, d.artery, d.sex, d.age, d.prior_mi) == ("row 5", "", "graft", None, None, None)
    assert [warning.partition(":")[0] for warning in d.warnings] == [
        "Row 5, sex",
        "Row 5, age",
        "Row 5, prior_mi",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,I,II\n0,1,2\n", "not a manifest"),
        (HEADER, "lists no patients"),
        ("id,recording\na,a.hea\nb,b.hea\na,c.hea", "rows 2 and 4"),
        ("id,recording,Recording\na,a.hea,b.hea", "two columns for recording"),
    ],
)
def test_an_unusable_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_file_is_found_however_its_accents_are_stored(tmp_path):
    (tmp_path / "u\N{COMBINING DIAERESIS}.hea").touch()
    (patient,) = read(tmp_path, "id,recording\na,ü.hea").patients
    assert Path(patient.recording).exists()


def test_an_uploaded_manifest_may_name_only_its_own_files(tmp_path):
    (home := tmp_path / "upload").mkdir()
    text = f"id,recording\na,../a.hea\nb,{tmp_path / 'b.hea'}\nc,x/../c.hea\n"
    problems = [patient.problem for patient in read(home, text, confine_to=home).patients]
    assert ["outside the upload" in problem for problem in problems] == [True, True, False]


@given(
    st.lists(st.lists(st.text("a1 .:-/?=e\x00", max_size=6), min_size=8, max_size=8), min_size=1, max_size=4)
)
def test_every_row_stays_listed_whatever_its_cells_hold(tmp_path_factory, rows):
    lines = [",".join([f"p{index}", *cells]) for index, cells in enumerate(rows)]
    try:
        source = read(tmp_path_factory.getbasetemp(), "\n".join([HEADER, *lines]))
    except InputError as error:
        assert "\x00" in "".join(lines), error
    else:
        assert [patient.id for patient in source.patients] == [f"p{index}" for index in range(len(rows))]

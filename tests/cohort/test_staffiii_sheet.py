from pathlib import Path

import pytest

from core.errors import InputError
from ecg_dashboard.cohort.staffiii import read_staffiii
from ecg_dashboard.cohort.staffiii_layout import SELECTION_NAME, SHEET_NAME
from tests.cohort.staffiii_files import ROWS, write_sheet


def folder_of(tmp_path, rows=ROWS, change=lambda sheet: None, present=(7, 13, 63)):
    write_sheet(tmp_path, rows, change)
    (tmp_path / "data").mkdir(exist_ok=True)
    for number in present:
        (tmp_path / "data" / f"{number:03d}a.hea").touch()
    return tmp_path


def by_id(source):
    return {patient.id: patient for patient in source.patients}


def controls(patient):
    return [path and Path(path).stem for path in (patient.control, patient.control2)]


def test_takes_each_patient_from_the_sheet(tmp_path):
    source = read_staffiii(folder_of(tmp_path))
    found = [
        (
            p.id,
            Path(p.recording).stem,
            p.inflation_s,
            p.deflation_s,
            p.artery,
            p.segment,
            p.sex,
            p.age,
            p.prior_mi,
        )
        for p in source.patients
    ]
    assert found == [
        ("7", "007c", 15, 315, "LAD", "proximal-mid", "male", 66, False),
        ("13", "013c", 0, 170, "LCX", "distal", "male", 78, True),
        ("63", "063b", 0, 273, "RCA", "mid", "female", None, False),
    ]
    assert by_id(source)["63"].contrast_s == [342, 437]
    assert any("no recordings of them: 28" in note for note in source.notes)


def test_the_control_is_the_chosen_baseline_else_the_other(tmp_path):
    room, cath_lab = (by_id(read_staffiii(folder_of(tmp_path), choice)) for choice in ("room", "cathlab"))
    assert [controls(room[number]) for number in room] == [[None, None], ["013a", "013b"], ["063a", None]]
    assert controls(cath_lab["13"]) == ["013b", "013a"]
    assert "no room baseline" in room["63"].warnings[0] and not cath_lab["63"].warnings


def test_warns_of_the_patients_whose_leads_may_be_reversed(tmp_path):
    rows = {number: {"G": f"{number}c"} for number in (1, 2, 4, 5, 6, 89)}
    source = read_staffiii(folder_of(tmp_path, rows, present=rows))
    assert [p.id for p in source.patients if "reversed" in str(p.warnings)] == ["1", "4", "5", "6", "89"]


def test_a_patient_without_files_fails_unless_they_were_never_asked_for(tmp_path):
    folder = folder_of(tmp_path, present=(13, 63))
    assert "no file of this patient" in by_id(read_staffiii(folder))["7"].problem
    assert list(by_id(read_staffiii(folder, only=[13, 28]))) == ["13"]
    (folder / SELECTION_NAME).write_text("13")
    source = read_staffiii(folder)
    assert list(by_id(source)) == ["13", "63"]
    assert any("not downloaded: 7" in note for note in source.notes)


def test_records_without_a_row_are_listed_as_failed(tmp_path):
    assert "no row" in by_id(read_staffiii(folder_of(tmp_path, present=(7, 13, 63, 70))))["70"].problem


@pytest.mark.parametrize(
    ("cell", "value"),
    [("G12", "14c"), ("I12", "170"), ("D12", "yes")],
)
def test_one_odd_record_or_time_fails_its_patient_by_name(tmp_path, cell, value):
    patients = by_id(read_staffiii(folder_of(tmp_path, change=lambda sheet: sheet.__setitem__(cell, value))))
    assert f"cell {cell}: '{value}'" in patients["13"].problem
    assert not patients["7"].problem and not patients["63"].problem


@pytest.mark.parametrize(
    ("cell", "value", "field"),
    [
        ("H12", "LAD or RCA", "artery"),
        ("C12", "x", "sex"),
        ("B12", "old", "age"),
        ("AC12", "maybe", "prior_mi"),
    ],
)
def test_one_odd_description_is_named_and_left_unknown(tmp_path, cell, value, field):
    folder = folder_of(tmp_path, change=lambda sheet: sheet.__setitem__(cell, value))
    patient = by_id(read_staffiii(folder))["13"]
    assert f"cell {cell}: '{value}'" in patient.warnings[0]
    assert getattr(patient, field) is None and not patient.problem


@pytest.mark.parametrize(
    ("change", "where"),
    [
        (lambda sheet: sheet.insert_rows(1), "A11"),
        (lambda sheet: sheet.delete_rows(1), "A9"),
        (lambda sheet: sheet.insert_cols(1), "B10"),
        (lambda sheet: sheet.insert_cols(3), "E10"),
        (lambda sheet: sheet.insert_cols(8), "I11"),
        (lambda sheet: sheet.insert_cols(28), "AD11"),
        (lambda sheet: sheet.delete_cols(26), "AB11"),
        (lambda sheet: sheet.__setitem__("A12", 7), "A12"),
        (lambda sheet: sheet.__setitem__("A12", "thirteen"), "A12"),
    ],
)
def test_a_moved_layout_is_refused_with_its_place(tmp_path, change, where):
    with pytest.raises(InputError, match=rf"differs from the STAFF III layout.*\b{where}\b"):
        read_staffiii(folder_of(tmp_path, change=change))


def test_a_damaged_sheet_or_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no records"):
        read_staffiii(folder_of(tmp_path, present=()))
    (tmp_path / SHEET_NAME).write_bytes(b"<html>")
    with pytest.raises(InputError, match="cannot be opened"):
        read_staffiii(tmp_path)

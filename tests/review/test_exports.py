import io
import json
import re
import zipfile
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
import wfdb

from core.recording import Event, Recording
from core.results import Note
from ecg_dashboard.exports.case_files import CaseFiles
from ecg_dashboard.pages.export_menu import DOWNLOADS
from ecg_dashboard.workspace.portable import InputFile, PortableCase, from_workspace
from tests.cases import ptb_recordings


def download(client, case, name, **query):
    response = client.get(f"/api/export/{name}", query_string={"case": case.id, **query}, buffered=True)
    assert response.status_code == 200, response.text
    return response


def all_text(content):
    """What a file says, with zips and workbooks unpacked."""
    if not content.startswith(b"PK"):
        return content.decode("latin-1")
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        dates = [f"{datetime(*member.date_time):%Y-%m-%d}" for member in packed.infolist()]
        names = [name for name in packed.namelist() if not name.endswith(".npy")]
        return " ".join([*dates, *(all_text(packed.read(name)) for name in names)])


@pytest.fixture(scope="module")
def short_case(workspace):
    """Small enough to write in every format often. It is labelled simulated only for these tests."""
    part = ptb_recordings()[1].span(0, 20)
    study = Recording(
        part.signals_mv[[1, 8]],
        part.fs_hz,
        ["=µ+1", "V3"],
        name="Okonkwo_1951",
        simulated=True,
        events=[Event(3, "note", "Mr Okonkwo coughs")],
        notes=["Warning: Okonkwo_1951.dat is cut off."],
    )
    case = workspace.add_case("<b>Okonkwo</b>", study, study_checksums={"Okonkwo_1951.dat": "c" * 64})
    workspace.analyze(case)
    return case


@pytest.mark.parametrize("name", ["windows", "beats", "summary"])
def test_csv_holds_the_corrected_tables_exactly(client, workspace, corrected_case, name):
    content = download(client, corrected_case, f"{name}.csv").data
    written = pd.read_csv(io.BytesIO(content), dtype=str)
    table = getattr(workspace.result(corrected_case), name)
    assert list(written.columns) == list(table.columns)
    for column in table.select_dtypes("number"):
        np.testing.assert_array_equal(written[column].astype(table[column].dtype), table[column])


def test_provenance_names_inputs_settings_and_the_corrections_in_force(client, corrected_case):
    response = download(client, corrected_case, "provenance.json")
    provenance = json.loads(response.data)
    assert provenance["name"] == "=1+1 <b>Okonkwo</b>"
    assert provenance["inputs"][1] == {"recording": "study", "file": "Okonkwo_1951.dat", "sha256": "b" * 64}
    assert provenance["settings"] == corrected_case.settings.to_dict()
    assert [made["kind"] for made in provenance["corrections"]] == ["move_mark"]
    assert response.headers["Content-Disposition"] == "attachment; filename=1-1-b-Okonkwo-b-provenance.json"


def test_annotations_read_back_with_the_corrected_marks(client, workspace, corrected_case, tmp_path):
    zipfile.ZipFile(io.BytesIO(download(client, corrected_case, "annotations.zip").data)).extractall(tmp_path)
    marks = wfdb.rdann(str(tmp_path / "study"), "marks")
    read = pd.DataFrame(
        {name: getattr(marks, name) for name in ("sample", "symbol", "chan", "num", "aux_note")}
    )
    leads = [note.split(": ")[1] for note in read.aux_note[read.symbol == '"']]
    assert marks.fs == 1000
    assert leads == [*corrected_case.study.leads, "PC1"]
    beats = workspace.result(corrected_case).beats
    for lead in ("PC1", "V2"):
        own = beats[(beats.recording == "study") & (beats.lead == lead)]
        for column, which in {
            "qrs_on_s": "symbol == '(' and num == 1",
            "qrs_end_s": "symbol == ')' and num == 1",
            "t_on_s": "symbol == '(' and num == 2",
            "t_peak_s": "symbol == 't'",
            "t_end_s": "symbol == ')' and num == 2",
        }.items():
            samples = read[read.chan == leads.index(lead)].query(which)["sample"]
            assert len(samples) > 100
            np.testing.assert_allclose(samples / 1000, own[column].dropna(), atol=0.000501, rtol=0)
    labels = wfdb.rdann(str(tmp_path / "control"), "beats")
    control = beats[(beats.recording == "control") & (beats.lead == "PC1")]
    assert [symbol == "N" for symbol in labels.symbol if symbol != '"'] == control.normal.tolist()


def test_a_recording_without_beats_is_written_too(tmp_path):
    case = PortableCase(name="Flat", study=Recording(np.zeros((1, 5000)), 250.5, ["II"]))
    files = CaseFiles(case, case.analyze())
    files.write_annotations(tmp_path)
    files.write_workbook(tmp_path)
    marks = wfdb.rdann(str(tmp_path / "study"), "marks")
    assert (set(marks.symbol), marks.fs) == ({'"'}, 250.5)
    assert openpyxl.load_workbook(tmp_path / "results.xlsx")["beats"].max_row == 1


def test_workbook_keeps_a_leads_name_as_text_and_its_values_as_numbers(client, workspace, short_case):
    book = openpyxl.load_workbook(io.BytesIO(download(client, short_case, "results.xlsx").data))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    header, *rows = book["beats"].values
    written = pd.DataFrame(rows, columns=header).query("lead == '=µ+1'")
    expected = workspace.result(short_case).beats.query("lead == '=µ+1'")
    assert len(written) > 20
    np.testing.assert_allclose(written.st_mv, expected.st_mv, rtol=1e-15)
    assert dict(book["provenance"].values)["name"] == "<b>Okonkwo</b>"


@pytest.mark.parametrize("name", DOWNLOADS)
def test_each_file_says_simulated_and_can_leave_out_names_and_dates(client, short_case, name):
    named, unnamed = download(client, short_case, name), download(client, short_case, name, names="no")
    assert "Okonkwo" in named.headers["Content-Disposition"]
    assert name.endswith(".csv") or "Okonkwo" in all_text(named.data)
    assert unnamed.headers["Content-Disposition"] == f"attachment; filename=simulated-{name}"
    text = all_text(unnamed.data)
    assert "Okonkwo" not in text
    assert f"{datetime.now(UTC):%Y-%m-%d}" not in text
    assert re.search(r'Simulated|"simulated": true|,simulated\r\n.*,True\r', text)


def test_names_leave_the_engines_notes_but_numbers_stay(workspace, corrected_case):
    case = from_workspace(workspace, corrected_case)
    case = replace(case, study=replace(case.study, name="100"), inputs=(InputFile("study", "100.dat", ""),))
    note = Note("file", "100.dat holds 100 s of 1100.")
    files = CaseFiles(case, replace(workspace.result(corrected_case), notes=(note,))).without_names()
    assert files.analysis.notes[0].text == "[name] holds 100 s of 1100."
    assert {entry.made_at for entry in files.case.log} == {""}


def test_an_unknown_file_or_case_is_refused(client, corrected_case):
    assert client.get(f"/api/export/workspace.sqlite?case={corrected_case.id}").status_code == 404
    assert client.get("/api/export/beats.csv?case=gone").status_code == 400

import re
from dataclasses import replace

import pytest

from core.corrections import ExcludeSpan, describe
from ecg_dashboard import findings
from ecg_dashboard.exports.provenance import provenance
from ecg_dashboard.figures import theme
from ecg_dashboard.report import case_report
from ecg_dashboard.workspace.corrections import LogEntry
from ecg_dashboard.workspace.portable import InputFile, PortableCase
from tests.explore.kinds_of_case import KINDS, MARKUP, analysis_of, recordings

CHECKSUM = "ab12" * 16
EXCLUSION = ExcludeSpan("study", 30, 35)
LOG = (LogEntry(1, "2024-03-05T10:00:00+00:00", "correct", EXCLUSION), LogEntry(2, "", "undo", target=1))


def report_of(kind, name="A case", *, names=True, log=(), notes=()):
    """The report without the plotting library's own text."""
    study, control = recordings(kind)
    inputs = (InputFile("study", "jane_doe.edf", CHECKSUM),)
    case = PortableCase(name=name, study=replace(study, notes=notes), control=control, inputs=inputs, log=log)
    case = case if names else case.without_names()
    analysis = analysis_of(kind)
    return case_report(analysis, case.study, provenance(case, analysis), case.log).split("</main>")[0]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_case_has_a_whole_report(kind):
    report = report_of(kind)
    titles = re.findall(r"<h2>(.+?)</h2>", report)
    assert {"Findings", "Quality", "Corrections", "Settings", "Inputs and versions"} <= set(titles)
    assert theme.rich(findings.sentence(analysis_of(kind))) in report
    assert "For research, not diagnosis" in report and CHECKSUM in report
    assert ("Simulated" in report) == (kind != "no beats")
    assert not re.search(r"\bnan\b", report)


def test_the_lead_table_holds_the_summary():
    row = analysis_of("usual").summary.set_index(["lead", "marker"]).loc["V3", "d_w_ms"]
    cells = re.findall(r"<td[^>]*>(.*?)</td>", re.search(r"<tr><td>V3</td>.*", report_of("usual"))[0])
    assert cells[1:3] == [f"{row.delta:+.2f}", f"{row.sigma_control:.2f}"]
    assert cells[3].rstrip("*") == f"{row.r:.1f}"


def test_corrections_are_listed_with_their_state():
    report = report_of("usual", log=LOG)
    assert re.search(rf"2024-03-05 10:00 UTC</td><td>{re.escape(describe(EXCLUSION))}</td><td>Undone", report)


def test_names_and_dates_can_be_left_out():
    named, unnamed = (report_of("usual", "Jane Doe", names=names, log=LOG) for names in (True, False))
    for telling in ("Jane Doe", "jane_doe", "2024-03-05", "UTC"):
        assert telling in named and telling not in unnamed
    assert CHECKSUM in unnamed


def test_a_doubt_about_the_file_stands_among_the_findings():
    report = report_of("usual", notes=["Warning: Check the unit.", "ABP was set aside."])
    first, rest = report.split("<h2>Time courses</h2>")
    assert "Warning: Check the unit." in first and "ABP was set aside." in rest


def test_names_stay_text():
    report = report_of("one lead", "</title><script>1</script>")
    assert "<script>" not in report and MARKUP not in report
    assert "&lt;/title&gt;&lt;script&gt;1&lt;/script&gt;" in report

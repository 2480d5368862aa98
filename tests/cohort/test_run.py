"""Running a cohort: what it shares with the dashboard, and what it does again after a change or a stop."""

import zipfile
from dataclasses import replace

import pytest

import core.analysis
from core.corrections import SetOcclusion
from core.errors import InputError
from core.io.reading import read_file
from ecg_dashboard.cohort import jobs
from ecg_dashboard.cohort.demo import demo_members
from ecg_dashboard.cohort.finding import read_source, save_source
from ecg_dashboard.cohort.patient import DELETED
from ecg_dashboard.cohort.results import NOT_RUN, cohort_results
from ecg_dashboard.cohort.run import run_cohort
from ecg_dashboard.intake import uploads
from ecg_dashboard.workspace import Workspace, cohorts, corrections
from tests.cohort.ptb_study import DEFLATION_S, INFLATION_S, write_study


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def analyzed(monkeypatch):
    """The name of each recording that the engine is given from now on."""
    names, analyze = [], core.analysis.analyze

    def counted(study, **options):
        names.append(study.name)
        return analyze(study, **options)

    monkeypatch.setattr(core.analysis, "analyze", counted)
    return names


def run(workspace, manifest, **options):
    """As the command does, but in this process."""
    cohort = save_source(workspace, read_source(manifest), afresh=True)
    run_cohort(workspace, cohort.id, processes=0, **options)
    return cohort.id


def patients(workspace, cohort_id):
    return cohort_results(workspace, cohort_id).tables["patients"].set_index("id")


def r_d(analysis):
    return analysis.summary.query("lead == 'PC1' and marker == 'd_w_ms'").r.item()


def test_a_run_goes_on_where_it_was_interrupted(workspace, tmp_path, analyzed):
    manifest = write_study(tmp_path, ["p3", "p4"])

    def interrupt(stage, fraction):
        if fraction:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(workspace, manifest, progress=interrupt)
    (cohort,) = cohorts.every(workspace)
    assert list(patients(workspace, cohort.id).reason) == ["", NOT_RUN]
    assert run(workspace, manifest) == cohort.id
    assert list(patients(workspace, cohort.id).status) == ["ok", "ok"]
    assert analyzed == ["p3", "p4"] and len(workspace.cases()) == 2


def test_cases_results_and_corrections_are_those_of_the_dashboard(workspace, tmp_path, analyzed):
    manifest = write_study(tmp_path, ["p3", "p4"])
    recordings = [read_file(tmp_path / name).recording for name in ("p3.hea", "p3_rest.hea")]
    own = workspace.add_case(
        "Mine", *recordings, inflation_s=INFLATION_S, deflation_s=DEFLATION_S, sex="male"
    )
    before = r_d(workspace.analyze(own))
    cohort_id = run(workspace, manifest)
    cases = cohort_results(workspace, cohort_id).cases
    assert cases["p3"].id == own.id and analyzed == ["p3", "p4"]
    assert list(patients(workspace, cohort_id).r_d) == [before, r_d(workspace.result(cases["p4"]))]

    corrections.add(workspace, own.id, SetOcclusion(INFLATION_S, DEFLATION_S - 30))
    assert patients(workspace, cohort_id).reason["p3"] == NOT_RUN, "the old number must not stay"
    corrected = patients(workspace, run(workspace, manifest)).loc["p3"]
    assert (corrected.occlusion_s, corrected.corrections) == (40, 1)
    assert corrected.r_d == r_d(workspace.result(own)) != before
    assert analyzed == ["p3", "p4", "p3"]

    workspace.delete_case(own.id)
    assert list(patients(workspace, cohort_id).reason) == [DELETED, ""]


def test_a_mended_file_and_a_changed_row_are_read_again(workspace, tmp_path):
    manifest = write_study(tmp_path, ["p4"])
    control = tmp_path / "p4_rest.dat"
    whole = control.read_bytes()
    control.write_bytes(bytes(len(whole)))
    manifest.write_text(manifest.read_text().replace("RCA", "dist RCA"))
    cohort_id = run(workspace, manifest)
    assert "No normal beat was found in the control" in patients(workspace, cohort_id).reason["p4"]
    control.write_bytes(whole)
    run_cohort(workspace, cohort_id)
    assert patients(workspace, cohort_id).status["p4"] == "ok"
    manifest.write_text(manifest.read_text().replace("dist RCA", "LAD"))
    assert list(patients(workspace, run(workspace, manifest)).loc["p4", ["artery", "segment"]]) == [
        "LAD",
        "unknown",
    ]


def test_each_awkward_row_has_its_own_reason(workspace, tmp_path):
    write_study(tmp_path, ["p3", "p4"])
    (tmp_path / "p3.dat").write_bytes((tmp_path / "p3.dat").read_bytes()[:800_000])
    (tmp_path / "bare.csv").write_text("0.1\n0.2\n" * 3000)
    rows = ["cut,p3,,30,100", "bare,bare.csv", "rest,p4,p4_rest,,,gone.hea,yes", "alone,p4,,30,100"]
    header = "id,recording,control,inflation_s,deflation_s,control2,simulated"
    (tmp_path / "manifest.csv").write_text("\n".join([header, *rows]))
    results = cohort_results(workspace, run(workspace, tmp_path / "manifest.csv"))
    found = results.tables["patients"].set_index("id")
    assert list(found.status) == ["failed", "failed", "ok", "ok"] and found.r_d.isna().all()
    reasons = ["p3.dat", "manifest's fs_hz", "No inflation", "no control"]
    assert [text for text, reason in zip(reasons, found.reason, strict=True) if text not in reason] == []
    assert "second control was left out" in found.warnings["rest"]
    assert "Simulated and real recordings are mixed" in results.warnings[0]


def test_a_preset_goes_into_the_cases_and_a_mix_is_named(workspace, tmp_path):
    cohort_id = run(workspace, write_study(tmp_path, ["p3", "p4"]), preset="published")
    results = cohort_results(workspace, cohort_id)
    assert results.preset == "published" and {case.settings.preset for case in workspace.cases()} == {
        "published"
    }
    case = results.cases["p3"]
    workspace.update_case(case.id, settings=replace(case.settings, preset="robust"))
    run_cohort(workspace, cohort_id)
    results = cohort_results(workspace, cohort_id)
    assert results.preset == "robust in 1, published in 1" and "different settings" in str(results.warnings)


def uploaded(workspace, tmp_path, members):
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as packed:
        for name, text in members.items():
            packed.writestr(name, text)
    upload_id = uploads.begin(workspace, [("study.zip", 1)])
    (tmp_path / "study.zip").rename(uploads.folder(workspace, upload_id) / "study.zip")
    return jobs.import_upload(workspace, {"upload": upload_id, "baseline": "room"}, lambda *_: None)


def test_an_upload_is_kept_as_long_as_its_cohort(workspace, tmp_path):
    def kept():
        return [
            path.name for folder in ("uploads", "studies") for path in workspace.folder(folder).rglob("*.*")
        ]

    with pytest.raises(InputError, match="The upload holds neither"):
        uploaded(workspace, tmp_path, {"notes.txt": "No table."})
    assert kept() == []
    cohort_id = uploaded(workspace, tmp_path, {"Trial/manifest.csv": "id,recording\na,a.hea"})
    run_cohort(workspace, cohort_id)
    assert (cohorts.get(workspace, cohort_id).name, kept()) == ("Trial", ["manifest.csv"])
    assert patients(workspace, cohort_id).reason["a"].startswith("Trial/a.hea does not exist")
    cohorts.delete(workspace, cohort_id)
    assert kept() == []


def test_deleting_a_cohort_spares_the_cases_of_another(workspace):
    (member,) = demo_members(workspace, lambda *_: None, count=1)
    assert demo_members(workspace, lambda *_: None, count=1) == [member]
    assert [case.simulated for case in workspace.cases()] == [True, True]
    demo = cohorts.save(workspace, "Demo", "demo", [member])
    cohorts.group_cases(workspace, "Other", [member.case_id])
    cohorts.delete(workspace, demo.id, with_cases=True)
    assert [case.id for case in workspace.cases()] == [member.case_id]

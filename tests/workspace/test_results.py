import shutil
from dataclasses import replace

import pandas as pd
import pytest

import core.storage
from core.analysis import analyze
from core.corrections import ExcludeLead
from core.settings import Settings
from ecg_dashboard.workspace import Workspace, corrections, results
from tests.cases import DEFLATION_S, INFLATION_S, add_ptb_case, ptb_recordings


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


def stages_run(compute):
    stages = []
    compute(lambda stage, fraction: stages.append(stage))
    return stages


def assert_same_tables(found, expected):
    for name in ("windows", "beats", "summary"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name), check_exact=True)


def test_the_result_is_the_engines_and_is_computed_once(workspace):
    case = add_ptb_case(workspace)
    assert workspace.result(case) is None
    assert stages_run(lambda progress: workspace.analyze(case, progress))

    results.forget()
    study, control = ptb_recordings()
    times = {"inflation_s": INFLATION_S, "deflation_s": DEFLATION_S}
    assert_same_tables(Workspace(workspace.root).result(case), analyze(study, control=control, **times))
    twin = add_ptb_case(workspace, "Another name")
    assert not stages_run(lambda progress: workspace.analyze(twin, progress))

    workspace.delete_case(twin.id)
    assert workspace.result(case) is not None
    workspace.delete_case(case.id)
    assert list(workspace.root.glob("cache/*")) == []


def test_a_damaged_or_deleted_cache_is_computed_again(workspace):
    case = add_ptb_case(workspace)
    first = workspace.analyze(case)
    for path in workspace.root.glob("cache/*/*"):
        with path.open("r+b") as file:
            file.seek(path.stat().st_size // 2)
            file.write(b"damage")
    results.forget()
    assert workspace.result(case) is None
    assert_same_tables(workspace.analyze(case), first)

    assert workspace.result(case) is not None
    shutil.rmtree(workspace.root / "cache")
    assert workspace.result(case) is None
    assert_same_tables(workspace.analyze(case), first)


def test_everything_that_a_result_depends_on_is_in_its_key(workspace, monkeypatch):
    study, control = ptb_recordings()
    case = add_ptb_case(workspace)
    one_sample_off = study.signals_mv.copy()
    one_sample_off[3, 70_001] += 0.001
    times = {"inflation_s": INFLATION_S, "deflation_s": DEFLATION_S}
    other_studies = [
        {"signals_mv": one_sample_off},
        {"fs_hz": 999},
        {"leads": study.leads[::-1]},
        {"simulated": True},
    ]
    changes = [
        {"inflation_s": 41},
        {"deflation_s": None},
        {"control": None},
        {"settings": Settings(preset="published")},
        {"sex": "female"},
        {"age": 30},
    ]
    variants = [
        case,
        *(replace(case, **change) for change in changes),
        *(
            workspace.add_case("Other", replace(study, **change), control, **times)
            for change in other_studies
        ),
    ]
    keys = [workspace.result_key(variant) for variant in variants]
    assert workspace.result_key(replace(case, name="Renamed", artery="LAD")) == keys[0]

    corrections.add(workspace, case.id, ExcludeLead("V2"))
    keys.append(workspace.result_key(case))
    assert workspace.result_key(case, corrected=False) == keys[0]
    monkeypatch.setattr(core.storage, "engine_version", lambda: "next")
    keys.append(workspace.result_key(case))
    assert len(set(keys)) == len(keys)

import pytest

from core.corrections import ExcludeSpan, MoveMark
from ecg_dashboard.workspace import Workspace, corrections
from tests.cases import add_ptb_case


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """Shared, so that the cases made in it share their cached stages."""
    return Workspace(tmp_path_factory.mktemp("review") / "workspace")


@pytest.fixture
def case(workspace):
    return add_ptb_case(workspace)


@pytest.fixture(scope="session")
def corrected_case(workspace):
    """With T ends moved, an exclusion undone, a window reviewed and an awkward name. Not to be changed."""
    checksums = {"Okonkwo_1951.hea": "a" * 64, "Okonkwo_1951.dat": "b" * 64}
    case = add_ptb_case(workspace, "=1+1 <b>Okonkwo</b>", study_checksums=checksums, artery="LAD", age=61)
    beats = workspace.analyze(case).beats.query("recording == 'study' and lead == 'PC1' and time_s > 85")
    beat = beats.dropna(subset="t_end_s").iloc[0]
    move = MoveMark("study", "PC1", "t_end", float(beat.time_s), float(beat.t_end_s) + 0.02, (80.0, 100.0))
    corrections.add(workspace, case.id, move)
    corrections.undo(
        workspace, case.id, corrections.add(workspace, case.id, ExcludeSpan("study", 10.0, 20.0))
    )
    corrections.set_reviewed(workspace, case.id, corrections.ReviewedWindow("study", "PC1", 90.0), True)
    workspace.analyze(case)
    return case


@pytest.fixture(scope="session")
def client(workspace):
    from ecg_dashboard.server import create_app

    return create_app(workspace).server.test_client()

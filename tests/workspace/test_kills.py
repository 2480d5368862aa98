"""A process killed before any one of its writes leaves the workspace as it was, or with the whole change."""

import subprocess
import sys

import numpy as np
import pytest

from core.corrections import ExcludeSpan
from ecg_dashboard.workspace import Workspace, corrections
from tests.servers import ROOT
from tests.workspace import killed_changes
from tests.workspace.killed_changes import CHANGES, noise


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("kills") / "workspace")
    case = workspace.add_case("Old", noise(1), noise(2))
    corrections.add(workspace, case.id, ExcludeSpan("study", 0, 1))
    workspace.shelf(case).put("result", {"d_w_ms": np.ones(3)})
    subprocess.run([sys.executable, "-m", killed_changes.__name__, workspace.root], cwd=ROOT, check=True)
    return workspace


def content(workspace):
    return [
        (
            case.name,
            [workspace.recording(case, role).signals_mv.tobytes() for role in ("study", "control")],
            corrections.active(workspace, case.id),
        )
        for case in workspace.cases()
    ]


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_whole_or_absent_wherever_it_is_killed(original, change):
    *killed, finished = map(Workspace, sorted(original.root.parent.glob(f"workspace {change} *")))
    before, after = content(original), content(finished)
    assert before != after and len(killed) > 5
    for workspace in killed:
        workspace.sweep()
        assert content(workspace) in (before, after), workspace.root
        assert len(list(workspace.root.rglob("*.npy*"))) == 2 * len(workspace.cases()), workspace.root
        assert set(workspace.root.glob("cache/*")) <= {
            workspace.shelf(own).folder for own in workspace.cases()
        }

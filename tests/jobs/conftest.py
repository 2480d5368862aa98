import pytest

from ecg_dashboard import jobs
from ecg_dashboard.jobs import local
from ecg_dashboard.workspace import Workspace


@pytest.fixture(scope="module")
def shared_workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("jobs"))
    yield workspace
    local.stop(workspace)


@pytest.fixture
def workspace(shared_workspace, monkeypatch):
    """Its runner has two slots, and serves a whole module."""
    monkeypatch.setenv("ECG_DASHBOARD_JOBS", "2")
    monkeypatch.delenv("ECG_DASHBOARD_REDIS_URL", raising=False)
    yield shared_workspace
    for job in jobs.unfinished(shared_workspace):
        jobs.cancel(shared_workspace, job.id)

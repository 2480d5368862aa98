"""The background jobs of the Cohort screen. Those that make a cohort return its id."""

from ecg_dashboard.cohort import run
from ecg_dashboard.cohort.patient import signature, stored
from ecg_dashboard.cohort.staffiii_layout import parse_patients
from ecg_dashboard.jobs.queue import Params
from ecg_dashboard.workspace import Workspace, cohorts
from ecg_dashboard.workspace.results import Progress


def run_cohort(workspace: Workspace, params: Params, progress: Progress) -> str:
    """Returns the signature of the state that it leaves."""
    run.run_cohort(workspace, params["cohort"], progress)
    return signature(stored(workspace, member) for member in cohorts.members(workspace, params["cohort"]))


def fetch_staffiii(workspace: Workspace, params: Params, progress: Progress) -> str:
    """Download into the workspace, and list everyone who is there by then as one cohort."""
    from ecg_dashboard.cohort.download import download_staffiii
    from ecg_dashboard.cohort.finding import save_source
    from ecg_dashboard.cohort.staffiii import read_staffiii

    folder = workspace.folder("staffiii")
    download_staffiii(folder, parse_patients(params["patients"]), progress=progress)
    return save_source(workspace, read_staffiii(folder, params["baseline"])).id


def make_demo(workspace: Workspace, params: Params, progress: Progress) -> str:
    from ecg_dashboard.cohort.demo import DEMO_NAME, demo_members

    members = demo_members(workspace, progress)
    return cohorts.save(workspace, DEMO_NAME, "demo", members, origin="demo").id

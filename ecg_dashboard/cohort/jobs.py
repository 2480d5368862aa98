"""The background jobs of the Cohort screen. Those that make a cohort return its id."""

from ecg_dashboard.cohort import run
from ecg_dashboard.cohort.patient import signature, stored
from ecg_dashboard.cohort.staffiii_layout import parse_patients
from ecg_dashboard.jobs.queue import Params
from ecg_dashboard.workspace import Workspace, cohorts, files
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


def import_upload(workspace: Workspace, params: Params, progress: Progress) -> str:
    """List the study in an upload: a manifest with its files, a STAFF III folder, or a zip of either."""
    from core.io.limits import Limits
    from core.io.locate import unpack
    from ecg_dashboard.cohort.finding import read_source, save_source
    from ecg_dashboard.intake import uploads

    upload = uploads.folder(workspace, params["upload"])
    home = workspace.folder(cohorts.UPLOADED_STUDIES) / upload.name
    arrived = list(upload.iterdir())
    try:
        if len(arrived) == 1 and arrived[0].suffix.lower() == ".zip":
            progress("Unpacking", 0)
            files.remove(home)  # a killed job may have left half of it
            unpack(arrived[0], home, Limits.from_environment())
        else:
            upload.rename(home)
        return save_source(workspace, read_source(home, baseline=params["baseline"], confine_to=home)).id
    except Exception:
        files.remove(home)
        raise
    finally:
        files.remove(upload)


def make_demo(workspace: Workspace, params: Params, progress: Progress) -> str:
    from ecg_dashboard.cohort.demo import DEMO_NAME, demo_members

    members = demo_members(workspace, progress)
    return cohorts.save(workspace, DEMO_NAME, "demo", members, origin="demo").id

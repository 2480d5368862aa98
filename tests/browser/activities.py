"""What users are in the middle of when something is killed."""

import zipfile
from dataclasses import dataclass

import pytest

from ecg_dashboard import jobs
from ecg_dashboard.cohort.patient import stored
from ecg_dashboard.workspace import Workspace, cohorts, corrections
from tests.cases import add_ptb_case
from tests.servers import wait_until
from tests.shared_data import data_path

expect = pytest.importorskip("playwright.sync_api").expect

PLOT = ".js-plotly-plot"
PATIENT = "Zebedee Quill"


def choose_files(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(paths)


def zip_of(folder, *records):
    """Three PTB records are enough for their reading to become a job."""
    path = folder / f"{PATIENT}.zip"
    with zipfile.ZipFile(path, "w") as packed:
        for record in records:
            for file in data_path("ptbdb").glob(f"{record}.*"):
                packed.write(file, f"{PATIENT}/{file.name}")
    return path


def open_review(page, url, case):
    page.goto(f"{url}/review?case={case.id}&lead=PC1&t=90")
    expect(page.locator(".review-paper")).to_have_attribute("aria-busy", "false")


def exclude_the_window(page):
    page.keyboard.press("x")


@dataclass
class Activity:
    """`start` leads the page to a job. `is_done` says whether that job's work is there."""

    page: object
    url: str
    workspace: Workspace

    def start_and_freeze(self, runners):
        """The job's process is paused before it gets the job, so that it is still running when killed."""
        running = len(jobs.unfinished(self.workspace))

        def all_standing_by():
            processes = [process for runner in runners for process in runner.job_processes()]
            return len(processes) == running + len(runners) and processes

        for process in wait_until(all_standing_by, "a process to stand by in each runner"):
            process.suspend()
        self.start()
        expect(self.page.locator(".job-running")).to_be_visible()
        return self

    def assert_says(self, cause):
        expect(self.page.locator(".job-failed")).to_contain_text(cause)
        expect(self.page.locator(".job-failed")).to_contain_text("Nothing stored was lost")
        assert not self.is_done()

    def assert_recovers(self):
        self.page.get_by_role("button", name="Try again").click()
        wait_until(self.is_done, f"{type(self).__name__} to succeed")
        self.page.close()


class Upload(Activity):
    def start(self):
        self.page.goto(f"{self.url}/cases")
        choose_files(self.page, zip_of(self.workspace.root.parent, "s0014lre", "s0299lre", "s0303lre"))

    def is_done(self):
        return self.page.get_by_role("button", name="Analyze", exact=True).is_visible()


class Analysis(Activity):
    def start(self):
        self.case = add_ptb_case(self.workspace, PATIENT, inflation_s=37)
        self.page.goto(f"{self.url}/explore?case={self.case.id}")

    def is_done(self):
        return self.workspace.result(self.case) is not None


class Correction(Activity):
    def start(self):
        self.case = add_ptb_case(self.workspace, PATIENT)
        self.workspace.analyze(self.case)
        open_review(self.page, self.url, self.case)
        exclude_the_window(self.page)

    def is_done(self):
        (logged,) = corrections.active(self.workspace, self.case.id)
        result = self.workspace.result(self.case)
        return result is not None and result.corrections == (logged,)


class CohortRun(Activity):
    def start(self):
        case = add_ptb_case(self.workspace, PATIENT, inflation_s=36)
        self.cohort = cohorts.group_cases(self.workspace, PATIENT, [case.id])
        self.page.goto(f"{self.url}/cohort?cohort={self.cohort.id}")

    def is_done(self):
        (member,) = cohorts.members(self.workspace, self.cohort.id)
        return stored(self.workspace, member).is_measured(self.workspace)

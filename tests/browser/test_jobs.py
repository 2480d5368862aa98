"""What the page says while a job runs, and when something under it fails. The server runs its own jobs."""

import psutil
import pytest

from ecg_dashboard import faults, jobs
from ecg_dashboard.jobs import queue
from ecg_dashboard.workspace import corrections
from tests.browser import activities
from tests.browser.activities import PLOT, Analysis, CohortRun, Correction, Upload, expect
from tests.cases import add_ptb_case
from tests.job_kinds import Gate, held
from tests.proxy import Proxy
from tests.servers import Server, wait_until

SLOTS = 4


@pytest.fixture(scope="module")
def own_server(browser, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("jobs"), {"ECG_DASHBOARD_JOBS": SLOTS})
    try:
        yield server.start()
    finally:
        server.kill()


@pytest.fixture
def server(own_server):
    if own_server.process.poll() is not None:
        own_server.start()
    own_server.workspace.cache.clear()
    yield own_server
    for job in jobs.unfinished(own_server.workspace):
        jobs.cancel(own_server.workspace, job.id)
    assert "Quill" not in own_server.log()


def half_written(workspace):
    return set(workspace.root.rglob("*.partial"))


def test_a_job_queues_outlasts_a_reload_and_can_be_cancelled(server, page, tmp_path, check_axe):
    case, gate = add_ptb_case(server.workspace), Gate.under(tmp_path)
    for slot in range(SLOTS):
        queue.enqueue(server.workspace, held, {"gate": str(gate.path), "slot": slot}, "Testing", None)
    wait_until(lambda: len(gate.arrivals()) == SLOTS, "all slots to be taken")
    status = page.locator(".job-status")
    page.goto(f"{server.url}/explore?case={case.id}")
    expect(status).to_contain_text("place 1 in the queue")

    page.get_by_role("button", name="Cancel").click()
    expect(status).to_have_text("Cancelled.")
    check_axe(page)
    page.get_by_role("button", name="Try again").click()
    expect(status).to_contain_text("place 1 in the queue")
    attempt = jobs.analysis_job(server.workspace, case).attempt

    page.reload()
    expect(status).to_contain_text("place 1 in the queue")
    gate.open()
    expect(page.locator(PLOT).first).to_be_visible()
    page.evaluate("ecg.reload()")
    expect(page.locator("body.loading")).to_have_count(0)
    with server.workspace.reading() as database:
        ran = database.execute("SELECT attempt FROM jobs WHERE case_id = ?", [case.id]).fetchall()
    assert [row["attempt"] for row in ran] == [attempt], "neither reload may start another job"


def test_jobs_killed_during_an_upload_an_analysis_a_correction_and_a_cohort_run(server, new_page):
    under_way = [
        kind(new_page(), server.url, server.workspace).start_and_freeze([server])
        for kind in (Upload, Analysis, Correction, CohortRun)
    ]
    for process in server.job_processes():
        process.kill()
    for activity in under_way:
        activity.assert_says("was killed (SIGKILL)")
        activity.assert_recovers()


def test_the_server_killed_during_an_upload_an_analysis_a_correction_and_a_cohort_run(
    server, new_page, tmp_path
):
    workspace, uploading = server.workspace, new_page(ignore_https_errors=True)
    under_way = [
        kind(new_page(), server.url, workspace).start_and_freeze([server])
        for kind in (Analysis, Correction, CohortRun)
    ]
    before, file = workspace.cases(), activities.zip_of(tmp_path, "s0014lre")
    with Proxy(server, tmp_path) as proxy:
        proxy.uploads_pass.clear()
        uploading.goto(f"{proxy.url}/cases")
        activities.choose_files(uploading, file)
        wait_until(lambda: any(path.stat().st_size for path in half_written(workspace)), "half of the file")
        server.kill()
        proxy.uploads_pass.set()
        expect(uploading.locator(".drop-zone [role=alert]")).to_contain_text("nothing was stored")
        for page in (uploading, *(activity.page for activity in under_way)):
            expect(page.locator("#server-notice")).to_contain_text("The server is not answering")

        server.start()
        assert workspace.cases() == before
        assert {path.parents[1].name for path in half_written(workspace)} == {"uploads"}  # swept in a day
        expect(uploading.locator("#server-notice")).to_contain_text("The server is back")
        activities.choose_files(uploading, file)
        expect(uploading.get_by_role("button", name="Analyze", exact=True)).to_be_visible()
        uploading.close()
    uploading.problems.clear()

    for activity in under_way:
        activity.page.locator("#server-notice").get_by_role("button", name="Reload").click()
        activity.assert_says("the server or its worker was stopped or killed")
        expect(activity.page.locator(".review-paper")).to_have_count(
            0
        )  # not the result before the correction
        activity.page.problems.clear()
        activity.assert_recovers()


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="Needs Linux to limit another process.")
def test_a_full_disk_is_named_and_cached_cases_still_open(server, page, tmp_path):
    workspace = server.workspace
    analyzed, new = add_ptb_case(workspace), add_ptb_case(workspace, inflation_s=41)
    workspace.analyze(analyzed)
    before = workspace.cases(), half_written(workspace)
    with server.full_disk():
        activities.open_review(page, server.url, analyzed)
        activities.exclude_the_window(page)
        expect(page.locator(".toast.error")).to_contain_text(faults.DISK_FULL)
        page.evaluate("ecg.navigate(ecg.url('/cases'))")
        activities.choose_files(page, activities.zip_of(tmp_path, "s0014lre"))
        expect(page.locator(".drop-zone [role=alert]")).to_have_text(faults.DISK_FULL)
        page.evaluate("(id) => ecg.navigate(ecg.url('/explore', {case: id}))", new.id)
        expect(page.locator('[data-screen="/explore"]')).to_contain_text(faults.DISK_FULL)
    assert (workspace.cases(), half_written(workspace)) == before
    assert corrections.log(workspace, analyzed.id) == []
    page.problems.clear()
    page.evaluate("ecg.reload()")
    expect(page.locator(PLOT).first).to_be_visible()

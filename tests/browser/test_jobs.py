"""What the page says while a job runs, and when something under it fails."""

import psutil
import pytest

from core.corrections import ExcludeLead
from ecg_dashboard import jobs
from ecg_dashboard.jobs import queue
from ecg_dashboard.workspace import corrections
from tests.cases import add_ptb_case
from tests.job_kinds import Gate, echo, held
from tests.servers import Server, wait_until

expect = pytest.importorskip("playwright.sync_api").expect

PLOT = ".js-plotly-plot"
PASSWORD = "correct horse"


@pytest.fixture(scope="module")
def department_server(browser, tmp_path_factory):
    """With one slot, a password and a path prefix."""
    settings = {"ECG_DASHBOARD_JOBS": 1, "ECG_DASHBOARD_PASSWORD": PASSWORD, "ECG_DASHBOARD_PREFIX": "/ecg"}
    server = Server(tmp_path_factory.mktemp("department"), settings)
    yield server.start()
    server.kill()


@pytest.fixture
def server(department_server, page):
    if department_server.process.poll() is not None:
        department_server.start()
    department_server.workspace.cache.clear()
    assert page.request.post(f"{department_server.url}/login", form={"password": PASSWORD}).ok
    yield department_server
    for job in jobs.unfinished(department_server.workspace):
        jobs.cancel(department_server.workspace, job.id)


def stall_next_job(server):
    """Pauses the process that stands ready for the next job, and returns it."""
    job = queue.enqueue(server.workspace, echo, {}, "Testing", None)
    wait_until(lambda: jobs.get(server.workspace, job.id).ended, "the engine to load")
    used = jobs.get(server.workspace, job.id).result["pid"]

    def standing_ready():
        forked = [process for process in server.family() if "forkserver" in " ".join(command_of(process))]
        return [process for process in forked[1:] if process.pid != used]

    (process,) = wait_until(standing_ready, "a process to stand ready")
    process.suspend()
    return process


def command_of(process):
    try:
        return process.cmdline()
    except psutil.NoSuchProcess:
        return []


def open_case(page, server, case):
    page.goto(f"{server.url}/explore?case={case.id}")


def test_logging_in_leads_to_the_case_asked_for(server, page, check_axe):
    case = add_ptb_case(server.workspace)
    page.context.clear_cookies()
    open_case(page, server, case)
    page.get_by_label("Password").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("That is not the password.")
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        check_axe(page)
    page.problems.clear()

    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator(PLOT).first).to_be_visible()
    assert f"/ecg/explore?case={case.id}" in page.url and page.problems == []

    page.context.clear_cookies()
    page.get_by_role("link", name="Cohort").click()
    expect(page.locator("#server-notice")).to_contain_text("You are not logged in")
    page.problems.clear()


def test_a_job_queues_outlasts_a_reload_and_can_be_cancelled(server, page, tmp_path, check_axe):
    case, gate = add_ptb_case(server.workspace), Gate.under(tmp_path)
    queue.enqueue(server.workspace, held, {"gate": str(gate.path)}, "Testing", None)
    gate.processes()
    status = page.locator(".job-status")
    open_case(page, server, case)
    expect(status).to_contain_text("place 1 in the queue")
    check_axe(page)

    page.get_by_role("button", name="Cancel").click()
    expect(status).to_have_text("Cancelled.")
    page.reload()
    page.get_by_role("button", name="Try again").click()
    expect(status).to_contain_text("place 1 in the queue")
    attempt = jobs.analysis_job(server.workspace, case).attempt

    page.reload()
    expect(status).to_contain_text("place 1 in the queue")
    gate.open()
    expect(page.locator(PLOT).first).to_be_visible()
    page.reload()
    expect(page.locator(PLOT).first).to_be_visible()
    with server.workspace.reading() as database:
        ran = database.execute("SELECT attempt FROM jobs WHERE case_id = ?", [case.id]).fetchall()
    assert [row["attempt"] for row in ran] == [attempt], "neither reload may start another job"


def test_a_killed_job_shows_its_cause_and_not_the_previous_result(server, page, check_axe):
    case = add_ptb_case(server.workspace)
    server.workspace.analyze(case)
    corrections.add(server.workspace, case.id, ExcludeLead("V3"))
    process = stall_next_job(server)
    open_case(page, server, case)
    expect(page.locator(".job-running")).to_be_visible()
    process.kill()

    expect(page.locator(".job-failed")).to_contain_text("was killed (SIGKILL)")
    expect(page.locator(PLOT)).to_have_count(0)
    check_axe(page)
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(PLOT).first).to_be_visible()


def test_the_server_killed_during_an_analysis(server, page):
    case = add_ptb_case(server.workspace, "Zebedee Quill")
    stall_next_job(server)
    open_case(page, server, case)
    expect(page.locator(".job-running")).to_be_visible()
    server.kill()
    notice = page.locator("#server-notice")
    expect(notice).to_contain_text("The server is not answering")

    server.start()
    expect(notice).to_contain_text("The server is back")
    notice.get_by_role("button", name="Reload").click()
    expect(page.locator(".job-failed")).to_contain_text("the server or its worker was stopped or killed")
    page.problems.clear()
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(PLOT).first).to_be_visible()
    assert "Quill" not in server.log()


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="Needs Linux to limit another process.")
def test_a_full_disk_is_named_and_cached_cases_still_open(server, page):
    analyzed, new = add_ptb_case(server.workspace), add_ptb_case(server.workspace, inflation_s=41)
    server.workspace.analyze(analyzed)
    with server.full_disk():
        open_case(page, server, analyzed)
        expect(page.locator(PLOT).first).to_be_visible()
        open_case(page, server, new)
        expect(page.get_by_text("The workspace's disk is full")).to_be_visible()
    page.reload()
    expect(page.locator(PLOT).first).to_be_visible()

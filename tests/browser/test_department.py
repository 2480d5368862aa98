"""A department's set-up: a TLS proxy, a path prefix, a password, gunicorn, a real Redis and two workers."""

import base64
import json
import re
import shutil
import stat
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import pandas as pd
import pytest
import redis

from ecg_dashboard import jobs
from ecg_dashboard.jobs import queue, remote, submission
from ecg_dashboard.workspace import Workspace, cohorts, corrections
from tests.browser import activities
from tests.browser.activities import PATIENT, PLOT, Analysis, CohortRun, Correction, Upload, expect
from tests.cases import add_ptb_case
from tests.interrupted_cohort import InterruptedCohort
from tests.job_kinds import Gate, echo
from tests.proxy import Proxy
from tests.servers import COMMAND, PATIENCE_S, Program, Server, free_port, is_running, kill_all, wait_until

PASSWORD = "correct horse"
SLOTS_EACH = 3


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("These tests need redis-server on the PATH.")
    folder, port = tmp_path_factory.mktemp("department"), free_port()
    options = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]
    broker = Program(["redis-server", *options], folder / "redis.log")
    redis_url = f"redis://127.0.0.1:{port}/0"
    shared = {"ECG_DASHBOARD_REDIS_URL": redis_url, "ECG_DASHBOARD_JOBS": SLOTS_EACH}
    door = {"ECG_DASHBOARD_PASSWORD": PASSWORD, "ECG_DASHBOARD_PREFIX": "/ecg", "ECG_DASHBOARD_PROXIES": 1}
    server = Server(folder, shared | door)
    worker = [*COMMAND, "worker", "--workspace", str(server.workspace.root)]
    workers = [Program(worker, folder / f"worker-{name}.log", shared) for name in "ab"]
    programs = [broker, *workers, server]
    try:
        for program in programs:
            program.start()
        with Proxy(server, folder) as proxy:
            parts = {"broker": broker, "workers": workers, "programs": programs, "proxy": proxy}
            yield SimpleNamespace(workspace=server.workspace, url=proxy.url, redis_url=redis_url, **parts)
    finally:
        for program in programs:
            program.kill()


@pytest.fixture
def department(started, monkeypatch):
    monkeypatch.setenv("ECG_DASHBOARD_REDIS_URL", started.redis_url)
    for program in started.programs:
        if program.process.poll() is not None:
            program.start()
    started.broker.wait_for_output("Ready to accept connections")
    started.workspace.cache.clear()
    yield started
    for job in jobs.unfinished(started.workspace):
        jobs.cancel(started.workspace, job.id)
    assert not (started.workspace.root / "jobs" / "runner.lock").exists(), "only workers may run jobs"
    assert "Quill" not in "".join(program.log() for program in started.programs)


@pytest.fixture
def logged_in(department, new_page):
    def open_page():
        page = new_page(ignore_https_errors=True)
        assert page.request.post(f"{department.url}/login", form={"password": PASSWORD}).ok
        return page

    return open_page


def ended(workspace, job):
    return jobs.wait(workspace, job, PATIENCE_S)


def worker_of(department, process):
    (worker,) = [worker for worker in department.workers if process in worker.family()]
    return worker


def go_to(page, screen):
    page.locator(f'[data-nav="{screen}"]').click()
    expect(page.locator(f'[data-screen="{screen}"]')).to_be_visible()


def download(page, name):
    """From the Export menu, as a table."""
    page.locator("details.menu", has=(link := page.locator(f'a[href*="/{name}?"]'))).locator(
        "summary"
    ).click()
    with page.expect_download() as arrival:
        link.click()
    return pd.read_csv(arrival.value.path())


def test_from_the_login_to_a_cohorts_table_through_the_proxy(department, new_page, tmp_path, check_axe):
    workspace, page = department.workspace, new_page(ignore_https_errors=True)
    page.goto(f"{department.url}/cases")
    page.get_by_label("Password").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("That is not the password.")
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        check_axe(page)
    page.problems.clear()
    department.proxy.access_log.clear()
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")

    activities.choose_files(page, activities.zip_of(tmp_path, "s0014lre"))
    page.get_by_label("Inflation", exact=True).fill("65")
    page.get_by_label("Name of the case").fill(PATIENT)
    expect(page.locator("canvas[data-drawn]").first).to_be_visible()
    assert_private(workspace)
    page.get_by_role("button", name="Analyze", exact=True).click()
    expect(page.locator(f'[data-screen="/explore"] {PLOT}').first).to_be_visible()
    case = workspace.case(parse_qs(urlsplit(page.url).query)["case"][0])
    assert case.name == PATIENT

    go_to(page, "/review")
    expect(page.locator(".review-paper")).to_have_attribute("aria-busy", "false")
    activities.exclude_the_window(page)
    wait_until(lambda: corrections.log(workspace, case.id), "the correction")
    expected_ms = wait_until(lambda: workspace.result(case), "its result").windows.d_w_ms
    assert download(page, "windows.csv").d_w_ms.tolist() == pytest.approx(expected_ms, abs=1e-3, nan_ok=True)

    cohorts.group_cases(workspace, PATIENT, [case.id, add_ptb_case(workspace).id])
    go_to(page, "/cohort")
    assert download(page, "patients.csv").status.tolist() == ["ok", "ok"]

    (cookie,) = page.context.cookies()
    assert (cookie["secure"], cookie["httpOnly"], cookie["path"]) == (True, True, "/ecg")
    asked = department.proxy.access_log
    assert [entry for entry in asked if entry[2] >= 400] == []
    assert [path for _, path, _ in asked if re.search("Quill|s0014", unquote(path))] == []
    used = {found[1] for _, path, _ in asked if (found := re.match(r"/ecg/api/(\w+)", path))}
    assert used >= {"uploads", "drafts", "review", "export", "cohort"}
    assert_private(workspace)

    page.context.clear_cookies()
    page.locator('[data-nav="/cases"]').click()
    expect(page.locator("#server-notice")).to_contain_text("You are not logged in")
    page.problems.clear()


def assert_private(workspace):
    def is_open_to_others(path):
        try:
            return path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)
        except FileNotFoundError:
            return False

    assert [path for path in (workspace.root, *workspace.root.rglob("*")) if is_open_to_others(path)] == []


def test_two_workers_share_the_queue(department, tmp_path):
    workspace, gates = department.workspace, [Gate.under(tmp_path) for _ in range(2 * SLOTS_EACH + 1)]
    submitted = [gate.submit(workspace) for gate in gates]
    running = [gate.processes() for gate in gates[:-1]]
    assert {worker_of(department, processes[0]) for processes in running} == set(department.workers)
    assert "place 1 " in jobs.poll(workspace, submitted[-1].id).stage

    jobs.cancel(workspace, submitted[0].id)
    gates[-1].open()
    assert ended(workspace, submitted[-1]).result == "passed"
    wait_until(lambda: not any(map(is_running, running[0])), "the cancelled job to end")


def test_redis_gone_and_back(department, logged_in, tmp_path):
    workspace, gate, page = department.workspace, Gate.under(tmp_path), logged_in()
    running, case = gate.submit(workspace), add_ptb_case(workspace, PATIENT)
    gate.processes()
    department.broker.kill()
    page.goto(f"{department.url}/explore?case={case.id}")
    expect(page.locator(".job-queued")).to_contain_text(remote.REDIS_GONE)
    page.close()

    department.broker.start()
    wait_until(lambda: workspace.result(case), "the job to run with no page watching")
    gate.open()
    assert ended(workspace, running).result == "passed"


def test_a_job_without_workers_says_so_and_redis_learns_nothing_of_it(department, tmp_path):
    unserved = Workspace(tmp_path / "unserved")
    job = jobs.submit(unserved, echo, {"patient": "Quill"}, title="Quill")
    assert jobs.poll(unserved, job.id).stage == submission.NO_WORKER
    (message,) = redis.Redis.from_url(department.redis_url).lrange(remote.queue_name(unserved), 0, -1)
    assert b"Quill" not in message and b"Quill" not in base64.b64decode(json.loads(message)["body"])


def test_workers_killed_during_an_upload_an_analysis_a_correction_and_a_cohort_run(
    department, logged_in, tmp_path
):
    half_done = InterruptedCohort(department.workspace, tmp_path)
    unpaused = half_done.gate.processes()
    under_way = [
        kind(logged_in(), department.url, department.workspace).start_and_freeze(department.workers)
        for kind in (Upload, Analysis, Correction, CohortRun)
    ]
    unpaused[0].resume()
    families = [process for worker in department.workers for process in worker.family()]
    worker_of(department, unpaused[0]).process.kill()
    wait_until(lambda: not is_running(unpaused[0]), "the job to end with its worker")
    kill_all(families)

    for activity in under_way:
        activity.assert_says(queue.INTERRUPTED)
    department.workers[0].start()
    for activity in under_way:
        activity.assert_recovers()
    assert ended(department.workspace, half_done.job).error == queue.INTERRUPTED
    half_done.assert_resumes()

    family = department.workers[0].family()
    department.workers[0].process.terminate()  # as `docker stop` does
    assert department.workers[0].process.wait(PATIENCE_S) == 0
    wait_until(lambda: not any(map(is_running, family)), "a stopped worker's processes to end")

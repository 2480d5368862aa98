"""A real Redis and two real workers, with one slot each."""

import base64
import json
import shutil
from types import SimpleNamespace

import pytest
import redis

from ecg_dashboard import jobs
from ecg_dashboard.jobs import queue, remote, submission
from ecg_dashboard.workspace import Workspace
from tests.cases import add_ptb_case
from tests.interrupted_cohort import InterruptedCohort
from tests.job_kinds import Gate, echo, held_analysis
from tests.servers import COMMAND, PATIENCE_S, Program, free_port, is_running, wait_until


@pytest.fixture(scope="module")
def department(tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("These tests need redis-server on the PATH.")
    folder, port = tmp_path_factory.mktemp("department"), free_port()
    workspace = Workspace(folder / "workspace")
    url = f"redis://127.0.0.1:{port}/0"
    options = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]
    broker = Program(["redis-server", *options], folder / "redis.log").start()
    settings = {
        "ECG_DASHBOARD_REDIS_URL": url,
        "ECG_DASHBOARD_WORKSPACE": workspace.root,
        "ECG_DASHBOARD_JOBS": 1,
    }
    workers = [Program([*COMMAND, "worker"], folder / f"{name}.log", settings).start() for name in "ab"]
    yield SimpleNamespace(workspace=workspace, url=url, broker=broker, workers=workers)
    for program in (*workers, broker):
        program.kill()


@pytest.fixture
def workspace(department, monkeypatch):
    monkeypatch.setenv("ECG_DASHBOARD_REDIS_URL", department.url)
    for program in (department.broker, *department.workers):
        if program.process.poll() is not None:
            program.start()
    department.broker.wait_for_output("Ready to accept connections")
    yield department.workspace
    for job in jobs.unfinished(department.workspace):
        jobs.cancel(department.workspace, job.id)


def ended(workspace, job):
    return jobs.wait(workspace, job, PATIENCE_S)


def worker_of(department, process):
    (worker,) = [worker for worker in department.workers if process in worker.family()]
    return worker


def test_two_workers_share_the_queue(department, workspace, tmp_path):
    gates = [Gate.under(tmp_path) for _ in range(3)]
    submitted = [gate.submit(workspace) for gate in gates]
    first, second = (gate.processes() for gate in gates[:2])
    assert worker_of(department, first[0]) is not worker_of(department, second[0])
    assert "place 1 " in jobs.poll(workspace, submitted[2].id).stage

    jobs.cancel(workspace, submitted[0].id)
    gates[2].open()
    assert ended(workspace, submitted[2]).result == "passed"
    assert not any(map(is_running, first))
    assert not (workspace.root / "jobs" / "runner.lock").exists(), "nothing may run beside the server"


def test_a_worker_killed_during_an_analysis(department, workspace, tmp_path):
    case, gate = add_ptb_case(workspace), Gate.under(tmp_path)
    job = gate.submit(workspace, held_analysis, case)
    worker = worker_of(department, gate.processes()[0])
    family = worker.family()
    worker.process.kill()
    wait_until(lambda: not any(map(is_running, family)), "the worker's job to end with it")

    assert ended(workspace, job).error == queue.INTERRUPTED
    assert workspace.result(case) is None
    assert ended(workspace, jobs.analysis_job(workspace, case)).state == "done"
    assert workspace.result(case).windows.d_w_ms.max() > 2


def test_a_worker_killed_during_a_cohort_run(department, workspace, tmp_path):
    cohort = InterruptedCohort(workspace, tmp_path)
    worker_of(department, cohort.gate.processes()[0]).kill()
    assert ended(workspace, cohort.job).error == queue.INTERRUPTED
    cohort.assert_resumes()


def test_redis_gone_and_back(department, workspace, tmp_path):
    gate = Gate.under(tmp_path)
    running = gate.submit(workspace)
    gate.processes()
    department.broker.kill()

    waiting = jobs.submit(workspace, echo, {"while": "Redis is gone"}, title="Testing")
    now = jobs.poll(workspace, waiting.id)
    assert (now.state, now.stage) == ("queued", remote.REDIS_GONE)

    department.broker.start()
    # `get` reminds no one: the job must start with no page watching.
    wait_until(lambda: jobs.get(workspace, waiting.id).state == "done", "the other worker to run it")
    gate.open()
    assert ended(workspace, running).result == "passed"


def test_a_job_without_workers_says_so_and_redis_learns_nothing_of_it(department, workspace, tmp_path):
    unserved = Workspace(tmp_path / "unserved")
    job = jobs.submit(unserved, echo, {"patient": "Quill"}, title="Quill")
    assert jobs.poll(unserved, job.id).stage == submission.NO_WORKER
    (message,) = redis.Redis.from_url(department.url).lrange(remote.queue_name(unserved), 0, -1)
    assert b"Quill" not in message and b"Quill" not in base64.b64decode(json.loads(message)["body"])

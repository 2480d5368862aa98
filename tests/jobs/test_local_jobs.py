import errno
import stat
import sys
import threading

import psutil
import pytest

from core.corrections import ExcludeLead
from ecg_dashboard import faults, jobs
from ecg_dashboard.jobs import local, queue, supervisor
from ecg_dashboard.jobs.rehearsal import rehearse
from ecg_dashboard.workspace import Workspace, corrections
from tests.cases import add_ptb_case, ptb_recordings
from tests.interrupted_cohort import InterruptedCohort
from tests.job_kinds import Gate, compiled_by_analysis, crash, echo, held_analysis, held_with_files, refuse
from tests.servers import PATIENCE_S, is_running, wait_until


def run(workspace, kind, **params):
    return ended(workspace, jobs.submit(workspace, kind, params, title="Testing"))


def ended(workspace, job):
    return jobs.wait(workspace, job, PATIENCE_S)


def wait_for_death(processes):
    wait_until(lambda: not any(map(is_running, processes)), "the job's processes to end")


def test_each_job_has_its_own_process_with_the_engine_loaded(workspace):
    first, second = run(workspace, echo, text="é"), run(workspace, echo, text="é")
    assert (first.state, first.result["params"]) == ("done", {"text": "é"})
    assert first.result["loaded"] == ["core.analysis", "numba"]
    assert first.id == second.id and first.result["pid"] != second.result["pid"]


def test_jobs_beyond_the_slots_queue_in_order_and_show_their_place(workspace, tmp_path):
    gates = [Gate.under(tmp_path) for _ in range(4)]
    submitted = [gate.submit(workspace) for gate in gates]
    for gate in gates[:2]:
        gate.processes()
    wait_until(lambda: jobs.poll(workspace, submitted[0].id).stage == "Holding")
    now = [jobs.poll(workspace, job.id) for job in submitted]
    assert [job.state for job in now] == ["running", "running", "queued", "queued"]
    assert now[0].fraction == 0.4
    assert "place 1 " in now[2].stage and "place 2 " in now[3].stage

    gates[0].open()
    gates[2].processes()
    assert "place 1 " in jobs.poll(workspace, submitted[3].id).stage
    assert jobs.get(workspace, submitted[0].id).result == "passed"


def test_two_requests_share_one_job(workspace, tmp_path):
    gate = Gate.under(tmp_path)
    first, while_queued = gate.submit(workspace), gate.submit(workspace)
    gate.processes()
    while_running = gate.submit(Workspace(workspace.root))
    gate.open()
    assert first.attempt == while_queued.attempt == while_running.attempt == ended(workspace, first).attempt
    assert len(gate.arrivals()) == 1


def test_cancel_stops_the_job_and_its_helpers(workspace, tmp_path):
    gate = Gate.under(tmp_path)
    job = gate.submit(workspace)
    processes = gate.processes()
    jobs.cancel(workspace, job.id)
    wait_for_death(processes)
    assert jobs.get(workspace, job.id).state == "cancelled"
    gate.open()
    assert ended(workspace, jobs.retry(workspace, job)).result == "passed"


def test_deleting_a_case_stops_its_job_and_leaves_no_results(workspace, tmp_path):
    case, gate = workspace.add_case("No control", ptb_recordings()[0]), Gate.under(tmp_path)
    job = gate.submit(workspace, held_analysis, case)
    processes = gate.processes()
    workspace.delete_case(case.id)
    wait_for_death(processes)
    assert jobs.get(workspace, job.id) is None
    wait_until(lambda: not list(workspace.shelf(case).folder.glob("*")), "its cached stages to go")


def test_a_failure_gives_its_cause(workspace):
    assert run(workspace, refuse).error == "The control is too short. Choose a longer one."
    crashed = run(workspace, crash, name="Quill")
    assert crashed.state == "failed" and "KeyError: 'Quill'" in crashed.error


def test_a_failed_analysis_is_not_started_again_by_a_reload(workspace):
    case = add_ptb_case(workspace, inflation_s=41)
    (workspace.root / "recordings" / f"{case.study.id}.npy").unlink()
    failed = ended(workspace, jobs.analysis_job(workspace, case))
    assert "missing or damaged" in failed.error
    assert jobs.analysis_job(workspace, case) == failed


def test_a_worker_of_another_version_is_reported(workspace, monkeypatch):
    monkeypatch.setattr("core.storage.engine_version", lambda: "newer")
    assert (
        "different versions" in ended(workspace, jobs.analysis_job(workspace, add_ptb_case(workspace))).error
    )


def test_an_analysis_whose_result_left_the_cache_runs_again(workspace):
    case = add_ptb_case(workspace)
    for _ in range(2):
        workspace.cache.clear()
        assert ended(workspace, jobs.analysis_job(workspace, case)).state == "done"
        assert workspace.result(case) is not None


def test_a_job_killed_while_applying_a_correction_loses_nothing(workspace, tmp_path):
    case, gate = add_ptb_case(workspace), Gate.under(tmp_path)
    workspace.analyze(case)
    corrections.add(workspace, case.id, ExcludeLead("V3"))
    job = gate.submit(workspace, held_analysis, case)
    gate.processes()[0].kill()

    assert "was killed (SIGKILL)" in ended(workspace, job).error
    assert workspace.result(case) is None, "the result from before the correction must not be shown"
    assert ended(workspace, jobs.analysis_job(workspace, case)).state == "done"
    assert workspace.result(case).corrections == (ExcludeLead("V3"),)


def test_a_job_killed_during_a_cohort_run(workspace, tmp_path):
    cohort = InterruptedCohort(workspace, tmp_path)
    assert jobs.poll(workspace, cohort.job.id)  # starts the runner, as a page would
    cohort.gate.processes()[0].kill()
    assert "was killed" in ended(workspace, cohort.job).error
    cohort.assert_resumes()


def test_a_killed_job_takes_its_helpers_along(workspace, tmp_path):
    gate = Gate.under(tmp_path)
    job = gate.submit(workspace)
    processes = gate.processes()
    processes[0].terminate()
    assert "was killed (SIGTERM)" in ended(workspace, job).error
    wait_for_death(processes)


def test_a_jobs_temporary_files_are_private_and_go_even_if_it_is_killed(workspace, tmp_path):
    gate = Gate.under(tmp_path)
    gate.submit(workspace, held_with_files)
    (process,) = gate.processes()
    written = list(workspace.root.rglob("Quill.edf"))
    workspace.sweep()
    assert [stat.S_IMODE(path.stat().st_mode) for path in written] == [0o600] * 2
    process.kill()
    wait_until(lambda: not any(path.parent.exists() for path in written), "the files to go")


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="Needs Linux to limit another process.")
def test_a_disk_that_fills_during_an_analysis(workspace, tmp_path):
    case, gate = add_ptb_case(workspace, inflation_s=42), Gate.under(tmp_path)
    job = gate.submit(workspace, held_analysis, case)
    gate.processes()[0].rlimit(psutil.RLIMIT_FSIZE, (50_000, 50_000))
    gate.open()
    assert ended(workspace, job).error == faults.DISK_FULL
    assert workspace.result(case) is None and not list(workspace.root.rglob("*.partial"))
    assert ended(workspace, jobs.retry(workspace, job)).state == "done"


def test_a_killed_runner_is_reported_and_replaced(workspace, tmp_path):
    gates = [Gate.under(tmp_path) for _ in range(3)]
    submitted = [gate.submit(workspace) for gate in gates]
    processes = [*gates[0].processes(), *gates[1].processes()]
    runner = next(parent for parent in processes[0].parents() if "ecg_dashboard.jobs" in parent.cmdline())
    family = runner.children(recursive=True)
    runner.kill()
    wait_for_death(family)

    assert [jobs.get(workspace, job.id).error for job in submitted[:2]] == [queue.INTERRUPTED] * 2
    gates[2].open()
    assert ended(workspace, submitted[2]).result == "passed"


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_job_for_which_no_process_starts_fails_instead_of_waiting_for_ever(tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    job = queue.enqueue(workspace, echo, {}, "Testing", None)

    def refuse_to_fork(*_):
        if jobs.get(workspace, job.id).ended:
            sys.exit()  # the thread has no other end
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr(supervisor, "JobProcess", refuse_to_fork)
    monkeypatch.setattr(supervisor, "RESTART_AFTER_S", 0.05)
    runner = supervisor.Supervisor(workspace)
    starter = threading.Thread(target=runner.keep_one_ready, daemon=True)
    starter.start()
    runner.run_queued()
    assert jobs.get(workspace, job.id).error == supervisor.CANNOT_START
    starter.join(PATIENCE_S)


def test_under_spawn_a_kill_is_reported_and_no_kernel_is_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv("ECG_DASHBOARD_START_METHOD", "spawn")
    workspace, gate = Workspace(tmp_path / "workspace"), Gate.under(tmp_path)
    case = add_ptb_case(workspace)
    rehearse()  # with the next line, puts on disk whatever an earlier run has not
    workspace.analyze(case)
    workspace.cache.clear()
    try:
        job = gate.submit(workspace, held_analysis, case)
        (process,) = gate.processes()
        assert "spawn_main" in " ".join(process.cmdline())
        process.kill()
        assert "was killed" in ended(workspace, job).error
        compilations = run(workspace, compiled_by_analysis, case=case.id).result
    finally:
        local.stop(workspace)
    assert len(compilations) > 20 and not any(compilations.values())
    assert workspace.result(case).windows.d_w_ms.max() > 2

"""The queue: one row per job, and a file lock that is held for as long as it runs."""

import json
import sqlite3
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from ecg_dashboard import faults
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.cache import digest
from ecg_dashboard.workspace.files import is_locked, lock, new_id, remove
from ecg_dashboard.workspace.results import Progress

State = Literal["queued", "running", "done", "failed", "cancelled"]
Params = Mapping[str, Any]
Kind = Callable[[Workspace, Any, Progress], Any]

INTERRUPTED = f"This was interrupted: the server or its worker was stopped or killed. {faults.NOTHING_LOST}"
KEEP_ENDED_S = 30 * 24 * 3600

_SELECT = """SELECT id, kind, params, title, case_id, attempt, state, result, error,
    (SELECT count(*) FROM jobs AS ahead WHERE ahead.state = 'queued' AND ahead.turn <= jobs.turn) AS place
    FROM jobs"""


@dataclass(frozen=True)
class Job:
    id: str
    """The same for the same kind and parameters, which is how two requests share a job."""
    kind: str
    params: Params
    title: str
    case_id: str | None
    attempt: str
    """New each time the job is submitted again."""
    state: State
    result: Any
    error: str
    place: int
    """While queued: 1 is next."""
    stage: str = ""
    """What it is doing or waiting for. `poll` fills in this and `fraction`."""
    fraction: float = 0.0

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


def kind_name(kind: Kind | str) -> str:
    return kind if isinstance(kind, str) else f"{kind.__module__}:{kind.__qualname__}"


def find(workspace: Workspace, kind: Kind | str, params: Params) -> Job | None:
    """The job submitted with these, in whatever state."""
    return get(workspace, digest(kind_name(kind), params))


def get(workspace: Workspace, job_id: str) -> Job | None:
    with workspace.reading() as database:
        return next(iter(_select(workspace, database, "id = ?", str(job_id))), None)


def unfinished(workspace: Workspace, kind: Kind | str | None = None) -> list[Job]:
    """Running and queued jobs, oldest first."""
    with workspace.reading() as database:
        found = _select(workspace, database, "state IN ('queued', 'running')")
    return [job for job in found if not job.ended and (kind is None or job.kind == kind_name(kind))]


def _select(workspace: Workspace, database: sqlite3.Connection, where: str, *values: str) -> list[Job]:
    """Call inside a transaction: a job that ends well must commit before it lets go of its lock."""
    found = []
    for row in database.execute(f"{_SELECT} WHERE {where} ORDER BY turn", values).fetchall():
        decoded = {name: json.loads(row[name] or "null") for name in ("params", "result")}
        job = Job(**dict(row) | decoded)
        if job.state == "running" and not is_locked(_lock_path(workspace, job)):
            job = replace(job, state="failed", error=faults.DISK_FULL if workspace.is_full() else INTERRUPTED)
        found.append(job)
    return found


def _lock_path(workspace: Workspace, job: Job) -> Path:
    return workspace.folder("jobs") / f"{job.attempt}.running"


def enqueue(workspace: Workspace, kind: Kind | str, params: Params, title: str, case_id: str | None) -> Job:
    """Put the job at the end of the queue, unless it is already waiting or running."""
    job_id = digest(kind_name(kind), params)
    with workspace.transaction() as database:
        for earlier in _select(workspace, database, "id = ?", job_id):
            if not earlier.ended:
                return earlier
            remove(_lock_path(workspace, earlier))
        database.execute(
            "DELETE FROM jobs WHERE state NOT IN ('queued', 'running') AND submitted_at < ?",
            [time.time() - KEEP_ENDED_S],
        )
        database.execute(
            """REPLACE INTO jobs (id, kind, params, title, case_id, attempt, submitted_at, state, turn)
            VALUES (?, ?, ?, ?, ?, ?, ?, 'queued', (SELECT coalesce(max(turn), 0) + 1 FROM jobs))""",
            [job_id, kind_name(kind), json.dumps(params), title, case_id, new_id(), time.time()],
        )
        return _select(workspace, database, "id = ?", job_id)[0]


def cancel(workspace: Workspace, job_id: str) -> None:
    """Whoever runs the job sees this and kills it."""
    with workspace.transaction() as database:
        database.execute(
            "UPDATE jobs SET state = 'cancelled' WHERE id = ? AND state IN ('queued', 'running')", [job_id]
        )


def waiting(workspace: Workspace) -> int:
    with workspace.reading() as database:
        return int(database.execute("SELECT count(*) FROM jobs WHERE state = 'queued'").fetchone()[0])


@contextmanager
def claim_next(workspace: Workspace) -> Iterator[Job | None]:
    """Take the oldest queued job. Leaving without `finish`, also by dying, makes it count as interrupted."""
    with ExitStack() as running:
        with workspace.transaction() as database:
            job = next(iter(_select(workspace, database, "state = 'queued'")), None)
            if job:
                running.callback(remove, _lock_path(workspace, job))
                running.enter_context(lock(_lock_path(workspace, job)))
                database.execute("UPDATE jobs SET state = 'running' WHERE id = ?", [job.id])
        yield job


def is_wanted(workspace: Workspace, job: Job) -> bool:
    """False once this attempt was cancelled, or its case deleted."""
    with workspace.reading() as database:
        query = "SELECT 1 FROM jobs WHERE id = ? AND attempt = ? AND state = 'running'"
        return database.execute(query, [job.id, job.attempt]).fetchone() is not None


def finish(workspace: Workspace, job: Job, result: Any = None, error: str = "") -> None:
    with workspace.transaction() as database:
        database.execute(
            "UPDATE jobs SET state = ?, result = ?, error = ? "
            "WHERE id = ? AND attempt = ? AND state = 'running'",
            ["failed" if error else "done", json.dumps(result), error, job.id, job.attempt],
        )

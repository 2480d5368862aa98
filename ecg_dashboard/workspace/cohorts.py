"""Cohorts in the workspace: who is listed in each, and which case holds their recordings."""

import json
import re
import sqlite3
import time
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from core.errors import InputError
from ecg_dashboard.workspace.case import LONGEST_NAME
from ecg_dashboard.workspace.files import new_id, remove

if TYPE_CHECKING:
    from ecg_dashboard.workspace import Workspace

UPLOADED_STUDIES = "studies"
"""The workspace's folder for studies that came through the page. Each is kept as long as its cohort."""


@dataclass(frozen=True)
class Cohort:
    id: str
    name: str
    kind: str
    notes: tuple[str, ...]
    size: int


@dataclass(frozen=True)
class Member:
    patient: str
    """Unique in the cohort: the study's own id, or the case's for a case grouped in the page."""
    source: str | None = None
    """Where the recordings are to be read from, as JSON."""
    case_id: str | None = None
    second_control_id: str | None = None
    failure: str = ""
    failed_key: str = ""
    """What the analysis depended on when it failed; a change of that voids the failure."""


_MEMBER_COLUMNS = "patient, source, case_id, second_control_id, failure, failed_key"
_COHORTS = "SELECT *, (SELECT count(*) FROM cohort_members WHERE cohort_id = cohorts.id) AS size FROM cohorts"


def save(
    workspace: "Workspace",
    name: str,
    kind: str,
    listed: Sequence[Member],
    *,
    origin: str | None = None,
    notes: Sequence[str] = (),
    afresh: bool = False,
) -> Cohort:
    """Add a cohort, or update that of this origin, whose unchanged members stay unless `afresh`."""
    name = _checked_name(name)
    if not listed:
        raise InputError("A cohort needs at least one patient. Choose some cases.")
    with workspace.transaction() as connection:
        cohort_id = connection.execute(
            "INSERT INTO cohorts (id, name, kind, origin, notes, created_at) VALUES (?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (origin) DO UPDATE SET notes = excluded.notes RETURNING id",
            [new_id(), name, kind, origin, json.dumps(list(notes)), time.time()],
        ).fetchall()[0]["id"]
        earlier = {(member.patient, member.source): member for member in _members(connection, cohort_id)}
        connection.execute("DELETE FROM cohort_members WHERE cohort_id = ?", [cohort_id])
        for position, member in enumerate(listed):
            kept = (
                member if member.case_id or afresh else earlier.get((member.patient, member.source), member)
            )
            connection.execute(
                f"INSERT INTO cohort_members (cohort_id, position, {_MEMBER_COLUMNS}) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                [cohort_id, position, *astuple(kept)],
            )
    return get(workspace, cohort_id)


def group_cases(workspace: "Workspace", name: str, case_ids: Sequence[str]) -> Cohort:
    cases = [workspace.case(case_id) for case_id in dict.fromkeys(case_ids)]
    return save(workspace, name, "cases", [Member(case.id, case_id=case.id) for case in cases])


def every(workspace: "Workspace") -> list[Cohort]:
    """Newest first."""
    with workspace.reading() as connection:
        return [_cohort(row) for row in connection.execute(f"{_COHORTS} ORDER BY rowid DESC")]


def get(workspace: "Workspace", cohort_id: str) -> Cohort:
    with workspace.reading() as connection:
        row = connection.execute(f"{_COHORTS} WHERE id = ?", [str(cohort_id)]).fetchone()
    if row is None:
        raise InputError(
            "There is no such cohort; it may have been deleted. Choose one on the Cohort screen."
        )
    return _cohort(row)


def members(workspace: "Workspace", cohort_id: str) -> list[Member]:
    with workspace.reading() as connection:
        return _members(connection, cohort_id)


def case_ids(workspace: "Workspace", cohort_id: str) -> set[str]:
    """Those of its patients and of their second controls."""
    listed = members(workspace, cohort_id)
    return {case_id for member in listed for case_id in (member.case_id, member.second_control_id) if case_id}


def update_member(workspace: "Workspace", cohort_id: str, member: Member) -> None:
    """Record a run's outcome, unless the cohort was read again meanwhile and now says something else."""
    with workspace.transaction() as connection:
        connection.execute(
            "UPDATE cohort_members SET case_id = ?, second_control_id = ?, failure = ?, failed_key = ? "
            "WHERE cohort_id = ? AND patient = ? AND source IS ?",
            [*astuple(member)[2:], cohort_id, member.patient, member.source],
        )


def rename(workspace: "Workspace", cohort_id: str, name: str) -> None:
    with workspace.transaction() as connection:
        connection.execute("UPDATE cohorts SET name = ? WHERE id = ?", [_checked_name(name), cohort_id])


def delete(workspace: "Workspace", cohort_id: str, *, with_cases: bool = False) -> None:
    """With `with_cases`, its cases go too, but for those that another cohort lists."""
    own = case_ids(workspace, cohort_id) if with_cases else set()
    with workspace.transaction() as connection:
        gone = connection.execute("DELETE FROM cohorts WHERE id = ? RETURNING origin", [cohort_id]).fetchall()
        rows = connection.execute("SELECT case_id, second_control_id FROM cohort_members").fetchall()
    for case_id in own - {case_id for row in rows for case_id in row}:
        workspace.delete_case(case_id)
    for upload in (workspace.root / UPLOADED_STUDIES).glob("*"):
        # The origin of STAFF III is its folder and, on a second line, the choices made.
        if any(Path((row["origin"] or "").partition("\n")[0]).is_relative_to(upload) for row in gone):
            remove(upload)


def without_upload_folders(workspace: "Workspace", message: str) -> str:
    """An uploaded file goes by its path within the upload, which is all that the user knows of it."""
    return re.sub(re.escape(str(workspace.root / UPLOADED_STUDIES)) + r"[\\/]\w+[\\/]", "", message)


def _checked_name(name: str) -> str:
    if not name.strip() or len(name) > LONGEST_NAME:
        raise InputError(f"A cohort needs a name of 1 to {LONGEST_NAME} characters.")
    return name.strip()


def _cohort(row: sqlite3.Row) -> Cohort:
    return Cohort(row["id"], row["name"], row["kind"], tuple(json.loads(row["notes"])), row["size"])


def _members(connection: sqlite3.Connection, cohort_id: str) -> list[Member]:
    query = f"SELECT {_MEMBER_COLUMNS} FROM cohort_members WHERE cohort_id = ? ORDER BY position"
    return [Member(*row) for row in connection.execute(query, [cohort_id])]

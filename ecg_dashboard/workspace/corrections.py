"""A case's append-only log of corrections, and the windows marked as reviewed.

Undo and redo are entries too, and name the correction they act on. Each change is one transaction,
so a killed server leaves all of it or none, and two tabs cannot overwrite each other.
"""

import json
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

from core.corrections import Correction, Role, describe, from_dict, to_dict
from core.errors import InputError

if TYPE_CHECKING:
    from ecg_dashboard.workspace import Workspace

Action = Literal["correct", "undo", "redo"]
Check = Callable[[Sequence[Correction]], None]
"""Gets the corrections that a change would leave in force, and may refuse it with an InputError."""


@dataclass(frozen=True)
class LogEntry:
    number: int
    """Counts from 1 within its case."""
    made_at: str
    """UTC, ISO 8601; empty where dates were left out."""
    action: Action
    correction: Correction | None = None
    target: int | None = None
    """The number of the correction that is undone or redone."""

    @property
    def text(self) -> str:
        if self.correction is not None:
            return describe(self.correction)
        return f"{'Undid' if self.action == 'undo' else 'Redid'} entry {self.target}."


class ReviewedWindow(NamedTuple):
    recording: Role
    lead: str
    time_s: float


def in_force(entries: Sequence[LogEntry]) -> dict[int, Correction]:
    """The corrections that are not undone, by number, in the order in which they were made."""
    last_action = {entry.target: entry.action for entry in entries}
    return {
        entry.number: entry.correction
        for entry in entries
        if entry.correction is not None and last_action.get(entry.number) != "undo"
    }


def next_undo(entries: Sequence[LogEntry]) -> int | None:
    return max(in_force(entries), default=None)


def next_redo(entries: Sequence[LogEntry]) -> int | None:
    """The correction undone last, unless a new one has been made since."""
    standing = in_force(entries)
    for entry in reversed(entries):
        if entry.action == "correct":
            break
        if entry.action == "undo" and entry.target not in standing:
            return entry.target
    return None


def log(workspace: "Workspace", case_id: str) -> list[LogEntry]:
    with workspace.reading() as connection:
        return _read(connection, case_id)


def active(workspace: "Workspace", case_id: str) -> tuple[Correction, ...]:
    """The corrections that an analysis of this case applies."""
    return tuple(in_force(log(workspace, case_id)).values())


def add(workspace: "Workspace", case_id: str, correction: Correction, check: Check | None = None) -> int:
    """Log a correction and return its number."""
    with workspace.transaction() as connection:
        _require_case(connection, case_id)
        entries = _read(connection, case_id)
        entries.append(LogEntry(len(entries) + 1, _now(), "correct", correction))
        _store_last(connection, case_id, entries, check)
    return len(entries)


def undo(workspace: "Workspace", case_id: str, number: int, check: Check | None = None) -> bool:
    """Undo one correction. False if it was undone already, say in another tab."""
    return _turn(workspace, case_id, number, "undo", check)


def redo(workspace: "Workspace", case_id: str, number: int, check: Check | None = None) -> bool:
    """Put one undone correction back. False if it was in force already."""
    return _turn(workspace, case_id, number, "redo", check)


def reviewed(workspace: "Workspace", case_id: str) -> list[ReviewedWindow]:
    query = "SELECT recording, lead, time_ms FROM reviewed_windows WHERE case_id = ? ORDER BY 1, 2, 3"
    with workspace.reading() as connection:
        rows = connection.execute(query, (case_id,)).fetchall()
    return [ReviewedWindow(recording, lead, time_ms / 1000) for recording, lead, time_ms in rows]


def set_reviewed(workspace: "Workspace", case_id: str, window: ReviewedWindow, is_reviewed: bool) -> None:
    with workspace.transaction() as connection:
        _require_case(connection, case_id)
        if is_reviewed:
            insert_reviewed(connection, case_id, [window])
        else:
            connection.execute(
                "DELETE FROM reviewed_windows WHERE (case_id, recording, lead, time_ms) = (?, ?, ?, ?)",
                _window_key(case_id, window),
            )


def insert_entries(connection: sqlite3.Connection, case_id: str, entries: Iterable[LogEntry]) -> None:
    for entry in entries:
        stored = None if entry.correction is None else json.dumps(to_dict(entry.correction))
        connection.execute(
            "INSERT INTO corrections (case_id, number, made_at, action, correction, target) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (case_id, entry.number, entry.made_at, entry.action, stored, entry.target),
        )


def insert_reviewed(connection: sqlite3.Connection, case_id: str, windows: Iterable[ReviewedWindow]) -> None:
    connection.executemany(
        "INSERT OR IGNORE INTO reviewed_windows (case_id, recording, lead, time_ms) VALUES (?, ?, ?, ?)",
        [_window_key(case_id, window) for window in windows],
    )


def _turn(workspace: "Workspace", case_id: str, number: int, action: Action, check: Check | None) -> bool:
    with workspace.transaction() as connection:
        entries = _read(connection, case_id)
        if not any(entry.number == number and entry.action == "correct" for entry in entries):
            raise InputError(f"This case has no correction numbered {number}. Reload the page.")
        if (number in in_force(entries)) == (action == "redo"):
            return False
        entries.append(LogEntry(len(entries) + 1, _now(), action, target=number))
        _store_last(connection, case_id, entries, check)
    return True


def _store_last(
    connection: sqlite3.Connection, case_id: str, entries: Sequence[LogEntry], check: Check | None
) -> None:
    if check is not None:
        check(list(in_force(entries).values()))
    insert_entries(connection, case_id, entries[-1:])


def _read(connection: sqlite3.Connection, case_id: str) -> list[LogEntry]:
    rows = connection.execute(
        "SELECT number, made_at, action, correction, target FROM corrections WHERE case_id = ? ORDER BY 1",
        (case_id,),
    )
    return [
        LogEntry(number, made_at, action, None if stored is None else from_dict(json.loads(stored)), target)
        for number, made_at, action, stored, target in rows
    ]


def _require_case(connection: sqlite3.Connection, case_id: str) -> None:
    if connection.execute("SELECT 1 FROM cases WHERE id = ?", (case_id,)).fetchone() is None:
        raise InputError("This case has been deleted. Choose another under Cases.")


def _window_key(case_id: str, window: ReviewedWindow) -> tuple[str, str, str, int]:
    return case_id, window.recording, window.lead, round(window.time_s * 1000)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")

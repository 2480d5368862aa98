"""Where running jobs post their progress: a diskcache, apart from the database that must never wait."""

import json
import sqlite3
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import MODE_RAW

from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.files import open_private, private_folder, remove

KEEP_S = 24 * 3600
_TROUBLE = (OSError, ValueError, sqlite3.Error, diskcache.Timeout)


class TextOnlyDisk(diskcache.Disk):
    """diskcache would unpickle whatever it finds in its folder."""

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode != MODE_RAW:
            raise ValueError("The progress board holds only short text.")
        return value


def board(workspace: Workspace) -> diskcache.Cache:
    return _open(workspace.root / "jobs" / "progress")


@cache
def _open(folder: Path) -> diskcache.Cache:
    try:
        return _create(folder)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:  # damaged, and disposable
        remove(folder)
        return _create(folder)


def _create(folder: Path) -> diskcache.Cache:
    with suppress(FileExistsError):
        open_private(private_folder(folder) / diskcache.core.DBNAME).close()
    # No write-ahead log and no memory map: neither works on network storage.
    storage = {"sqlite_journal_mode": "truncate", "sqlite_mmap_size": 0, "sqlite_synchronous": 0}
    opened = diskcache.Cache(folder, timeout=2, disk=TextOnlyDisk, **storage)
    opened.close()  # it reconnects on use, so no connection crosses a fork
    return opened


def post(workspace: Workspace, attempt: str, stage: str, fraction: float) -> None:
    """Progress is a courtesy: no job fails for want of it."""
    with suppress(*_TROUBLE):
        board(workspace).set(attempt, json.dumps([stage[:500], fraction]), expire=KEEP_S)


def read(workspace: Workspace, attempt: str) -> tuple[str, float]:
    with suppress(*_TROUBLE):
        if posted := board(workspace).get(attempt):
            stage, fraction = json.loads(posted)
            return stage, fraction
    return "Starting", 0.0


def erase(workspace: Workspace, attempt: str) -> None:
    with suppress(*_TROUBLE):
        board(workspace).delete(attempt)

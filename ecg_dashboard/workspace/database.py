"""The workspace's SQLite file, shared by threads, processes and machines."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from core.errors import InputError
from ecg_dashboard.workspace import schema
from ecg_dashboard.workspace.files import open_private

LOCK_WAIT_S = 60


def _connect(path: Path) -> sqlite3.Connection:
    # One connection per use: none crosses a fork or a thread. The journal stays SQLite's default,
    # because a write-ahead log does not work on network storage.
    database = sqlite3.connect(f"{path.as_uri()}?mode=rw", LOCK_WAIT_S, isolation_level=None, uri=True)
    database.row_factory = sqlite3.Row
    return database


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(_connect(path)) as database:
        database.execute("PRAGMA foreign_keys = ON")
        database.execute("PRAGMA secure_delete = ON")  # a deleted name leaves the file too
        database.execute("BEGIN IMMEDIATE")
        yield database
        database.commit()


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(_connect(path)) as database:
        database.execute("PRAGMA query_only = ON")
        database.execute("BEGIN")
        yield database


def prepare(path: Path) -> None:
    """Create the file, or bring it to the current format."""
    if not path.exists():
        with suppress(FileExistsError):
            open_private(path).close()
    with reading(path) as database:
        found = schema.stored_format(database)
    if found > schema.current_format():
        raise InputError(
            f"The workspace {path.parent} has format {found}, and this version of ecg-dashboard reads "
            f"up to format {schema.current_format()}. Upgrade ecg-dashboard, or choose another workspace."
        )
    if found < schema.current_format():
        with writing(path) as database:
            schema.migrate(database)

"""The workspace's tables, and how an older workspace is brought up to date."""

import secrets
import sqlite3

FORMAT_1 = (
    "CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE cases (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        created_at TEXT NOT NULL,
        inflation_s REAL,
        deflation_s REAL,
        settings TEXT NOT NULL,
        artery TEXT,
        segment TEXT,
        sex TEXT,
        age REAL,
        prior_mi INTEGER,
        source TEXT UNIQUE)""",
    """CREATE TABLE recordings (
        id TEXT PRIMARY KEY,
        case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
        role TEXT NOT NULL CHECK (role IN ('study', 'control')),
        description TEXT NOT NULL,
        UNIQUE (case_id, role))""",
    """CREATE TABLE corrections (
        case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
        number INTEGER NOT NULL,
        made_at TEXT NOT NULL,
        action TEXT NOT NULL CHECK (action IN ('correct', 'undo', 'redo')),
        correction TEXT,
        target INTEGER,
        PRIMARY KEY (case_id, number))""",
    """CREATE TRIGGER corrections_are_final BEFORE UPDATE ON corrections
        BEGIN SELECT RAISE(ABORT, 'The log of corrections is append-only.'); END""",
    """CREATE TABLE reviewed_windows (
        case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
        recording TEXT NOT NULL,
        lead TEXT NOT NULL,
        time_ms INTEGER NOT NULL,
        PRIMARY KEY (case_id, recording, lead, time_ms))""",
    """CREATE TABLE cohorts (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        kind TEXT NOT NULL,
        origin TEXT UNIQUE,
        notes TEXT NOT NULL DEFAULT '[]',
        created_at REAL NOT NULL)""",
    # No foreign key to cases: a patient whose case was deleted stays in the cohort's denominator.
    """CREATE TABLE cohort_members (
        cohort_id TEXT NOT NULL REFERENCES cohorts (id) ON DELETE CASCADE,
        position INTEGER NOT NULL,
        patient TEXT NOT NULL,
        source TEXT,
        case_id TEXT,
        second_control_id TEXT,
        failure TEXT NOT NULL DEFAULT '',
        failed_key TEXT NOT NULL DEFAULT '',
        PRIMARY KEY (cohort_id, position))""",
    "CREATE TABLE login_attempts (peer TEXT PRIMARY KEY, count INTEGER NOT NULL, last_at REAL NOT NULL)",
    """CREATE TABLE jobs (
        id TEXT PRIMARY KEY,
        kind TEXT NOT NULL,
        params TEXT NOT NULL,
        title TEXT NOT NULL,
        case_id TEXT REFERENCES cases (id) ON DELETE CASCADE,
        turn INTEGER NOT NULL,
        attempt TEXT NOT NULL,
        state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
        submitted_at REAL NOT NULL,
        result TEXT,
        error TEXT NOT NULL DEFAULT '')""",
    "CREATE INDEX jobs_in_turn ON jobs (state, turn)",
)

# Entry n takes a workspace from format n to n + 1. A released entry never changes: add another.
MIGRATIONS: tuple[tuple[str, ...], ...] = (FORMAT_1,)


def current_format() -> int:
    return len(MIGRATIONS)


def stored_format(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def migrate(database: sqlite3.Connection) -> None:
    """Apply the missing steps, inside the caller's transaction."""
    for reached in range(stored_format(database), current_format()):
        for statement in MIGRATIONS[reached]:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {reached + 1}")
    database.execute("INSERT OR IGNORE INTO properties VALUES ('secret', ?)", [secrets.token_hex(32)])

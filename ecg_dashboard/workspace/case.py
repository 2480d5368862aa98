"""A case and its stored recordings, and their rows in the database."""

import json
import math
import sqlite3
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from core.errors import InputError
from core.recording import Event, Sex
from core.settings import Settings

LONGEST_NAME = 200


@dataclass(frozen=True)
class StoredRecording:
    """What is known of a recording without opening its signals."""

    id: str
    name: str
    leads: tuple[str, ...]
    fs_hz: float
    duration_s: float
    events: tuple[Event, ...]
    age_years: float | None
    sex: Sex | None
    simulated: bool
    notes: tuple[str, ...]
    fingerprint: str
    checksums: Mapping[str, str]
    """Name of each input file -> its SHA-256."""

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=float)

    @classmethod
    def from_json(cls, text: str) -> "StoredRecording":
        values = json.loads(text)
        values["events"] = [Event(**event) for event in values["events"]]
        return cls(**values | {name: tuple(values[name]) for name in ("leads", "events", "notes")})


@dataclass(frozen=True)
class Case:
    id: str
    name: str
    created_at: str
    """UTC, ISO 8601."""
    study: StoredRecording
    control: StoredRecording | None = None
    inflation_s: float | None = None
    """None takes it from the study's events, as `analyze` does."""
    deflation_s: float | None = None
    settings: Settings = Settings()  # noqa: RUF009 (frozen)
    artery: str | None = None
    segment: str | None = None
    sex: Sex | None = None
    age: float | None = None
    prior_mi: bool | None = None
    source: str | None = None
    """Unique among cases: lets a maker of cases, such as the demo or a cohort, find its own again."""

    @property
    def simulated(self) -> bool:
        return self.study.simulated or (self.control is not None and self.control.simulated)

    def matches(self, search: str) -> bool:
        """Whether every word of `search` occurs in the case's names, artery or segment."""
        parts = [self.name, self.study.name, self.artery, self.segment, "simulated" * self.simulated]
        text = " ".join(filter(None, parts)).casefold()
        return all(word in text for word in search.casefold().split())


COLUMNS = tuple(entry.name for entry in fields(Case) if entry.name not in ("study", "control"))


def check(case: Case) -> None:
    """Refuse what could not be shown or analyzed, before anything is stored."""
    if not case.name.strip() or len(case.name) > LONGEST_NAME:
        raise InputError(f"A case needs a name of 1 to {LONGEST_NAME} characters.")
    if case.sex not in (None, "male", "female"):
        raise InputError(f"Sex is {case.sex!r}; choose male or female, or leave it empty.")
    if case.age is not None and not 0 <= case.age < math.inf:
        raise InputError(f"Age is {case.age:g}; give it in years, or leave it empty.")
    length_s = case.study.duration_s
    for label, time_s in (("Inflation", case.inflation_s), ("Deflation", case.deflation_s)):
        if time_s is not None and not 0 <= time_s <= length_s:
            raise InputError(
                f"{label} at {time_s:g} s lies outside the recording. Give a time from 0 to {length_s:g} s."
            )
    if case.inflation_s is not None and case.deflation_s is not None and case.deflation_s <= case.inflation_s:
        raise InputError(
            f"Deflation at {case.deflation_s:g} s is not after inflation at {case.inflation_s:g} s. "
            "Correct one of the two times."
        )


def write_case(database: sqlite3.Connection, case: Case) -> None:
    values: dict[str, Any] = {name: getattr(case, name) for name in COLUMNS}
    values["settings"] = json.dumps(case.settings.to_dict())
    # NumPy scalars would be stored as blobs.
    for name, kind in (("inflation_s", float), ("deflation_s", float), ("age", float), ("prior_mi", bool)):
        values[name] = None if values[name] is None else kind(values[name])
    database.execute(
        f"INSERT INTO cases ({', '.join(COLUMNS)}) VALUES ({', '.join(f':{name}' for name in COLUMNS)}) "
        f"ON CONFLICT (id) DO UPDATE SET {', '.join(f'{name} = :{name}' for name in COLUMNS[1:])}",
        values,
    )
    database.execute("DELETE FROM recordings WHERE case_id = ?", [case.id])
    for role, stored in (("study", case.study), ("control", case.control)):
        if stored is not None:
            row = [stored.id, case.id, role, stored.to_json()]
            database.execute("INSERT INTO recordings VALUES (?, ?, ?, ?)", row)


def read_cases(database: sqlite3.Connection, where: str = "1", *values: str) -> list[Case]:
    """The cases that meet an SQL condition, newest first."""
    recording = "(SELECT description FROM recordings WHERE case_id = cases.id AND role = '{0}') AS {0}"
    rows = database.execute(
        f"SELECT *, {recording.format('study')}, {recording.format('control')} "
        f"FROM cases WHERE {where} ORDER BY rowid DESC",
        values,
    )
    return [_from_row(dict(row)) for row in rows]


def _from_row(row: dict[str, Any]) -> Case:
    for role in ("study", "control"):
        row[role] = row[role] and StoredRecording.from_json(row[role])
    row["settings"] = Settings.from_dict(json.loads(row["settings"]))
    row["prior_mi"] = None if row["prior_mi"] is None else bool(row["prior_mi"])
    return Case(**row)

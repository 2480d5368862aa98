"""One folder that holds cases, their corrections and cached results."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs

from core.corrections import Role
from core.errors import InputError
from core.recording import Recording
from ecg_dashboard import environment
from ecg_dashboard.workspace import database, files, results, signals
from ecg_dashboard.workspace.cache import Cache
from ecg_dashboard.workspace.case import Case, StoredRecording, check, read_cases, write_case
from ecg_dashboard.workspace.results import Progress, Request

if TYPE_CHECKING:
    from core.results import Analysis

Checksums = Mapping[str, str]

FOLDERS = ("recordings", "cache", "jobs", "uploads", "scratch")
DEFAULT_CACHE_MB = 5000
NEARLY_FULL_BYTES = 2**16
ABANDONED_AFTER_S = 24 * 3600


def default_workspace() -> "Workspace":
    """The folder that ECG_DASHBOARD_WORKSPACE names, else one in the user's data folder."""
    named = environment.text(environment.WORKSPACE)
    return Workspace(named or platformdirs.user_data_path("ecg-dashboard", appauthor=False))


class Workspace:
    """Created on first use. Any number of threads and processes may use one at once."""

    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = Path(root).expanduser().resolve()
        self._database = self.root / "workspace.sqlite"
        limit_mb = environment.whole_number(environment.CACHE_MB, DEFAULT_CACHE_MB)
        self.cache = Cache(self.root / "cache", limit_mb * 10**6)
        try:
            self._claim_folder()
            database.prepare(self._database)
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"The workspace {self.root} cannot be opened: {getattr(error, 'strerror', error)}. "
                "Choose a folder that you can write to, or restore a damaged one from its backup."
            ) from error

    def _claim_folder(self) -> None:
        # Sweeping deletes from these folders, so they must not be somebody else's.
        taken = [name for name in FOLDERS if any((self.root / name).glob("*"))]
        if self._database.exists():
            return
        if taken:
            raise InputError(
                f"{self.root} has a folder {taken[0]!r} but no {self._database.name}. "
                "Restore that file from a backup, or choose an empty folder as the workspace."
            )
        if not any(files.private_folder(self.root).iterdir()):
            with suppress(PermissionError):
                self.root.chmod(0o700)

    def transaction(self) -> AbstractContextManager[sqlite3.Connection]:
        """All or nothing, one writer at a time. Rows can be read by column name. Do not nest."""
        return database.writing(self._database)

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """One consistent view, for reading only."""
        return database.reading(self._database)

    def folder(self, name: str) -> Path:
        """A private subfolder. What lies untouched in `uploads` for a day is deleted."""
        return files.private_folder(self.root / name)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A private folder that is gone afterwards or, if this process is killed, after the next sweep."""
        folder = self.folder("scratch") / files.new_id()
        try:
            with files.lock(folder.with_suffix(".lock")):
                yield files.private_folder(folder)
        finally:
            _remove_scratch(folder)

    def is_full(self) -> bool:
        return shutil.disk_usage(self.root).free < NEARLY_FULL_BYTES

    def recall(self, name: str) -> str | None:
        with self.reading() as connection:
            row = connection.execute("SELECT value FROM properties WHERE name = ?", [name]).fetchone()
        return row["value"] if row else None

    def remember(self, name: str, value: str) -> None:
        with self.transaction() as connection:
            connection.execute("INSERT OR REPLACE INTO properties VALUES (?, ?)", [name, value])

    def cases(self, search: str = "") -> list[Case]:
        """Newest first."""
        with self.reading() as connection:
            return [case for case in read_cases(connection) if case.matches(search)]

    def case(self, case_id: str) -> Case:
        with self.reading() as connection:
            return _read_case(connection, case_id)

    def case_from(self, source: str) -> Case | None:
        with self.reading() as connection:
            return next(iter(read_cases(connection, "source = ?", source)), None)

    def add_case(
        self,
        name: str,
        study: Recording,
        control: Recording | None = None,
        *,
        study_checksums: Checksums | None = None,
        control_checksums: Checksums | None = None,
        also: Callable[[sqlite3.Connection, str], None] | None = None,
        **details: Any,
    ) -> Case:
        """Store a case whole or not at all.

        `details` are fields of `Case`; sex and age default to the study's. `also(connection, case_id)`
        runs in the same transaction. If a case already has this `source`, that one is returned.
        """
        given: dict[str, Any] = {"sex": study.sex, "age": study.age_years}
        given |= {field: value for field, value in details.items() if value is not None}
        case = Case(
            files.new_id(),
            name.strip(),
            datetime.now(UTC).isoformat(timespec="seconds"),
            signals.describe(study, study_checksums),
            signals.describe(control, control_checksums) if control else None,
            **given,
        )
        check(case)
        with self._storing((case.study, study), (case.control, control)) as connection:
            if case.source and (earlier := read_cases(connection, "source = ?", case.source)):
                return earlier[0]
            write_case(connection, case)
            if also:
                also(connection, case.id)
            return _read_case(connection, case.id)

    def update_case(
        self, case_id: str, *, control_checksums: Checksums | None = None, **changes: Any
    ) -> Case:
        """Change fields of `Case`. `control` takes a Recording, or None to remove it."""
        control = changes.get("control")
        if control is not None:
            changes["control"] = signals.describe(control, control_checksums)
        if "name" in changes:
            changes["name"] = changes["name"].strip()
        with self._storing((changes.get("control"), control)) as connection:
            case = replace(_read_case(connection, case_id), **changes)
            check(case)
            write_case(connection, case)
        if "control" in changes:
            self.sweep()
        return case

    def delete_case(self, case_id: str) -> None:
        """Delete a case with its signals, corrections, jobs and cached results."""
        if self.is_full():
            self.cache.clear()  # even deleting needs room, for SQLite's journal
        with self.transaction() as connection:
            connection.execute("DELETE FROM cases WHERE id = ?", [case_id])
        results.forget()
        self.sweep()

    @contextmanager
    def _storing(self, *new: tuple[StoredRecording | None, Recording | None]) -> Iterator[sqlite3.Connection]:
        """A transaction that takes in signal files. They are written first, so others need not wait."""
        with self.scratch() as scratch:
            written = []
            for stored, recording in new:
                if stored and recording:
                    signals.save(signals.signal_path(scratch, stored), recording)
                    written.append(stored)
            with self.transaction() as connection:
                yield connection
                kept = _recording_ids(connection) if written else set()
                folder = self.folder("recordings")
                for stored in written:
                    if stored.id in kept:
                        signals.signal_path(scratch, stored).replace(signals.signal_path(folder, stored))
                        files.sync_folder(folder)

    def sweep(self) -> None:
        """Delete what no case refers to, and what killed processes left behind."""
        # Signal files arrive only inside a transaction, so none is on its way in now.
        with self.transaction() as connection:
            kept = _recording_ids(connection)
            for path in (self.root / "recordings").glob("*.npy"):
                if path.stem not in kept:
                    files.remove(path)
            self.cache.clear(
                keep={results.shelf_name(own.study, own.control) for own in read_cases(connection)}
            )
        for path in self.root.glob("uploads/*"):
            files.remove_if_untouched(path, ABANDONED_AFTER_S)
        for path in self.root.glob("scratch/*"):
            if not path.with_suffix("").is_dir():
                files.remove_if_untouched(path, ABANDONED_AFTER_S)
            elif not files.is_locked(path.with_suffix(".lock")):
                _remove_scratch(path.with_suffix(""))

    def recording(self, case: Case, role: Role = "study") -> Recording:
        """Memory-mapped and read-only. The study carries the case's sex and age."""
        stored = _study(case) if role == "study" else case.control
        if stored is None:
            raise InputError("This case has no control recording. Add one on the Cases screen.")
        return signals.load(signals.signal_path(self.root / "recordings", stored), stored)

    def result_key(self, case: Case, corrected: bool = True) -> str:
        """Changes with the signals, times, settings, corrections and engine."""
        return self._request(case, corrected).key()

    def _request(self, case: Case, corrected: bool) -> Request:
        from ecg_dashboard.workspace.corrections import active

        corrections = active(self, case.id) if corrected else ()
        return Request(
            _study(case), case.control, case.inflation_s, case.deflation_s, case.settings, corrections
        )

    def shelf(self, case: Case) -> results.Shelf:
        """A place in the cache for other arrays made from this case. They go when it is deleted."""
        return self.cache.shelf(results.shelf_name(case.study, case.control))

    def result(self, case: Case, corrected: bool = True) -> "Analysis | None":
        """The cached analysis, if there is one. It is shared: do not change its tables."""
        return results.cached(self.cache, self._request(case, corrected))

    def analyze(
        self,
        case: Case,
        progress: Progress | None = None,
        corrected: bool = True,
        *,
        keep_stages: bool = True,
    ) -> "Analysis":
        """From the cache, or computed into it. Kept stages take room, and make a later correction quick."""
        request = self._request(case, corrected)
        if found := results.cached(self.cache, request):
            return found
        control = self.recording(case, "control") if case.control else None
        return results.compute(
            self.cache, request, self.recording(case), control, progress, keep_stages=keep_stages
        )


def _remove_scratch(folder: Path) -> None:
    files.remove(folder)
    files.remove(folder.with_suffix(".lock"))


def _study(case: Case) -> StoredRecording:
    return replace(case.study, sex=case.sex, age_years=case.age)


def _read_case(connection: sqlite3.Connection, case_id: str) -> Case:
    found = read_cases(connection, "id = ?", str(case_id))
    if not found:
        raise InputError("There is no such case; it may have been deleted. Choose one on the Cases screen.")
    return found[0]


def _recording_ids(connection: sqlite3.Connection) -> set[str]:
    return {row["id"] for row in connection.execute("SELECT id FROM recordings")}

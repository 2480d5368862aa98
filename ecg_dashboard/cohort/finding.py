"""From a path that a user names to the cohort that it holds."""

from collections.abc import Collection
from pathlib import Path

from core.errors import InputError
from ecg_dashboard.cohort.manifest import is_manifest, read_manifest
from ecg_dashboard.cohort.sources import CohortSource
from ecg_dashboard.cohort.staffiii import read_staffiii
from ecg_dashboard.cohort.staffiii_layout import SHEET_NAME
from ecg_dashboard.workspace import Workspace, cohorts
from ecg_dashboard.workspace.cohorts import Cohort, Member

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
_LARGEST_UNNAMED_BYTES = 10**6


def read_source(
    path: Path,
    *,
    baseline: str = "room",
    patients: Collection[int] | None = None,
    confine_to: Path | None = None,
) -> CohortSource:
    """A manifest, the STAFF III sheet, or a folder with either in it or one level down.

    `baseline` and `patients` are for STAFF III. With `confine_to`, a manifest's files must lie in it.
    """
    path = path.expanduser()
    if not path.exists():
        raise InputError(f"{path} does not exist. Name a manifest or a STAFF III folder.")
    table = _table_in(path, "The upload" if confine_to else str(path)) if path.is_dir() else path
    if table.name == SHEET_NAME:
        return read_staffiii(table.parent, baseline, patients)
    return read_manifest(table, confine_to)


def save_source(workspace: Workspace, source: CohortSource, *, afresh: bool = False) -> Cohort:
    """With `afresh`, the next run reads every file again; unchanged ones still find their cases."""
    listed = [Member(patient.id, patient.to_json()) for patient in source.patients]
    return cohorts.save(
        workspace, source.name, source.kind, listed, origin=source.origin, notes=source.notes, afresh=afresh
    )


def _table_in(folder: Path, called: str) -> Path:
    for level in ("*", "*/*"):
        tables = [
            p for p in sorted(folder.glob(level)) if p.suffix.lower() in _TABLES and p.name[0] not in ".~"
        ]
        found = (
            [path for path in tables if path.name == SHEET_NAME]
            or [path for path in tables if path.stem.lower() == "manifest"]
            or [path for path in tables if path.stat().st_size < _LARGEST_UNNAMED_BYTES and is_manifest(path)]
        )
        if len(found) > 1:
            names = " and ".join(path.relative_to(folder).as_posix() for path in found[:2])
            raise InputError(f"{called} holds more than one study: {names}. Choose one.")
        if found:
            return found[0]
    raise InputError(
        f"{called} holds neither {SHEET_NAME} nor a manifest with the columns id and recording. "
        "Add one of them."
    )

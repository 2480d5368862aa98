"""The files that one analyzed case can be written to. The page and the command line share them."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from core.markers.catalog import MARKERS
from core.results import Analysis
from ecg_dashboard.exports.annotations import write_annotations
from ecg_dashboard.exports.provenance import provenance
from ecg_dashboard.exports.tables import labelled, write_csv, write_xlsx
from ecg_dashboard.workspace.corrections import in_force
from ecg_dashboard.workspace.portable import PortableCase

TABLES = ("windows", "beats", "summary")


@dataclass(frozen=True)
class CaseFiles:
    """Each method writes into a folder."""

    case: PortableCase
    analysis: Analysis

    def without_names(self) -> "CaseFiles":
        hide = self.case.name_hider()
        notes = tuple(replace(note, text=hide(note.text)) for note in self.analysis.notes)
        return CaseFiles(self.case.without_names(), replace(self.analysis, notes=notes))

    def write_table(self, folder: Path, name: str) -> None:
        write_csv(self._table(name), folder / f"{name}.csv")

    def write_provenance(self, folder: Path) -> None:
        text = json.dumps(self._provenance, indent=2, ensure_ascii=False, default=float)
        (folder / "provenance.json").write_text(f"{text}\n", "utf-8", errors="replace")

    def write_workbook(self, folder: Path) -> None:
        sheets = {name: self._table(name) for name in ("summary", "windows", "beats")}
        sheets["markers"] = _marker_table()
        sheets["corrections"] = self._log_table()
        sheets["provenance"] = pd.DataFrame(
            _flattened(self._provenance), columns=["item", "value"], dtype=object
        )
        write_xlsx(sheets, folder / "results.xlsx")

    def write_annotations(self, folder: Path) -> None:
        for role, recording in self.case.recordings.items():
            write_annotations(self.analysis, role, recording, folder)

    def write_report(self, folder: Path) -> None:
        from ecg_dashboard.report import case_report

        page = case_report(self.analysis, self.case.study, self._provenance, self.case.log)
        (folder / "report.html").write_text(page, "utf-8", errors="replace")

    def write_archive(self, folder: Path) -> None:
        from ecg_dashboard.workspace.archive import SUFFIX, write_archive

        write_archive(self.case, self.analysis, folder / f"case{SUFFIX}")

    @cached_property
    def _provenance(self) -> dict[str, Any]:
        return provenance(self.case, self.analysis)

    def _table(self, name: str) -> pd.DataFrame:
        return labelled(getattr(self.analysis, name), self.case.simulated)

    def _log_table(self) -> pd.DataFrame:
        standing = in_force(self.case.log)
        rows = [
            (entry.number, entry.made_at, entry.text, entry.number in standing if entry.correction else None)
            for entry in self.case.log
        ]
        return pd.DataFrame(rows, columns=["entry", "made_utc", "change", "in_force"])


def _marker_table() -> pd.DataFrame:
    rows = [(marker.column, marker.label, marker.unit, marker.meaning) for marker in MARKERS.values()]
    return pd.DataFrame(rows, columns=["column", "marker", "unit", "meaning"])


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Nested JSON as rows such as ("inputs.1.sha256", ...)."""
    if not isinstance(value, Mapping | list | tuple):
        yield path, value
        return
    for key, item in value.items() if isinstance(value, Mapping) else enumerate(value, start=1):
        yield from _flattened(item, f"{path}.{key}" if path else str(key))

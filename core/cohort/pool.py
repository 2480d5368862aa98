"""The measures of one patient, and those of a whole cohort stacked into tidy tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.cohort.attributes import ARTERIES, UNKNOWN
from core.markers.catalog import MARKERS, R_THRESHOLDS
from core.signal.leads import PC1

Measures = Mapping[str, pd.DataFrame]
"""One patient's tables, by the names in COLUMNS. None of them holds a signal or a row per beat."""

D_W = "d_w_ms"
COMPARED_MARKERS = (D_W, "st_mv", "ta_mv", "tw_ms", "tpe_ms")
"""The markers of the published study."""
SLOPE_MARKERS = tuple(name for name, marker in MARKERS.items() if marker.family == "QRS slopes")
TIME_COLUMNS = {threshold: f"time_to_r{threshold}_s" for threshold in R_THRESHOLDS}
EVERYONE = "all"
TIME_TOLERANCE_S = 0.01
"""STAFF III marks inflation one sample late, so its three-minute occlusions last 179.999 s."""

COLUMNS = {
    "case": ("occlusion_s", "sigma_source", "warnings"),
    "summary": (
        *("lead", "marker", "sigma_control", "sigma_second_control", "delta", "r", "r_control"),
        *TIME_COLUMNS.values(),
        *("quality", "reason"),
    ),
    "largest": ("lead", "largest_d_w_ms"),
    "courses": ("recording", "time_s", D_W, *(marker.r_column for marker in MARKERS.values())),
    "matched": ("marker", "span_s", "r_control", "r_occlusion"),
    "slope_changes": ("lead", "time_s", *SLOPE_MARKERS),
    "dominant_t": ("lead_set", "r_tend_ms", "derived_xyz", "reason"),
    "long_term": ("first", "second", "marker", "value"),
    "short_term": ("period", "marker", "value"),
}
_TEXT_COLUMNS = {"sigma_source", "warnings", "lead", "marker", "quality", "reason", "recording"}
_TEXT_COLUMNS |= {"first", "second", "period"}


def measure_table(name: str, rows: Any = ()) -> pd.DataFrame:
    """Rows as one of a patient's tables, with the same columns and types however few there are."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    columns = {}
    for column in COLUMNS[name]:
        kind, absent = (str, "") if column in _TEXT_COLUMNS else (float, np.nan)
        given = frame[column].to_numpy(na_value=absent) if column in frame else np.full(len(frame), absent)
        columns[column] = given.astype(kind)
    return pd.DataFrame(columns)


@dataclass(frozen=True)
class Patient:
    """Everyone listed in a cohort is one of these, measured or not."""

    id: str
    artery: str | None = None
    segment: str | None = None
    sex: str | None = None
    age: float | None = None
    prior_mi: bool | None = None
    measures: Measures | None = None
    failure: str = ""
    """Why there are no measures."""


class Pool:
    """Each kind of measure over all patients, with their `id` and `artery` on every row."""

    def __init__(self, patients: Sequence[Patient]) -> None:
        self.listed = pd.DataFrame(
            [_attributes(patient) for patient in patients],
            columns=["id", "artery", "segment", "sex", "age", "prior_mi", "status", "reason"],
        ).astype({"age": float})
        measured = [(p.id, p.artery or UNKNOWN, p.measures) for p in patients if p.measures is not None]
        self._tables = {}
        for name in COLUMNS:
            parts = [measures[name] for _, _, measures in measured]
            stacked = pd.concat(parts, ignore_index=True) if parts else measure_table(name)
            for position, column in enumerate(("id", "artery")):
                values = np.array([row[position] for row in measured], dtype=object)
                stacked.insert(position, column, pd.array(np.repeat(values, [len(p) for p in parts]), "str"))
            self._tables[name] = stacked

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._tables[name]

    def __len__(self) -> int:
        return len(self.listed)

    def on_pc1(self, marker: str) -> pd.DataFrame:
        """A marker's summary with a row for every listed patient, missing for those who failed."""
        first = list(MARKERS).index(marker) * len(self)
        return self._pc1_rows.iloc[first : first + len(self)].reset_index(drop=True)

    @cached_property
    def _pc1_rows(self) -> pd.DataFrame:
        every = pd.DataFrame({"marker": list(MARKERS)}).merge(self.listed.drop(columns="reason"), how="cross")
        found = self["summary"][self["summary"]["lead"] == PC1].drop(columns="artery")
        return every.merge(found, on=["id", "marker"], how="left")

    @cached_property
    def pc1_markers(self) -> list[str]:
        """The published markers, then every other for which someone has an R."""
        summary = self["summary"]
        found = set(summary.loc[(summary["lead"] == PC1) & summary["r"].notna(), "marker"])
        return [*COMPARED_MARKERS, *(m for m in MARKERS if m in found and m not in COMPARED_MARKERS)]

    def arteries(self) -> list[str]:
        return in_order(self.listed["artery"], ARTERIES)

    def by_artery(self, frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, int]]:
        """Everyone, then each artery: its name, its rows of `frame`, and how many patients it lists."""
        yield EVERYONE, frame, len(self)
        for artery in self.arteries():
            yield artery, frame[frame["artery"] == artery], int((self.listed["artery"] == artery).sum())


def in_order(values: pd.Series, usual: Sequence[str]) -> list[str]:
    """The distinct values: the usual ones first, the unknown last."""
    found = set(values)
    others = sorted(found - {*usual, UNKNOWN})
    return [value for value in (*usual, *others, UNKNOWN) if value in found]


def _attributes(patient: Patient) -> list[Any]:
    prior_mi = {True: "yes", False: "no", None: UNKNOWN}[patient.prior_mi]
    described = [value or UNKNOWN for value in (patient.artery, patient.segment, patient.sex)]
    status = "failed" if patient.measures is None else "ok"
    return [patient.id, *described, patient.age, prior_mi, status, patient.failure]

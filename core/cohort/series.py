"""An analysis's tidy tables as leads x instants again, the form in which R is computed."""

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.corrections import Role
from core.markers.catalog import MARKERS
from core.markers.change import Series
from core.results import Analysis
from core.signal.leads import PC1


class Grid:
    """One recording's rows of `windows` or `beats`, which hold the same instants for each lead in turn."""

    def __init__(self, table: pd.DataFrame, role: Role) -> None:
        own = np.flatnonzero(table["recording"] == role)
        self._table = table.iloc[own[0] : own[-1] + 1] if len(own) else table.iloc[:0]
        self.leads = list(self._table["lead"].unique()) or [PC1]
        self.time_s = self.values("time_s")[0]

    def values(self, column: str) -> FloatArray:
        return (
            self._table[column].to_numpy(float).reshape(len(self.leads), len(self._table) // len(self.leads))
        )

    def on_pc1(self, column: str) -> FloatArray:
        return self.values(column)[self.leads.index(PC1)]


class Recorded:
    """Both grids of one recording."""

    def __init__(self, analysis: Analysis, role: Role) -> None:
        self.role = role
        self.windows, self.beats = Grid(analysis.windows, role), Grid(analysis.beats, role)

    def grid(self, marker: str) -> Grid:
        return self.windows if MARKERS[marker].series == "windows" else self.beats

    def series(self, marker: str) -> Series:
        grid = self.grid(marker)
        values = grid.values(marker)
        if marker == "rr_ms":  # as for its R: only intervals between two normal beats
            normal = grid.values("normal") > 0
            values = np.where(normal & np.roll(normal, 1, axis=1), values, np.nan)
        return Series(grid.time_s, values)

    def pc1_series(self, marker: str) -> Series:
        series = self.series(marker)
        return Series(series.time_s, series.values[[self.grid(marker).leads.index(PC1)]])

"""The one table of markers. Menus, axes, tooltips, exports and R all read it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Marker:
    column: str
    label: str
    unit: str
    meaning: str
    family: str
    series: Literal["windows", "beats"]
    """The table whose series gives its R. A beat marker also has its window's median in `windows`."""

    @property
    def r_column(self) -> str:
        """Its R at each window, in `windows`."""
        return "r_d" if self.column == "d_w_ms" else f"r_{self.column}"


_TPE, _CLASSIC, _WHOLE_T, _SLOPES = "Peak to end", "Classic", "Whole T wave", "QRS slopes"
_ROWS: tuple[tuple[str, str, str, str, str, Literal["windows", "beats"]], ...] = (
    (
        "d_w_ms",
        "d_w",
        "ms",
        "How far time must be warped, on average, to match the T wave's peak-to-end part "
        "to its shape in the reference window.",
        _TPE,
        "windows",
    ),
    (
        "st_mv",
        "ST",
        "mV",
        "Level of the ST segment after the J point (60 ms by default), against the isoelectric level.",
        _CLASSIC,
        "beats",
    ),
    (
        "st_j_mv",
        "ST at J",
        "mV",
        "Level at the J point, where the QRS ends, against the isoelectric level.",
        _CLASSIC,
        "beats",
    ),
    ("tpe_ms", "Tpe", "ms", "Time from T peak to T end.", _CLASSIC, "beats"),
    ("ta_mv", "Ta", "mV", "Height of the T peak above the isoelectric level.", _CLASSIC, "beats"),
    ("tw_ms", "Tw", "ms", "Time from T onset to T end.", _CLASSIC, "beats"),
    ("qt_ms", "QT", "ms", "Time from QRS onset to T end, not corrected for rate.", _CLASSIC, "beats"),
    ("rr_ms", "RR", "ms", "Time since the previous beat.", _CLASSIC, "beats"),
    (
        "t_d_w_ms",
        "Whole-T d_w",
        "ms",
        "Time warping of the whole T wave. Unlike peak-to-end d_w, it also responds to an ST shift.",
        _WHOLE_T,
        "windows",
    ),
    (
        "t_d_a_pct",
        "d_a",
        "%",
        "Difference in amplitude of the whole T wave that is left after warping.",
        _WHOLE_T,
        "windows",
    ),
    (
        "t_d_w_nl_ms",
        "d_w^NL",
        "ms",
        "The part of the whole T wave's warping that is not an even stretch.",
        _WHOLE_T,
        "windows",
    ),
    (
        "t_d_a_nl_pct",
        "d_a^NL",
        "%",
        "The part of the amplitude difference that is not a plain scaling.",
        _WHOLE_T,
        "windows",
    ),
    ("i_us_uv_ms", "I_US", "µV/ms", "Steepest rise from Q to R.", _SLOPES, "beats"),
    ("i_ds_uv_ms", "I_DS", "µV/ms", "Steepest fall from R to S.", _SLOPES, "beats"),
    (
        "i_ts_uv_ms",
        "I_TS",
        "µV/ms",
        "Steepest rise from S to the end of the QRS, in V1 to V3.",
        _SLOPES,
        "beats",
    ),
    (
        "i_us_norm_uv_ms",
        "I_US, normalized",
        "µV/ms",
        "I_US with each beat scaled to its neighbours' R height, which removes most of breathing's effect.",
        _SLOPES,
        "beats",
    ),
    (
        "i_ds_norm_uv_ms",
        "I_DS, normalized",
        "µV/ms",
        "I_DS with each beat scaled to its neighbours' size.",
        _SLOPES,
        "beats",
    ),
    (
        "i_ts_norm_uv_ms",
        "I_TS, normalized",
        "µV/ms",
        "I_TS with each beat scaled to its neighbours' size.",
        _SLOPES,
        "beats",
    ),
    (
        "r_tend_ms",
        "R to T end",
        "ms",
        "Time from the R peak to the end of the dominant T wave, the weighted "
        "mean of the leads' T waves. One value for all leads, listed under PC1.",
        "Dominant T wave",
        "beats",
    ),
)

MARKERS = {row[0]: Marker(*row) for row in _ROWS}
R_THRESHOLDS = (1, 2, 5, 10)
R_MEANING = "The change since inflation, from a fitted line, as a multiple of the marker's SD at rest."

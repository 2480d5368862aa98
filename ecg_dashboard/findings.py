"""A result in words: the headline figures, one sentence of findings, and what each window shows.

All of it describes measurements. Nothing here may name or suggest a diagnosis.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from core.markers.catalog import R_MEANING
from core.quality import FLAGS, OK
from core.results import Analysis
from core.signal.leads import PC1
from ecg_dashboard.figures.series import MISSING, SERIES, lead_rows, number, summary_row

_DISTURBED = {"noisy", "clipped", "lead_off", "gap"}
_CAVEATS = {
    "heart_rate": "the heart rate moved as well",
    "small_sigma": "the variation at rest is very small",
    "short_control": "the time at rest is short",
    "ends_early": "measurements stop early",
    "flagged_windows": "some windows are noisy or uncertain",
    "t_polarity": "the T wave changed polarity",
}


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str
    meaning: str


@dataclass(frozen=True)
class StShift:
    lead: str
    time_s: float
    change_mv: float
    is_disturbed: bool

    @property
    def text(self) -> str:
        return f"{number(self.change_mv, 2, signed=True)} mV"


def headlines(analysis: Analysis, lead: str) -> list[Headline]:
    if not has_windows(analysis):
        medians = (_median(analysis, lead, column) for column in ("rr_ms", "qt_ms", "tpe_ms", "st_mv"))
        return [*medians, _quality(analysis, lead)]
    row = summary_row(analysis, lead, "d_w_ms")
    return [
        _r_d(analysis, lead, row),
        _time_to_r2(analysis, row),
        _st_shift(analysis),
        _st_criterion(analysis),
        _quality(analysis, lead),
    ]


def has_windows(analysis: Analysis) -> bool:
    """False for a study shorter than one window, such as a ten-second ECG."""
    return bool((analysis.windows.recording == "study").any())


def beat_medians(analysis: Analysis) -> tuple[list[str], list[list[str]]]:
    """Header and rows of a table: the median of the classic markers in each lead."""
    shown = [SERIES[column] for column in ("st_j_mv", "st_mv", "ta_mv", "tw_ms", "tpe_ms", "qt_ms")]
    rows = []
    for lead in analysis.leads:
        beats = lead_rows(analysis.beats, lead)
        rows.append(
            [lead, *(number(beats[series.column].dropna().median(), series.decimals) for series in shown)]
        )
    return ["Lead", *(f"{series.label} ({series.unit})" for series in shown)], rows


def sentence(analysis: Analysis, lead: str = PC1) -> str:
    if lead_rows(analysis.beats, analysis.leads[0]).empty:
        return "No heartbeats were found in this recording, so nothing was measured."
    clauses = [_t_wave_clause(analysis, lead)]
    if shift := largest_st_shift(analysis):
        doubt = ", in a disturbed window" if shift.is_disturbed else ""
        clauses.append(f"the largest ST shift was {shift.text} in {shift.lead}{doubt}")
    return f"{_setting(analysis)}, {'; '.join(clauses)}."


def largest_st_shift(analysis: Analysis) -> StShift | None:
    rows = _st_shifts(analysis)
    if rows.empty:
        return None
    row = rows.loc[rows.st_change_mv.abs().idxmax()]
    return StShift(row.lead, row.time_s, row.st_change_mv, not _DISTURBED.isdisjoint(flags_of(row.quality)))


def telling_leads(analysis: Analysis, lead: str) -> list[str]:
    """Up to two real leads to show an ECG in: the chosen one, then those whose ST rose and fell most."""
    shifts = _st_shifts(analysis).sort_values("st_change_mv").lead
    extremes = [shifts.iloc[-1], shifts.iloc[0]] if len(shifts) else []
    usual = [name for name in ("II", "V2") if name in analysis.leads]
    candidates = dict.fromkeys([lead, *extremes, *usual, *analysis.leads])
    return [name for name in candidates if name != PC1][:2]


def last_occluded_s(analysis: Analysis) -> float:
    """The latest centre of a window that ends before deflation, where the change is fully grown."""
    return (analysis.deflation_s or analysis.duration_s["study"]) - analysis.settings.window_s / 2


def window_measures(window: Any) -> str:
    """d_w of a row of `windows`, with its band and sign, or why it is missing."""
    if not math.isfinite(window.d_w_ms):
        return f"Missing. {window.reason}"
    parts = [SERIES["d_w_ms"].text(window.d_w_ms)]
    if window.is_reference:
        return f"{parts[0]}, the reference window"
    if math.isfinite(window.d_w_low_ms):
        parts.append(f"({number(window.d_w_low_ms, 2)} to {number(window.d_w_high_ms, 2)})")
    return " ".join(parts) + {1: ", wider", -1: ", narrower"}.get(window.d_w_sign, "")


def flags_of(quality: str) -> list[str]:
    return [] if quality == OK else quality.split(";")


def flag_counts(windows: pd.DataFrame) -> list[tuple[str, int, str]]:
    """Each flag among some windows, the commonest first: its name, how many have it, and its meaning."""
    counts = Counter(flag for quality in windows.quality for flag in flags_of(quality))
    return [(flag, count, FLAGS[flag]) for flag, count in counts.most_common()]


def duration_text(seconds: float) -> str:
    whole = round(seconds)
    if whole < 600:
        return f"{whole} s"
    if whole < 7200:
        return f"{whole // 60} min" + (f" {whole % 60} s" if whole % 60 else "")
    return f"{whole // 3600} h" + (f" {whole // 60 % 60} min" if whole // 60 % 60 else "")


def _occluded(analysis: Analysis, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows from inflation to deflation; at rest, all."""
    return rows[rows.time_s.between(analysis.inflation_s or 0, analysis.deflation_s or math.inf)]


def _st_shifts(analysis: Analysis) -> pd.DataFrame:
    """The windows of the occlusion that have an ST change, in the real leads. PC1's gain is its own."""
    windows = analysis.windows
    rows = windows[(windows.recording == "study") & (windows.lead != PC1)]
    return _occluded(analysis, rows).dropna(subset="st_change_mv")


def _setting(analysis: Analysis) -> str:
    kind = "simulated " if analysis.simulated else ""
    if analysis.inflation_s is None:
        return (
            f"Over {duration_text(analysis.duration_s['study'])} of {kind}recording with no occlusion marked"
        )
    end_s = analysis.deflation_s or analysis.duration_s["study"]
    extent = "" if analysis.deflation_s else "the recorded "
    return f"During {extent}{duration_text(end_s - analysis.inflation_s)} of {kind}occlusion"


def _t_wave_clause(analysis: Analysis, lead: str) -> str:
    row = summary_row(analysis, lead, "d_w_ms")
    if row is None or not math.isfinite(row.delta):
        is_short = analysis.duration_s["study"] < analysis.settings.window_s + 2 * analysis.settings.step_s
        cause = ", which needs a minute or more" if is_short else f" in {lead}"
        return f"the T wave's shape could not be followed{cause}"
    fitted = f"fitted d_w {number(row.delta, 1, signed=True)} ms in {lead}"
    if math.isfinite(row.r):
        clause = f"the late T wave changed shape by {number(row.r, 1)} times its variation at rest ({fitted})"
        if row.r > 2 and math.isfinite(row.time_to_r2_s):
            clause += f", passing twice that variation after {duration_text(row.time_to_r2_s)}"
    else:
        clause = f"the late T wave's change in shape ({fitted}) had no resting variation to be compared with"
    caveats = _caveats(analysis, lead, row)
    return f"{clause}, but {' and '.join(caveats)}" if caveats else clause


def _caveats(analysis: Analysis, lead: str, row: pd.Series) -> list[str]:
    windows = _occluded(analysis, lead_rows(analysis.windows, lead))
    flags = {*flags_of(row.quality), *(flag for flag, _, _ in flag_counts(windows))}
    return [text for flag, text in _CAVEATS.items() if flag in flags]


def _r_d(analysis: Analysis, lead: str, row: pd.Series | None) -> Headline:
    label = f"R_d {'at deflation' if analysis.deflation_s else 'at the end'}, {lead}"
    meaning = f"How much the T wave's peak-to-end part has changed shape. {R_MEANING}"
    if row is None:
        return Headline(label, MISSING, "This lead has QRS slopes only", meaning)
    if not math.isfinite(row.delta):
        return Headline(label, MISSING, "Too few windows were measured", meaning)
    change = f"Fitted d_w {number(row.delta, 2, signed=True)} ms"
    if not math.isfinite(row.r):
        lack = "no control" if analysis.sigma_source == "none" else "no usable SD at rest"
        return Headline(label, MISSING, f"{change}; {lack}", f"{meaning} {row.reason}")
    detail = f"{change}; SD {number(row.sigma_control, 2)} ms"
    flags = flags_of(row.quality)
    value = number(row.r, 1) + (" (flagged)" if flags else "")
    return Headline(label, value, detail, " ".join([meaning, *(FLAGS[flag] for flag in flags)]))


def _time_to_r2(analysis: Analysis, row: pd.Series | None) -> Headline:
    label = "Time to R_d > 2"
    meaning = (
        f"How long after {_origin(analysis)} the change first exceeds twice the SD at rest. "
        "A resting recording passes 2 now and then, so the R_d that rest itself reaches stands below."
    )
    if row is None or not math.isfinite(row.r):
        return Headline(label, MISSING, "Needs an R_d", meaning)
    value = duration_text(row.time_to_r2_s) if math.isfinite(row.time_to_r2_s) else "Not reached"
    at_rest = f"At rest, R_d is {number(row.r_control, 1)}" if math.isfinite(row.r_control) else ""
    return Headline(label, value, at_rest, meaning)


def _st_shift(analysis: Analysis) -> Headline:
    label = "Largest ST shift"
    span = "in the recording" if analysis.inflation_s is None else "during the occlusion"
    meaning = (
        f"The largest change of the ST level {span}, in any lead but PC1. {SERIES['st_change_mv'].meaning}"
    )
    shift = largest_st_shift(analysis)
    if shift is None:
        return Headline(label, MISSING, "No window has an ST level", meaning)
    when = f"{duration_text(shift.time_s - (analysis.inflation_s or 0))} after {_origin(analysis)}"
    return Headline(
        label, shift.text + (" (flagged)" if shift.is_disturbed else ""), f"{shift.lead}, {when}", meaning
    )


def _st_criterion(analysis: Analysis) -> Headline:
    label, criterion = "ST criterion", analysis.st_criterion
    meaning = (
        f"J-point elevation in two contiguous leads, as in the Fourth Universal Definition. {criterion.text}"
    )
    if not criterion.judged:
        return Headline(label, MISSING, "Cannot be judged", meaning)
    if criterion.time_s is None:
        return Headline(label, "Not met", "J point, two contiguous leads", meaning)
    since_s = criterion.time_s - (analysis.inflation_s or 0)
    value = "Met from the start" if since_s <= 0 else f"Met at {duration_text(since_s)}"
    return Headline(label, value, f"In {', '.join(criterion.leads)}", meaning)


def _median(analysis: Analysis, lead: str, column: str) -> Headline:
    series, values = SERIES[column], lead_rows(analysis.beats, lead)[column].dropna()
    detail = f"Median of {len(values)} beats" if len(values) else "Not measured"
    return Headline(f"{series.label}, {lead}", series.text(values.median()), detail, series.meaning)


def _quality(analysis: Analysis, lead: str) -> Headline:
    label = f"Data quality, {lead}"
    windows, beats = lead_rows(analysis.windows, lead), lead_rows(analysis.beats, lead)
    normal = f"{beats.normal.sum():,} of {len(beats):,} beats are normal."
    if windows.empty or summary_row(analysis, lead, "d_w_ms") is None:
        return Headline(label, f"{len(beats):,} beats", f"{beats.normal.sum():,} normal", normal)
    measured = windows.d_w_ms.notna()
    good = int((measured & (windows.quality == OK)).sum())
    detail = f"{measured.sum() - good:,} flagged, {(~measured).sum():,} missing of {len(windows):,} windows"
    meaning = f"The share of windows that have a d_w and no quality flag. {normal}"
    # Rounded down, so that 100 % means all.
    return Headline(label, f"{100 * good // len(windows)} % good", detail, meaning)


def _origin(analysis: Analysis) -> str:
    return "the start" if analysis.inflation_s is None else "inflation"

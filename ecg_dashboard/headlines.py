"""The few figures that head Explore and the report."""

import math
from dataclasses import dataclass

import pandas as pd

from core.markers.catalog import R_MEANING
from core.quality import FLAGS, OK
from core.results import Analysis
from ecg_dashboard.figures.series import MISSING, SERIES, lead_rows, number, summary_row
from ecg_dashboard.findings import duration_text, flags_of, largest_st_shift
from ecg_dashboard.timeline import has_windows, origin_name


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str
    meaning: str
    unit: str = ""
    flags: tuple[str, ...] = ()
    """Quality flags that cast doubt on the value."""
    place: tuple[str, float] | None = None
    """The lead and time at which it can be seen."""

    @property
    def doubt(self) -> str:
        return " ".join(FLAGS[flag] for flag in self.flags)


def headlines(analysis: Analysis, lead: str) -> list[Headline]:
    if not has_windows(analysis):
        medians = (_median(analysis, lead, column) for column in ("rr_ms", "qt_ms", "tpe_ms", "st_mv"))
        return [*medians, _quality(analysis, lead)]
    row = summary_row(analysis, lead, "d_w_ms")
    return [
        _r_d(analysis, lead, row),
        _time_to_r2(analysis, lead, row),
        _st_shift(analysis),
        _st_criterion(analysis),
        _quality(analysis, lead),
    ]


def _r_d(analysis: Analysis, lead: str, row: pd.Series | None) -> Headline:
    label = f"T-wave change: R_d {'at deflation' if analysis.deflation_s else 'at the end'}"
    meaning = f"How much the T wave's peak-to-end part has changed shape in {lead}. {R_MEANING}"
    if row is None:
        return Headline(label, MISSING, f"{lead} has QRS slopes only", meaning)
    if not math.isfinite(row.delta):
        return Headline(label, MISSING, f"{lead}: too few windows were measured", meaning)
    change = f"{lead}: fitted d_w {number(row.delta, 2, signed=True)} ms"
    if not math.isfinite(row.r):
        lack = "needs a control" if analysis.sigma_source == "none" else "no usable SD at rest"
        return Headline(label, MISSING, change, f"{meaning} {row.reason}", lack)
    detail = f"{change}, SD {number(row.sigma_control, 2)}"
    return Headline(label, number(row.r, 1), detail, meaning, "× SD at rest", flags_of(row.quality))


def _time_to_r2(analysis: Analysis, lead: str, row: pd.Series | None) -> Headline:
    label = "Time to R_d > 2"
    meaning = (
        f"How long after {origin_name(analysis)} the change first exceeds twice the SD at rest. "
        "A resting recording passes 2 now and then, so the R_d that rest itself reaches stands below."
    )
    if row is None or not math.isfinite(row.r):
        return Headline(label, MISSING, "Needs an R_d", meaning)
    at_rest = f"At rest, R_d is {number(row.r_control, 1)}" if math.isfinite(row.r_control) else ""
    if not math.isfinite(row.time_to_r2_s):
        return Headline(label, "Not reached", at_rest, meaning)
    place = lead, (analysis.inflation_s or 0) + row.time_to_r2_s
    course = "not kept up" if row.r <= 2 else ""
    return Headline(label, duration_text(row.time_to_r2_s), at_rest, meaning, course, place=place)


def _st_shift(analysis: Analysis) -> Headline:
    label = "Largest ST shift"
    span = "in the recording" if analysis.inflation_s is None else "during the occlusion"
    meaning = (
        f"The largest change of the ST level {span}, in any lead but PC1. {SERIES['st_change_mv'].meaning}"
    )
    shift = largest_st_shift(analysis)
    if shift is None:
        return Headline(label, MISSING, "No window has an ST level", meaning)
    when = f"{duration_text(shift.time_s - (analysis.inflation_s or 0))} after {origin_name(analysis)}"
    place = shift.lead, shift.time_s
    return Headline(label, shift.text, f"{shift.lead}, {when}", meaning, flags=shift.flags, place=place)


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
    place = criterion.leads[0], criterion.time_s
    value = "Met from the start" if since_s <= 0 else f"Met at {duration_text(since_s)}"
    return Headline(label, value, f"In {', '.join(criterion.leads)}", meaning, place=place)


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

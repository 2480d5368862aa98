"""A result in words: one sentence of findings, what each window shows, and notes.

All of it describes measurements. Nothing here may name or suggest a diagnosis.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from core.corrections import Role
from core.io.reading import WARNING_PREFIX
from core.markers.windows import windows_at
from core.quality import FLAGS, OK
from core.results import Analysis, Note
from core.signal.leads import PC1
from ecg_dashboard.figures.series import SERIES, lead_rows, number, summary_row
from ecg_dashboard.timeline import has_windows, occluded

_DISTURBED = {"noisy", "clipped", "lead_off", "gap"}
_COMMAND_FLAG = re.compile(r" \(--[a-z-]+\)")
_CAVEATS = {
    "heart_rate": "the heart rate moved as well",
    "small_sigma": "the variation at rest is very small",
    "short_control": "the time at rest is short",
    "ends_early": "measurements stop early",
    "flagged_windows": "some windows are noisy or uncertain",
    "t_polarity": "the T wave changed polarity",
}


@dataclass(frozen=True)
class StShift:
    lead: str
    time_s: float
    change_mv: float
    flags: tuple[str, ...]
    """Those of its window that disturb an ST level."""

    @property
    def text(self) -> str:
        return f"{number(self.change_mv, 2, signed=True)} mV"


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
    if not has_windows(analysis):
        return _short_sentence(analysis, lead)
    clauses = [_t_wave_clause(analysis, lead)]
    if shift := largest_st_shift(analysis):
        doubt = ", in a disturbed window" if shift.flags else ""
        clauses.append(f"the largest ST shift was {shift.text} in {shift.lead}{doubt}")
    return f"{_setting(analysis)}, {'; '.join(clauses)}."


def largest_st_shift(analysis: Analysis) -> StShift | None:
    rows = _st_shifts(analysis)
    if rows.empty:
        return None
    row = rows.loc[rows.st_change_mv.abs().idxmax()]
    flags = tuple(flag for flag in flags_of(row.quality) if flag in _DISTURBED)
    return StShift(row.lead, row.time_s, row.st_change_mv, flags)


def telling_leads(analysis: Analysis, lead: str) -> list[str]:
    """Up to two real leads to show an ECG in: the chosen one, then those whose ST rose and fell most."""
    shifts = _st_shifts(analysis).sort_values("st_change_mv").lead
    extremes = [shifts.iloc[-1], shifts.iloc[0]] if len(shifts) else []
    usual = [name for name in ("II", "V2") if name in analysis.leads]
    candidates = dict.fromkeys([lead, *extremes, *usual, *analysis.leads])
    return [name for name in candidates if name != PC1][:2]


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


def flags_of(quality: str) -> tuple[str, ...]:
    return () if quality == OK else tuple(quality.split(";"))


def flag_counts(rows: pd.DataFrame) -> list[tuple[str, int, str]]:
    """Each flag among some windows or beats, the commonest first: its name, count and meaning."""
    counts = Counter(flag for quality in rows.quality for flag in flags_of(quality))
    return [(flag, count, FLAGS[flag]) for flag, count in counts.most_common()]


def flag_label(flag: str) -> str:
    return re.sub(r"\bt\b", "T", flag.replace("_", " "))


def flagged_beats(analysis: Analysis, lead: str) -> list[str]:
    """For each of the lead's windows, its flagged beats by their first flag: "2 noisy, 1 premature"."""
    beats, centres_s = lead_rows(analysis.beats, lead), lead_rows(analysis.windows, lead).time_s.to_numpy()
    windows = windows_at(beats.time_s.to_numpy(), centres_s, analysis.settings.window_s)
    names = beats.quality.str.replace(";.*", "", regex=True)
    counts = {name: windows.counts((names == name).to_numpy()) for name in names.unique() if name != OK}
    return [
        ", ".join(f"{count[window]} {flag_label(name)}" for name, count in counts.items() if count[window])
        for window in range(len(centres_s))
    ]


def file_notes(notes: Mapping[Role, Sequence[str]]) -> list[Note]:
    """What reading each file found. A doubt about a unit or a rate is a doubt about every number."""
    roles: dict[str, list[Role]] = {}
    for role, own in notes.items():
        for text in own:
            roles.setdefault(text, []).append(role)
    return [
        Note(
            "file",
            ("Control: " if of == ["control"] else "")
            + without_command_flags(text.removeprefix(WARNING_PREFIX)),
            text.startswith(WARNING_PREFIX),
        )
        for text, of in roles.items()
    ]


def without_command_flags(text: str) -> str:
    """A reader's message names the command line's flag, which means nothing in a page."""
    return _COMMAND_FLAG.sub("", text)


def duration_text(seconds: float) -> str:
    whole = round(seconds)
    if whole < 600:
        return f"{whole} s"
    if whole < 7200:
        return f"{whole // 60} min" + (f" {whole % 60} s" if whole % 60 else "")
    return f"{whole // 3600} h" + (f" {whole // 60 % 60} min" if whole // 60 % 60 else "")


def _st_shifts(analysis: Analysis) -> pd.DataFrame:
    """The windows of the occlusion that have an ST change, in the real leads. PC1's gain is its own."""
    windows = analysis.windows
    rows = windows[(windows.recording == "study") & (windows.lead != PC1)]
    return occluded(analysis, rows).dropna(subset="st_change_mv")


def _setting(analysis: Analysis) -> str:
    kind = "simulated " if analysis.simulated else ""
    if analysis.inflation_s is None:
        return (
            f"Over {duration_text(analysis.duration_s['study'])} of {kind}recording with no occlusion marked"
        )
    end_s = analysis.deflation_s or analysis.duration_s["study"]
    extent = "" if analysis.deflation_s else "the recorded "
    return f"During {extent}{duration_text(end_s - analysis.inflation_s)} of {kind}occlusion"


def _short_sentence(analysis: Analysis, lead: str) -> str:
    beats = lead_rows(analysis.beats, lead)
    kind = "simulated " if analysis.simulated else ""
    length = duration_text(analysis.duration_s["study"])
    found = f"In {length} of {kind}recording, {len(beats)} beats were found"
    if beats.rr_ms.notna().any():
        found += f", at {60_000 / beats.rr_ms.median():.0f} a minute"
    if beats.qt_ms.notna().any():
        found += f", with a median QT of {beats.qt_ms.median():.0f} ms in {lead}"
    return f"{found}; following the T wave's shape needs a minute or more."


def _t_wave_clause(analysis: Analysis, lead: str) -> str:
    row = summary_row(analysis, lead, "d_w_ms")
    if row is None or not math.isfinite(row.delta):
        is_short = analysis.duration_s["study"] < analysis.settings.window_s + 2 * analysis.settings.step_s
        cause = " in so short a time" if is_short else f" in {lead}"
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
    windows = occluded(analysis, lead_rows(analysis.windows, lead))
    flags = {*flags_of(row.quality), *(flag for flag, _, _ in flag_counts(windows))}
    return [text for flag, text in _CAVEATS.items() if flag in flags]

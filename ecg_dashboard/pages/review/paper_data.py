"""What the browser needs to draw the ECG paper and its overview bar."""

import base64
import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import FloatArray
from core.corrections import MARK_NAMES, ExcludeSpan, Role
from core.inspection import Band, lead_signals
from core.quality import FLAGS, OK
from core.recording import Recording
from core.results import Analysis
from core.signal.leads import display_order
from ecg_dashboard.figures.series import lead_rows
from ecg_dashboard.pages.screen import CaseView

_MARKS = [f"{name}_s" for name in MARK_NAMES]
_BEAT_COLUMNS = [
    *("lead", "time_s", "kind", "normal", "quality", "rr_ms", "qt_ms", "tpe_ms"),
    *("isoelectric_s", "isoelectric_mv", *_MARKS, *(f"auto_{mark}" for mark in _MARKS)),
]


def result_data(view: CaseView) -> dict[str, Any]:
    analysis, automatic = view.analysis, view.automatic()
    return {
        "case": view.case.id,
        "window_s": analysis.settings.window_s,
        "isoelectric_s": analysis.settings.isoelectric_ms / 1000,
        "inflation_s": analysis.inflation_s,
        "deflation_s": analysis.deflation_s,
        "flags": FLAGS,
        "recordings": {role: _recording_data(view, role, automatic) for role in analysis.duration_s},
    }


def tile(
    recording: Recording, analysis: Analysis, role: Role, band: Band, span_s: tuple[float, float], points: int
) -> dict[str, Any]:
    """Every lead's signal in a span, in at most `points` even steps, and the beats in it."""
    leads = paper_leads(analysis)
    time_s, signals_mv = lead_signals(recording, analysis, role, leads, *span_s, band=band)
    inside = (time_s >= span_s[0]) & (time_s < span_s[1])
    step_s = float(time_s[1] - time_s[0]) if len(time_s) > 1 else 1 / recording.fs_hz
    signals_mv, samples_per_point = min_max_pairs(signals_mv[:, inside], points)
    beats = analysis.beats[analysis.beats.time_s.between(*span_s, inclusive="left")]
    beats = beats[(beats.recording == role) & beats.lead.isin(leads)].filter(_BEAT_COLUMNS)
    return {
        "leads": leads,
        "start_s": float(time_s[inside][0]) if inside.any() else span_s[0],
        "step_s": step_s * samples_per_point,
        "samples": base64.b64encode(np.ascontiguousarray(signals_mv, "<f4").tobytes()).decode(),
        "beats": json.loads(beats.to_json(orient="records", double_precision=6)),
    }


def paper_leads(analysis: Analysis) -> list[str]:
    return display_order(analysis.leads)


def min_max_pairs(signals: FloatArray, points: int) -> tuple[FloatArray, float]:
    """Rows cut to about `points` values that keep every peak, and the samples that each stands for."""
    count = signals.shape[1]
    if count <= points:
        return signals, 1
    size = -(-2 * count // points)
    groups = np.pad(signals, ((0, 0), (0, -count % size)), "edge").reshape(len(signals), -1, size)
    low, high = np.fmin.reduce(groups, axis=2), np.fmax.reduce(groups, axis=2)
    rises = groups[:, :, 0] <= groups[:, :, -1]
    pairs: FloatArray = np.stack([np.where(rises, low, high), np.where(rises, high, low)], axis=2)
    return pairs.reshape(len(signals), -1), size / 2


def _recording_data(view: CaseView, role: Role, automatic: Analysis | None) -> dict[str, Any]:
    analysis = view.analysis
    windows = lead_rows(analysis.windows, view.lead, role)
    uncorrected = windows[:0] if automatic is None else lead_rows(automatic.windows, view.lead, role)
    return {
        "duration_s": analysis.duration_s[role],
        "leads": paper_leads(analysis),
        **_course(windows),
        "automatic": _course(uncorrected),
        "flagged_s": _listed(windows.time_s[windows.quality != OK]),
        "reference_s": next(iter(_listed(windows.time_s[windows.is_reference])), None),
        "events": _events(view) if role == "study" else [],
        "excluded": [
            {"start_s": made.start_s, "end_s": made.end_s, "lead": made.lead}
            for made in analysis.corrections
            if isinstance(made, ExcludeSpan) and made.recording == role
        ],
    }


def _course(windows: pd.DataFrame) -> dict[str, list[float | None]]:
    return {"time_s": _listed(windows.time_s), "d_w_ms": _listed(windows.d_w_ms)}


def _events(view: CaseView) -> list[dict[str, Any]]:
    events = [(view.analysis.inflation_s, "Inflation"), (view.analysis.deflation_s, "Deflation")]
    events += [(event.time_s, "Contrast") for event in view.case.study.events if event.kind == "contrast"]
    return [{"time_s": time_s, "label": label} for time_s, label in events if time_s is not None]


def _listed(values: ArrayLike) -> list[float | None]:
    return [None if np.isnan(value) else value for value in np.asarray(values, float).round(3).tolist()]

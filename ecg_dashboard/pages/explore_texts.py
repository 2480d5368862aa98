"""The words on Explore: headline tiles, warnings, notes, and the window at the cursor."""

import math
from collections.abc import Collection
from typing import Any

from dash import html
from dash.development.base_component import Component

from core.corrections import Role, describe
from core.results import Analysis, Note
from ecg_dashboard import findings
from ecg_dashboard.figures.series import SERIES, lead_rows
from ecg_dashboard.headlines import Headline, headlines
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import CaseView

_SHOWN = [
    "d_w_ms",
    "d_w_low_ms",
    "d_w_high_ms",
    "d_w_sign",
    "is_reference",
    "reason",
    "n_beats",
    "heart_rate_bpm",
]
_D_W = f"{SERIES['d_w_ms'].meaning} In brackets: its 95 % band, from resampling the window's beats."


def headline_tiles(view: CaseView) -> list[Component]:
    notes = html.Ul([html.Li(ui.symbols(text)) for text in _remarks(view)], tabIndex=0)
    return [*map(_tile, headlines(view.analysis, view.lead)), ui.menu("Notes", notes)]


def warning_bar(view: CaseView, codes: Collection[str] | None = None) -> Component | None:
    """All warnings, or those with these codes."""
    notes = [note for note in _notes(view) if note.warning and (codes is None or note.code in codes)]
    texts = [html.Span(ui.symbols(note.text)) for note in notes]
    return ui.notice(html.Div(texts, className="warning-list"), "warning") if texts else None


def window_readouts(analysis: Analysis, lead: str) -> list[Any]:
    windows = lead_rows(analysis.windows, lead)
    if windows.empty:
        title = "Median of the beats"
        return [html.H2(title), ui.table(*findings.beat_medians(analysis), title)]
    rows = list(windows[_SHOWN].itertuples())

    def readout(texts: list[str], look: str) -> Component:
        return ui.readout(windows.time_s, texts, className=look)

    measures = readout([findings.window_measures(row) for row in rows], "explore-d-w")
    flags = [", ".join(map(findings.flag_label, findings.flags_of(quality))) for quality in windows.quality]
    beats = list(map(_beats_text, rows, findings.flagged_beats(analysis, lead)))
    return [
        html.P([ui.term("d_w at the cursor", _D_W), " ", measures]),
        html.P([readout(flags, "explore-flags"), readout(beats, "explore-beats muted")]),
    ]


def _tile(headline: Headline) -> Component:
    value: list[Any] = [headline.value]
    if headline.place:
        lead, time_s = headline.place
        place = ui.attributes(data_action="goTo", data_lead=lead, data_time=time_s, data_tip="Go there")
        value = [html.Button(headline.value, type="button", **place)]
    if headline.unit:
        value.append(html.Span(headline.unit, className="stat-unit"))
    if headline.flags:
        why = ui.attributes(data_tip=headline.doubt, aria_description=headline.doubt)
        value.append(html.Span("Flagged", className="badge warning", tabIndex=0, **why))
    return ui.stat(ui.term(headline.label, headline.meaning), value, ui.symbols(headline.detail))


def _beats_text(window: Any, flagged: str) -> str:
    if not math.isfinite(window.n_beats):
        return ""
    rate = f" at {window.heart_rate_bpm:.0f} a minute" if math.isfinite(window.heart_rate_bpm) else ""
    return f"{window.n_beats:.0f} beats used{rate}" + (f"; flagged: {flagged}" if flagged else "")


def _notes(view: CaseView) -> list[Note]:
    case = view.case
    read: dict[Role, tuple[str, ...]] = {
        "study": case.study.notes,
        "control": case.control.notes if case.control else (),
    }
    return [*findings.file_notes(read), *view.analysis.notes]


def _remarks(view: CaseView) -> list[str]:
    """What is worth knowing but is no warning, and the meaning of each flag in this lead."""
    analysis = view.analysis
    flags = [
        f"{findings.flag_label(name)}, {count:,} of the {kind}: {why}"
        for kind, table in (("windows", analysis.windows), ("beats", analysis.beats))
        for name, count, why in findings.flag_counts(lead_rows(table, view.lead))
    ]
    return [
        analysis.st_criterion.text,
        *(note.text for note in _notes(view) if not note.warning),
        *(text[0].upper() + text[1:] for text in flags),
        *(f"Corrected: {describe(correction)}" for correction in analysis.corrections),
    ]

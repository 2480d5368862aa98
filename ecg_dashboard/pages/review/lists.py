"""The two lists beside the paper: doubtful windows, and the log of corrections."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from core.corrections import AddBeat, ChooseReference, ExcludeSpan, MoveMark, RelabelBeat, RemoveBeat
from core.quality import FLAGS, OK
from core.results import Analysis
from ecg_dashboard.pages import components as ui
from ecg_dashboard.workspace.corrections import LogEntry, ReviewedWindow, in_force

QUEUE_LENGTH = 20
"""So many unreviewed windows are listed; more follow as these are reviewed."""


def doubtful_windows(analysis: Analysis, lead: str, reviewed: Collection[ReviewedWindow]) -> pd.DataFrame:
    """One lead's windows of both recordings, the most doubtful first, with a column `is_reviewed`."""
    windows = analysis.windows[analysis.windows.lead == lead]
    ranked = windows[windows.doubt > 0].sort_values("doubt", ascending=False, kind="stable")
    done = {(window.recording, round(window.time_s * 1000)) for window in reviewed if window.lead == lead}
    keys = zip(ranked.recording, ranked.time_s.round(3), strict=True)
    is_reviewed = pd.Series([(role, round(at_s * 1000)) in done for role, at_s in keys], ranked.index, bool)
    return ranked.assign(is_reviewed=is_reviewed)[(~is_reviewed).cumsum() <= QUEUE_LENGTH]


def queue_list(queue: pd.DataFrame) -> Component:
    if queue.empty:
        return html.P("No window of this lead is in doubt.", className="hint")
    return html.Ol([html.Li(_queue_item(window)) for window in queue.itertuples()])


def log_list(entries: Sequence[LogEntry], unapplied: Sequence[str]) -> Component:
    """Newest first. `unapplied` are the engine's notes on corrections that have no effect."""
    if not entries:
        return html.P("None yet. The automatic marks are always kept.", className="hint")
    standing = in_force(entries)
    items = [_log_item(entry, entry.number in standing, unapplied) for entry in reversed(entries)]
    return html.Ol(items, reversed=True)


def flag_labels(quality: str) -> list[str]:
    """Flags in a few words each: "no_t_wave" as "no T wave"."""
    flags = [] if quality == OK else quality.split(";")
    return [" ".join("T" if word == "t" else word for word in flag.split("_")) for flag in flags]


def _queue_item(window: Any) -> Component:
    why = ", ".join(flag_labels(window.quality)) or f"95 % band ± {window.d_w_high_ms - window.d_w_ms:.1f} ms"
    meanings = " ".join(FLAGS.get(flag, "") for flag in window.quality.split(";")).strip()
    parts = [
        ui.icon("check"),
        html.Span(f"{window.recording.capitalize()} {window.time_s:.6g} s"),
        html.Span(", reviewed" if window.is_reviewed else "", className="visually-hidden"),
        html.Span(why, className="hint"),
        html.Span(f"{window.doubt:.2f}", className="review-doubt"),
    ]
    data = ui.attributes(
        data_review="visit",
        data_recording=window.recording,
        data_time=f"{window.time_s:.3f}",
        data_reviewed=str(window.is_reviewed).lower(),
        data_tip=meanings or None,
    )
    return html.Button(parts, type="button", **data)


def _log_item(entry: LogEntry, is_in_force: bool, unapplied: Sequence[str]) -> Component:
    when = f"{entry.made_at[:19].replace('T', ' ')} UTC" if entry.made_at else None
    parts: list[Any] = [_entry_number(entry), html.P(entry.text, title=when)]
    if entry.correction is None:
        return html.Li(parts, className="muted")
    if is_in_force and any(note.endswith(entry.text) for note in unapplied):
        parts[1] = html.P([entry.text, " ", ui.badge("No effect", "warning")], title=when)
    action = "undo" if is_in_force else "redo"
    data = ui.attributes(data_review=action, data_number=str(entry.number))
    parts.append(ui.icon_button(action, f"{action.capitalize()} entry {entry.number}", **data))
    return html.Li(parts, className="" if is_in_force else "undone")


def _entry_number(entry: LogEntry) -> Component:
    """A link to the correction's place on the paper, if it has one."""
    match made := entry.correction:
        case MoveMark() | AddBeat() | RemoveBeat() | RelabelBeat():
            time_s = made.beat_s
        case ExcludeSpan():
            time_s = made.start_s
        case ChooseReference():
            time_s = made.time_s
        case _:
            return html.Span(entry.number, className="hint")
    data = ui.attributes(
        data_review="show-correction",
        data_recording=made.recording,
        data_lead=getattr(made, "lead", None),
        data_time=f"{time_s:.4f}",
        data_tip="Show it on the paper",
        aria_label=f"Show entry {entry.number}",
    )
    return ui.button(entry.number, kind="quiet", **data)

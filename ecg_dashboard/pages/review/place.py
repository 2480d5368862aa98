"""The window at the cursor, and its numbers in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from core.corrections import Role
from core.results import Analysis
from ecg_dashboard.figures.series import SERIES, lead_rows, number, summary_row
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.review.lists import flag_labels
from ecg_dashboard.pages.screen import CaseView, open_view
from ecg_dashboard.workspace import Workspace, corrections

_D_W, _R_D = SERIES["d_w_ms"], SERIES["r_d"]
_R_D_MEANING = (
    "At deflation, or else at the end: the rise Δ of a line fitted to d_w, over σ, the SD of d_w at rest. "
    "Both are in ms."
)
_TIME_MEANING = "The window's centre. On this screen, times in seconds count from the start of the recording."


@dataclass(frozen=True)
class Place:
    """In the cursor's lead."""

    view: CaseView
    role: Role
    windows: pd.DataFrame
    row: int | None
    """None if the recording is too short for a window."""

    @property
    def window(self) -> pd.Series:
        return self.windows.iloc[self.row]

    @property
    def why_none(self) -> str:
        return f"The {self.role} is too short for a window of {self.view.analysis.settings.window_s:g} s."


def open_place(workspace: Workspace, data: dict[str, Any], at: dict[str, Any] | None) -> Place:
    if at is None:
        raise PreventUpdate
    view = open_view(workspace, data, reload_if_stale=False)
    role: Role = at["recording"] if at["recording"] in view.analysis.duration_s else "study"
    windows = lead_rows(view.analysis.windows, view.lead, role)
    row = int(np.abs(windows.time_s.to_numpy() - at["time_s"]).argmin()) if len(windows) else None
    return Place(view, role, windows, row)


def title(place: Place) -> list[Any]:
    view = place.view
    if place.row is None:
        return [f"{view.lead} of the {place.role}"]
    time_s, half_s = place.window.time_s, view.analysis.settings.window_s / 2
    span = f"{time_s - half_s:.1f} to {time_s + half_s:.1f} s"
    marked = corrections.reviewed(view.workspace, view.case.id)
    return [
        f"The window at the cursor: {view.lead}, {span} of the {place.role} ",
        ui.badge("Reviewed", "good") if (place.role, view.lead, round(time_s, 3)) in marked else None,
        ui.badge("Reference") if place.window.is_reference else _link_to_reference(place),
    ]


def facts(place: Place) -> list[Component]:
    """The window's d_w and the lead's R_d, each beside its value before the corrections."""
    if place.row is None:
        return [html.P(place.why_none)]
    window, automatic = place.window, place.view.automatic()
    head: list[Any] = [ui.term(f"{place.role.capitalize()} at {window.time_s:.6g} s", _TIME_MEANING)]
    head += ui.symbols(": d_w ")
    head.append(html.B(_D_W.text(window.d_w_ms), className="review-d-w-value"))
    if automatic is not None:
        # Moving the inflation can leave no window at the same time.
        before = lead_rows(automatic.windows, place.view.lead, place.role)
        same = before.d_w_ms[np.isclose(before.time_s, window.time_s, rtol=0, atol=1e-3)]
        head += [_before(_D_W.text(d_w_ms)) for d_w_ms in same]
    band = f"95 % band {number(window.d_w_low_ms, 2)} to {number(window.d_w_high_ms, 2)}"
    detail = window.reason or " · ".join([f"{window.n_beats} beats", band, *flag_labels(window.quality)])
    return [html.P(head), html.P(detail, className="muted", title=detail), _r_d(place.view, automatic)]


def _r_d(view: CaseView, automatic: Analysis | None) -> Component:
    row = summary_row(view.analysis, view.lead, _D_W.column)
    if row is None or np.isnan(row.r):
        reason = "" if row is None else row.reason
        return html.P(ui.symbols(f"No R_d. {reason}"), className="muted", title=reason)
    parts: list[Any] = [ui.term("Final R_d", _R_D_MEANING), " "]
    parts += [html.B(_R_D.text(row.r), className="review-r-d-value")]
    parts += [f" = Δ {abs(row.delta):.2f} / σ {row.sigma_control:.2f}"]
    before = summary_row(automatic, view.lead, _D_W.column) if automatic else None
    return html.P([*parts, None if before is None else _before(_R_D.text(before.r))])


def _before(value: str) -> Component:
    return html.Span(f" automatic {value}", className="muted review-before")


def _link_to_reference(place: Place) -> Component | None:
    for time_s in place.windows.time_s[place.windows.is_reference]:
        data = ui.attributes(data_review="show-window", data_time=f"{time_s:.3f}")
        return ui.button(f"Go to its reference, at {time_s:.6g} s", kind="quiet", **data)
    return None

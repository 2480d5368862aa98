"""The Review screen's parts. assets/review-*.js draws the paper and obeys each `data-review` button."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.review.beat_table import beat_table_card
from ecg_dashboard.pages.review.ids import Id
from ecg_dashboard.pages.review.occlusion import occlusion_dialog
from ecg_dashboard.pages.screen import CaseView

_STORES = (
    Id.RESULT,
    Id.SHOWN,
    Id.EDITED,
    Id.MARKED,
    Id.COMPUTED,
    Id.SOLVED,
    Id.PLACE,
    Id.DETAIL,
    Id.BEATS,
    Id.REFERENCE_OF,
)
_FIGURE_PX = 230
_SCOPES = {
    "beat": "one beat",
    "window": "the window",
    "span": "the span",
    "all": "the recording",
}
_SCOPE_MEANING = (
    "Beyond one beat, every beat of the same kind and T shape moves by as much: in the window at the cursor, "
    "in the span that you marked, or in the whole recording."
)
_DOUBT = (
    "Doubt grows with the 95 % band of d_w, a jump from the neighbouring windows, dropped beats and noise. "
    "From about 1 it is worth a look. N and P step through the list; R marks a window as reviewed."
)
_MWTPE = "The MWTPE is the mean warped wave of the window's T waves, from peak to end."


def layout(view: CaseView) -> Component:
    side = html.Div([_course_card(), _queue_card(), _log_card()], className="review-side")
    parts = [
        html.Div([_paper_card(view), side], className="review-top"),
        _window_section(),
        occlusion_dialog(view),
        *(dcc.Store(store) for store in _STORES),
    ]
    return html.Div(parts, className="review stack")


def _does(command: str, needs: str | None = None, shown_with: str | None = None) -> dict[str, Any]:
    return ui.attributes(data_review=command, data_needs=needs, data_shown_with=shown_with)


def _choice(command: str, label: str, options: Mapping[str, str]) -> Component:
    buttons = [
        html.Button(text, type="button", value=value, **_does(command)) for value, text in options.items()
    ]
    return html.Div(buttons, className="review-choice", role="group", **ui.attributes(aria_label=label))


def _select(setting: str, label: str, options: Mapping[Any, str]) -> Component:
    items = [html.Option(text, value=str(value)) for value, text in options.items()]
    return html.Select(items, **ui.attributes(data_sets=setting, aria_label=label))


def _paper_card(view: CaseView) -> Component:
    paper = html.Canvas(
        className="review-paper",
        role="img",
        tabIndex=0,
        **ui.attributes(aria_label="ECG paper with the marks of every beat. Press ? for its keys."),
    )
    overview = html.Canvas(
        className="review-overview",
        role="img",
        **ui.attributes(aria_label="Overview of the whole recording, with its d_w"),
    )
    parts = [
        html.H2("ECG", className="visually-hidden"),
        _view_tools(view),
        html.Div([paper, html.Div(id=Id.JOB)], className="review-sheet"),
        overview,
        _correction_tools(),
    ]
    return html.Section(parts, className="card review-paper-card")


def _view_tools(view: CaseView) -> Component:
    roles = {str(role): role.capitalize() for role in view.analysis.duration_s}
    tools = [
        _choice("role", "Recording", roles) if len(roles) > 1 else None,
        _choice("band", "Signal", {"filtered": "Filtered", "raw": "Raw"}),
        _select("gain", "Gain", {gain: f"{gain:g} mm/mV" for gain in (2.5, 5, 10, 20, 40)}),
        _select("speed", "Speed", {speed: f"{speed:g} mm/s" for speed in (12.5, 25, 50, 100)}),
        html.Span(className="hint review-square"),
        _choice("tool", "What dragging does", {"move": "Move", "calipers": "Calipers", "span": "Span"}),
        ui.button("Close-up", title="Of the picked or the middle beat (Z)", **_does("close-up")),
        ui.icon_button("minus", "Zoom out (−)", **_does("zoom-out")),
        ui.icon_button("plus", "Zoom in (+, or Ctrl and the wheel)", **_does("zoom-in")),
        ui.icon_button("expand", "All leads around the cursor (0)", **_does("fit")),
    ]
    return html.Div(tools, className="review-tools")


def _correction_tools() -> Component:
    more = ui.menu(
        [ui.icon("edit"), "Correct"],
        ui.button("Exclude the marked span, or else this window", kind="quiet", **_does("exclude-span")),
        ui.button("Exclude it in this lead only", kind="quiet", **_does("exclude-span-in-lead")),
        ui.button("Exclude this lead", kind="quiet", **_does("exclude-lead")),
        ui.button("Use this window as the reference", kind="quiet", **_does("reference-in-all", "window")),
        ui.button("Use it as this lead's reference only", kind="quiet", **_does("reference", "window")),
        ui.button("Inflation and deflation…", Id.OCCLUSION_OPEN, "quiet", **ui.opens(Id.OCCLUSION)),
    )
    tools = [
        html.P(className="review-status", role="status"),
        ui.button("Label as not normal", hidden=True, **_does("relabel", shown_with="beat")),
        ui.button("Remove", hidden=True, **_does("remove", shown_with="beat")),
        ui.button("Add a beat here", hidden=True, **_does("add", shown_with="gap")),
        ui.button("Exclude span", hidden=True, **_does("exclude-span", shown_with="span")),
        html.Span(ui.term("Move marks in", _SCOPE_MEANING), className="hint"),
        _select("scope", "Move marks in", _SCOPES),
        more,
    ]
    return html.Div(tools, className="review-tools review-corrections")


def _course_card() -> Component:
    facts = html.Div(id=Id.FACTS, className="review-facts")
    zooms = [
        ui.icon_button("minus", "Show more time", **ui.attributes(data_action="zoom-out")),
        ui.icon_button("plus", "Show less time, around the cursor", **ui.attributes(data_action="zoom-in")),
    ]
    return ui.figure_card(
        "d_w of the study", Id.COURSE, actions=zooms, below=facts, className="review-course review-numbers"
    )


def _queue_card() -> Component:
    mark = ui.button([ui.icon("check"), "Reviewed"], **_does("reviewed", "window"))
    queue = html.Div(id=Id.QUEUE, className="review-list review-queue")
    return ui.card(
        ui.term("Most doubtful windows", _DOUBT), queue, actions=[mark], className="review-numbers"
    )


def _log_card() -> Component:
    turns = [
        ui.icon_button("undo", "Undo (Ctrl+Z)", **_does("undo", "undo")),
        ui.icon_button("redo", "Redo (Ctrl+Shift+Z)", **_does("redo", "redo")),
    ]
    return ui.card("Corrections", html.Div(id=Id.LOG, className="review-list review-log"), actions=turns)


def _window_section() -> Component:
    def figure(title: str, meaning: str, id: Id, **more: Any) -> Component:
        return ui.figure_card(ui.term(title, meaning), id, height=_FIGURE_PX, **more)

    cards = [
        figure(
            "Beats before warping",
            f"Each beat's T wave from peak to end; dropped beats are grey. Click one to see it on the paper. "
            f"{_MWTPE}",
            Id.BEFORE,
            below=html.Div(id=Id.DROPPED, className="review-dropped"),
        ),
        figure(
            "Beats after warping", f"The same beats, each warped in time onto the MWTPE. {_MWTPE}", Id.AFTER
        ),
        figure(
            "SRSFs",
            "The square-root slope function, sign(f′)·√|f′|. Warping makes these as alike as it can.",
            Id.SRSFS,
        ),
        figure(
            "γ, by two solvers",
            "The warp from the reference's MWTPE to this one. fdasrsf finds it independently, on a grid.",
            Id.GAMMA,
            actions=[ui.button("Solve with fdasrsf", Id.SOLVE, disabled=True)],
            below=html.Div(id=Id.SOLVING, className="review-solving"),
        ),
        figure(
            "Reference candidates",
            "v_s is how much a window's beats differ from their MWTPE. The steadiest is the reference. "
            "Click a bar to go to its window.",
            Id.CANDIDATES,
        ),
        figure("Lead weights of PC1", "PC1 is the sum of the leads, each times its weight.", Id.WEIGHTS),
    ]
    heading = html.H2(id=Id.WINDOW_TITLE, children="The window at the cursor", className="review-heading")
    parts = [heading, html.Div(cards, className="review-figures"), beat_table_card()]
    return html.Div(parts, className="stack review-numbers")

"""The QRS loop at rest against that of the cursor's 30 s."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from core.qrs_inspection import Span, cursor_span, rest_span
from core.signal.leads import PCA_LOOP, VCG_LOOP
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.qrs_loops import VIEWS, ShownLoop, plane_figure, space_figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.qrs.sources import from_origin, inspection, rest_name
from ecg_dashboard.pages.screen import CaseView, Shell, open_view
from ecg_dashboard.workspace import Workspace

_PLANES = ("qrs-plane-1", "qrs-plane-2", "qrs-plane-3")
_NOTE_CODES = {VCG_LOOP: "vcg_loop", PCA_LOOP: "pca_loop"}
_LOOPS = (
    "The heart's electrical vector through the QRS, averaged over the beats of a span, with a dot every "
    "10 ms. VCG: the eight leads through the inverse Dower transform. PCA: their first three singular "
    "vectors at rest."
)
_DIRECTION = (
    "The arrow to the loop's farthest point. The loop leads look along it, in each beat anew, so their "
    "slopes do not change when the heart merely turns."
)
_SPACE = "Drag to turn the loops, or use the buttons."


def layout() -> Component:
    choice = ui.segmented("qrs-loop", {VCG_LOOP: "VCG", PCA_LOOP: "PCA"}, VCG_LOOP, "Kind of loop")
    head = [html.H2(ui.term("QRS loops", _LOOPS)), choice, html.Div(id="qrs-loop-facts", className="row")]
    planes = [ui.figure_card(html.Span("Plane", id=f"{name}-title"), name) for name in _PLANES]
    turns = [
        ui.button(
            sign,
            kind="quiet",
            **ui.attributes(data_action="qrs-turn", data_turn=turn, aria_label=label, data_tip=label),
        )
        for sign, turn, label in (
            ("←", "left", "Turn left"),
            ("→", "right", "Turn right"),
            ("↑", "up", "Tilt up"),
            ("↓", "down", "Tilt down"),
        )
    ]
    space = ui.figure_card(ui.term("In space", _SPACE), "qrs-space", actions=turns, className="qrs-space")
    stores = [dcc.Store(name) for name in ("qrs-loop-span", "qrs-scene", "qrs-angles")]
    body = html.Div([*planes, space], className="qrs-planes", id="qrs-planes")
    return html.Div([html.Div(head, className="row qrs-loop-head"), body, *stores], className="qrs-loops")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        [Output(name, "figure") for name in _PLANES],
        [Output(f"{name}-title", "children") for name in _PLANES],
        Output("qrs-scene", "data"),
        Output("qrs-loop-facts", "children"),
        Output("qrs-planes", "hidden"),
        Output("qrs-loop-span", "data"),
        Input(Shell.VIEW, "data"),
        Input(Shell.TIME, "data"),
        Input("qrs-loop", "value"),
        State("qrs-loop-span", "data"),
    )
    def show_loops(data: dict[str, Any], time_s: float | None, name: str, shown_s: float | None) -> list[Any]:
        view = open_view(workspace, data)
        span, look = cursor_span(view.analysis, time_s or 0.0), VIEWS[name]
        if span.start_s == shown_s and list(ctx.triggered_prop_ids.values()) == [Shell.TIME]:
            raise PreventUpdate
        loops, facts = _loops(view, name, span)
        figures = [theme.message_figure("")] * 4
        if loops:
            figures = [
                *(plane_figure(loops, look, plane) for plane in look.planes),
                space_figure(loops, look),
            ]
        return [
            *figures[:3],
            *(plane.title for plane in look.planes),
            figures[3],
            facts,
            not loops,
            span.start_s,
        ]

    app.clientside_callback(
        ClientsideFunction("qrs", "project"),
        Output("qrs-space", "figure"),
        Input("qrs-scene", "data"),
        Input("qrs-angles", "data"),
    )


def _loops(view: CaseView, name: str, span: Span) -> tuple[list[ShownLoop], list[Component]]:
    """The loops that there are, and what to say beside them."""
    analysis, rest = view.analysis, rest_span(view.analysis)
    notes = [note.text for note in analysis.notes if note.code == _NOTE_CODES[name]][:1]
    study = inspection(view, "study")
    if name not in study.loop_axes:
        return [], [ui.notice(notes[0] if notes else "There are no beats to form a loop from.")]
    at_rest = inspection(view, rest.role)
    # Both loops need the same axes to be compared.
    giving = at_rest if name in at_rest.loop_axes else study
    when = f"{from_origin(analysis, span.start_s)} to {from_origin(analysis, span.end_s)} s"
    wanted = [
        (rest_name(analysis, rest), theme.CONTROL, at_rest.mean_loop(at_rest.axes_of(giving, name), rest)),
        (when, theme.STUDIED, study.mean_loop(study.axes_of(giving, name), span)),
    ]
    loops = [ShownLoop(label, colour, loop) for label, colour, loop in wanted if loop is not None]
    facts = [_key(label, colour, 0 if loop is None else loop.n_beats) for label, colour, loop in wanted]
    if len(loops) == 2:
        before, now = (shown.loop for shown in loops)
        change = f" turned {now.angle_deg(before):.0f}°, from {before.size_mv:.2f} to {now.size_mv:.2f} mV"
        facts.append(html.Span([ui.term("Dominant direction", _DIRECTION), change], id="qrs-direction"))
    return loops, [*facts, *(html.Span(text, className="hint") for text in notes)]


def _key(label: str, colour: str, n_beats: int) -> Component:
    count = {0: "no clean beat", 1: "1 beat"}.get(n_beats, f"{n_beats} beats")
    swatch = html.Span(className="qrs-swatch", style={"background": colour})
    return html.Span([swatch, label, html.Span(f", {count}", className="muted")])

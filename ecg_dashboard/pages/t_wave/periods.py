"""Choose periods of the study and compare their T waves."""

from typing import TYPE_CHECKING, Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from core.errors import InputError
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import TimeAxis
from ecg_dashboard.figures.t_wave import period_colour, period_waves_figure, timeline_figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import CaseView, Shell, notify, open_view
from ecg_dashboard.pages.t_wave import period_list
from ecg_dashboard.pages.t_wave.period_list import Periods
from ecg_dashboard.pages.t_wave.period_tables import long_term_table, short_term_table
from ecg_dashboard.pages.table_download import csv_download
from ecg_dashboard.workspace import Workspace

if TYPE_CHECKING:
    from core.periods import PeriodComparison

TITLE = "Compare periods"
LEAD_IN = "Drag across the time axis once for each period, such as supine, tilted and supine again."

_CHOSEN = "t-wave-chosen"
"""Store of case id -> [name, start_s, end_s] of each period. The browser's tab keeps it."""
_TYPED = ("name", "start", "end")
_TOO_FEW = "Choose two or more periods."
_TABLES = {
    "long-term": (
        "Long-term: between periods",
        "The four markers between two periods' mean warped T waves, and the change of each median.",
    ),
    "short-term": (
        "Short-term: from beat to beat",
        "The median size of each beat's markers against its own period's mean warped T wave.",
    ),
}


def layout(view: CaseView) -> Component:
    add = ui.button([ui.icon("plus"), "Add at the cursor"], "t-wave-add")
    choosing = [
        ui.figure_card("Periods in time", "t-wave-timeline"),
        ui.card("Periods", html.Div(id="t-wave-list"), actions=[add]),
        ui.figure_card("Mean T waves", "t-wave-period-means"),
    ]
    tables = [
        ui.card(
            ui.term(*texts),
            html.Div(id=f"t-wave-{name}", className="stack"),
            actions=[ui.button([ui.icon("download"), "CSV"], f"t-wave-{name}-csv", disabled=True)],
        )
        for name, texts in _TABLES.items()
    ]
    stores = [dcc.Store(_CHOSEN, storage_type="session"), dcc.Download("t-wave-file")]
    return html.Div(
        [html.Div(choosing, className="t-wave-choosing"), *tables, *stores],
        id="t-wave-periods",
        className="stack",
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(_CHOSEN, "data"),
        Input("t-wave-timeline", "selectedData"),
        Input("t-wave-add", "n_clicks"),
        Input(_field("remove", ALL), "n_clicks"),
        {name: Input(_field(name, ALL), "value") for name in _TYPED},
        State(_CHOSEN, "data"),
        State(Shell.VIEW, "data"),
        State(Shell.TIME, "data"),
        prevent_initial_call=True,
    )
    def change(
        _selected: Any,
        _added: Any,
        _removed: Any,
        typed: dict[str, list[str]],
        chosen: Any,
        data: Any,
        time_s: float,
    ) -> Any:
        view = open_view(workspace, data)
        before = _periods(chosen, view)
        try:
            after = _changed(before, typed, TimeAxis.of(view.analysis), time_s)
        except InputError as error:
            notify(str(error), error=True)
            return chosen or {}  # drawn again, so the page never shows a period that is not compared
        if list(after.items()) == list(before.items()):
            return no_update
        return (chosen or {}) | {view.case.id: [[name, *span_s] for name, span_s in after.items()]}

    @app.callback(
        Output("t-wave-timeline", "figure"),
        Output("t-wave-list", "children"),
        Input(Shell.VIEW, "data"),
        Input(_CHOSEN, "data"),
    )
    def show_periods(data: dict[str, Any], chosen: Any) -> tuple[theme.Figure, list[Component]]:
        view = open_view(workspace, data)
        periods = _periods(chosen, view)
        return timeline_figure(view.analysis, view.lead, periods), _list(periods, view)

    @app.callback(
        Output("t-wave-period-means", "figure"),
        *(Output(f"t-wave-{name}", "children") for name in _TABLES),
        *(Output(f"t-wave-{name}-csv", "disabled") for name in _TABLES),
        Input(Shell.VIEW, "data"),
        Input(_CHOSEN, "data"),
    )
    def show_comparison(data: dict[str, Any], chosen: Any) -> tuple[Any, ...]:
        view = open_view(workspace, data)
        if len(_periods(chosen, view)) < 2:
            waiting = html.P(_TOO_FEW, className="muted")
            return theme.message_figure(_TOO_FEW), waiting, waiting, True, True
        found = _compare(chosen, view)
        tables = long_term_table(found.long_term), short_term_table(found.short_term)
        return period_waves_figure(found.waves), *tables, False, False

    @app.callback(
        Output("t-wave-file", "data"),
        *(Input(f"t-wave-{name}-csv", "n_clicks") for name in _TABLES),
        State(_CHOSEN, "data"),
        State(Shell.VIEW, "data"),
        prevent_initial_call=True,
    )
    def download(_long: int, _short: int, chosen: Any, data: dict[str, Any]) -> dict[str, Any]:
        view = open_view(workspace, data)
        found, is_long = _compare(chosen, view), ctx.triggered_id == "t-wave-long-term-csv"
        name, table = ("long_term", found.long_term) if is_long else ("short_term", found.short_term)
        return csv_download(table, f"{name}.csv", simulated=view.analysis.simulated)


def _field(name: str, index: Any) -> dict[str, Any]:
    return {"t-wave-period": name, "index": index}


def _periods(chosen: Any, view: CaseView) -> Periods:
    return {name: (start_s, end_s) for name, start_s, end_s in (chosen or {}).get(view.case.id, [])}


def _compare(chosen: Any, view: CaseView) -> "PeriodComparison":
    from ecg_dashboard import compare_periods

    return compare_periods(view.study(), _periods(chosen, view), lead=view.lead, analysis=view.analysis)


def _changed(periods: Periods, typed: dict[str, list[str]], axis: TimeAxis, time_s: float) -> Periods:
    """The periods after what the user just did. New rows also call back, with nothing done."""
    source, value = ctx.triggered_id, ctx.triggered[0]["value"]
    if len(ctx.triggered) != 1 or value is None:
        return periods
    if source == "t-wave-add":
        return period_list.with_span_at(periods, time_s, axis.duration_s)
    if source == "t-wave-timeline":
        if "range" not in value:
            return periods
        start_s, end_s = sorted(axis.origin_s + axis.unit_s * x for x in value["range"]["x"])
        return period_list.with_span(periods, start_s, end_s, axis.duration_s)
    index = source["index"]
    if index >= len(periods):
        return periods
    if source["t-wave-period"] == "remove":
        return period_list.without(periods, index)
    return period_list.edited(periods, index, {name: typed[name][index] for name in _TYPED}, axis)


def _list(periods: Periods, view: CaseView) -> list[Component]:
    if not periods:
        return [
            html.P("None yet. Drag across the time axis, or add one and type its times.", className="muted")
        ]
    origin = "the start" if view.analysis.inflation_s is None else "inflation"
    rows = [
        _row(index, *period, TimeAxis.of(view.analysis).origin_s)
        for index, period in enumerate(periods.items())
    ]
    return [*rows, html.P(f"Name, start and end, in seconds from {origin}.", className="hint")]


def _row(index: int, name: str, span_s: tuple[float, float], origin_s: float) -> Component:
    values = (name, *(f"{round(time_s - origin_s, 3):z.10g}" for time_s in span_s))
    inputs = [
        html.Label(
            [
                html.Span(f"Period {index + 1}, {field}", className="visually-hidden"),
                dcc.Input(value, id=_field(field, index), debounce=True),
            ]
        )
        for field, value in zip(_TYPED, values, strict=True)
    ]
    swatch = html.Span(className="t-wave-swatch", style={"background": period_colour(index)})
    remove = ui.icon_button("close", f"Remove period {index + 1}", id=_field("remove", index))
    return html.Div([swatch, *inputs, remove], className="t-wave-period")

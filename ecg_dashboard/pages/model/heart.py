"""The sliders, and the beat that they give. The model loads on first use, so the server starts without it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecg_dashboard.demo import add_simulated_case
from ecg_dashboard.figures.series import SERIES, number
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import href, navigate
from ecg_dashboard.workspace import Workspace

if TYPE_CHECKING:
    from core.simulation.scenario import Scenario
    from core.warping.pair import Warp


@dataclass(frozen=True)
class Slider:
    label: str
    meaning: str
    unit: str
    step: float
    start: float = 0.0

    def text(self, value: float) -> str:
        is_change = self.unit != "×"
        return f"{number(value, 0 if is_change else 1, signed=is_change and value != 0)} {self.unit}"


SLIDERS = {
    "mean_ms": Slider("Mean", "Every cell repolarizes this much later. The T wave only moves.", "ms", 5),
    "spread_pct": Slider("Spread", "Repolarization times lie this much further from their mean.", "%", 5),
    "outer_ms": Slider(
        "Outer surface", "Action potentials on the outer surface last this much longer.", "ms", 1
    ),
    "severity": Slider("Severity", "Ischemia in the artery's territory: 0 is none, 1 typical.", "×", 0.1, 1),
    "noise": Slider("Noise", "Muscle noise at the electrodes: 0 is none, 1 typical.", "×", 0.5, 1),
}
_CONTROLS = ("artery", *SLIDERS)
_POTENTIALS = "The two sides of the wall in the middle of the artery's territory, before and in ischemia."
_SAVE_HINT = "A resting control, and a 3-minute occlusion during which the standard beat turns into this one."


def layout() -> Component:
    figures = [
        html.Div(id="model-markers", className="stats"),
        ui.figure_card("Twelve leads", "model-ecg", className="model-ecg"),
        ui.figure_card(ui.term("Action potentials", _POTENTIALS), "model-potentials"),
        ui.figure_card("T wave against the standard beat", "model-t-wave"),
    ]
    return html.Div([_controls(), *figures], className="model-heart")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("model-markers", "children"),
        *(Output(f"model-{name}", "figure") for name in ("ecg", "potentials", "t-wave")),
        *(Output(f"model-{name}-text", "children") for name in SLIDERS),
        *(Input(f"model-{name}", "value") for name in _CONTROLS),
    )
    def draw(*values: Any) -> tuple[Any, ...]:
        from core.simulation.beat import against_standard
        from ecg_dashboard.figures import model

        scenario = _scenario(*values)
        beat = scenario.beat()
        found = against_standard(beat)
        return (
            _marker_stats(found),
            model.ecg_figure(beat),
            model.potentials_figure(scenario, beat),
            model.t_wave_figure(beat, found),
            *(slider.text(getattr(scenario, name)) for name, slider in SLIDERS.items()),
        )

    @app.callback(
        *(Output(f"model-{name}", "value") for name in SLIDERS),
        Input("model-reset", "n_clicks"),
        prevent_initial_call=True,
    )
    def reset(_: int) -> list[float]:
        return [0] * len(SLIDERS)

    @app.callback(
        Input("model-save", "n_clicks"),
        *(State(f"model-{name}", "value") for name in _CONTROLS),
        running=[(Output("model-save", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def save(_: int, *values: Any) -> None:
        scenario = _scenario(*values)
        case = add_simulated_case(workspace, _case_name(scenario), scenario.case())
        navigate(href("/explore", case=case.id))


def _controls() -> Component:
    from core.simulation import ARTERIES

    return ui.card(
        "Heart model",
        html.P(
            "257 points on the ventricles' surface, each with its own action potential.", className="hint"
        ),
        html.H3("Repolarization"),
        *map(_slider, ("mean_ms", "spread_pct", "outer_ms")),
        html.H3("Occlusion"),
        ui.segmented("model-artery", {artery: artery for artery in ARTERIES}, ARTERIES[0], "Artery"),
        _slider("severity"),
        html.H3("Recording"),
        _slider("noise"),
        html.Div(
            [ui.button("Save as case", "model-save", "primary"), ui.button("All to zero", "model-reset")],
            className="row model-actions",
        ),
        html.P(_SAVE_HINT, className="hint"),
        actions=[ui.simulated_badge()],
        className="model-controls",
    )


def _slider(name: str) -> Component:
    from core.simulation.scenario import RANGES

    slider, (low, high) = SLIDERS[name], RANGES[name]
    head = [
        html.Span(slider.label, className="term", **ui.attributes(data_tip=slider.meaning)),
        html.Span(slider.text(slider.start), id=f"model-{name}-text", className="model-value"),
    ]
    control = dcc.Input(slider.start, "range", id=f"model-{name}", min=low, max=high, step=slider.step)
    return html.Label([*head, control], className="model-slider")


def _scenario(artery: str, *values: Any) -> "Scenario":
    from core.simulation.scenario import Scenario

    return Scenario(artery=artery, **dict(zip(SLIDERS, map(float, values), strict=True)))


def _marker_stats(found: "Warp") -> list[Component]:
    from core.simulation.beat import FOUR_MARKERS

    return [
        ui.stat(ui.term(marker.label, marker.meaning), SERIES[marker.column].text(getattr(found, name)))
        for name, marker in FOUR_MARKERS.items()
    ]


def _case_name(scenario: "Scenario") -> str:
    values = {name: getattr(scenario, name) for name in SLIDERS}
    parts = [
        f"{SLIDERS[name].label.lower()} {SLIDERS[name].text(value)}"
        for name, value in values.items()
        if value
    ]
    return ", ".join([f"Simulated {scenario.artery if scenario.severity else 'heart'}", *parts])

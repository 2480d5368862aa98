"""How the two studies' results are shown, beside the published ones."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from ecg_dashboard.figures.series import number
from ecg_dashboard.pages import components as ui


def experiments(table: pd.DataFrame) -> list[Component]:
    from core.simulation.experiments import EXPERIMENTS
    from ecg_dashboard.figures.model_studies import experiment_figure

    cards = [
        ui.figure_card(
            experiment.title,
            f"model-experiment-{experiment.name}",
            experiment_figure(experiment, table),
            height=420,
            below=html.P(ui.symbols(f"Published: {experiment.published}"), className="hint"),
        )
        for experiment in EXPERIMENTS
    ]
    return [html.Div(cards, className="columns model-experiments")]


def noise(table: pd.DataFrame, source: str) -> list[Component]:
    from core.simulation.noise_study import PUBLISHED_ERROR_PCT, PUBLISHED_SNR_DB, STRETCHES, WHY_MISSED
    from ecg_dashboard.figures.model_studies import LABELS, noise_figure

    titles = {name: f"Beats stretched by {low:g} to {high:g}" for name, (low, high) in STRETCHES.items()}
    cards = [
        ui.figure_card(title, f"model-noise-{variation}", noise_figure(table, variation), height=280)
        for variation, title in titles.items()
    ]
    errors = table[table.snr_db == PUBLISHED_SNR_DB].set_index(["marker", "variation"]).error_pct

    def cell(error_pct: float) -> Component:
        return ui.badge(f"{number(error_pct, 1)} %", "good" if error_pct < PUBLISHED_ERROR_PCT else "warning")

    header = ["Marker", *(f"{low:g} to {high:g}" for low, high in STRETCHES.values())]
    rows = [
        [ui.symbols(label), *(cell(errors[name, v]) for v in STRETCHES)] for name, label in LABELS.items()
    ]
    title = f"Error at {PUBLISHED_SNR_DB} dB"
    why = WHY_MISSED if errors.max() >= PUBLISHED_ERROR_PCT else ""
    remark = html.P(
        f"{source} Published: under {PUBLISHED_ERROR_PCT} % for all four. {why}", className="hint"
    )
    return [html.Div([*cards, ui.card(title, ui.table(header, rows, title), remark)], className="columns")]

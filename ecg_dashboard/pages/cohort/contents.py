"""A cohort's chapters as tabs of cards."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from core.cohort.pool import EVERYONE, SLOPE_MARKERS
from ecg_dashboard.cohort.chapters import chapters, overview, slopes
from ecg_dashboard.cohort.chapters.blocks import Block, Listing, Plot, Symbols
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures.cohort_parts import group_name, short_label
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cohort.patients import patient_table
from ecg_dashboard.pages.cohort.study import Id
from ecg_dashboard.pages.screen import href

_FIGURE_HEIGHT_PX = 310
_R_D_MEANING = (
    "R_d is the change in shape of the T wave from its peak to its end since inflation, as a multiple of the "
    "patient's own variation at rest. It is measured on PC1, the mix of leads with the largest T wave."
)


def layout(results: Results, query: Mapping[str, str]) -> list[Any]:
    available = chapters(results)
    view = query["view"] if query.get("view") in available else "overview"
    tabs = [
        html.A(
            chapter.title,
            href=href("/cohort", cohort=results.cohort.id, view=key),
            **ui.attributes(aria_current="page" if key == view else None),
        )
        for key, chapter in available.items()
    ]
    if view == "overview":
        body = _overview(results)
    elif view == "slopes":
        body = _slopes(results, query)
    else:
        body = [_cards(available[view].blocks(results))]
    navigation = html.Nav(tabs, className="cohort-tabs", **ui.attributes(aria_label="Chapters"))
    return [navigation, *(ui.notice(warning, "warning") for warning in results.warnings), *body]


def _overview(results: Results) -> list[Any]:
    headlines = [
        ui.stat(ui.term(label, _R_D_MEANING) if "R_d" in label else label, value, ui.symbols(detail))
        for label, value, detail in overview.headlines(results)
    ]
    notes = [html.P(note, className="hint") for note in results.cohort.notes]
    return [
        html.P(ui.symbols(overview.finding(results)), className="cohort-finding"),
        html.Div(headlines, className="stats"),
        _cards(overview.blocks(results)),
        patient_table(results),
        _listing(overview.left_out(results), *notes),
    ]


def _slopes(results: Results, query: Mapping[str, str]) -> list[Any]:
    slope = query["slope"] if query.get("slope") in SLOPE_MARKERS else slopes.USUAL_SLOPE
    lead = slopes.chosen_lead(results, slope, query.get("lead"))
    labels = {name: html.Span(ui.symbols(short_label(name))) for name in SLOPE_MARKERS}
    leads = {name: name for name in slopes.leads_of(results, slope) or [lead]}
    arteries = {name: group_name(name) for name in slopes.arteries_of(results)}
    artery = query["artery"] if query.get("artery") in arteries else EVERYONE
    choices = [
        ui.segmented(Id.SLOPE, labels, slope, "Slope"),
        ui.segmented(Id.LEAD, leads, lead, "Lead"),
        ui.segmented(Id.ARTERY, arteries, artery, "Artery"),
    ]
    return [html.Div(choices, className="row"), _cards(slopes.blocks(results, slope, lead, artery))]


def _cards(blocks: Sequence[Block]) -> Component:
    cards = [_plot(block) if isinstance(block, Plot) else _listing(block) for block in blocks]
    return html.Div(cards, className="cohort-cards")


def _caption(text: str) -> Component:
    return html.P(ui.symbols(text), className="hint")


def _plot(plot: Plot) -> Component:
    return ui.figure_card(
        plot.title,
        f"cohort-{plot.name}",
        plot.figure,
        height=_FIGURE_HEIGHT_PX,
        below=_caption(plot.caption),
        className="wide" * plot.wide,
    )


def _cell(text: str) -> Any:
    if not isinstance(text, Symbols):
        return text
    return ui.term(text, text.meaning) if text.meaning else ui.symbols(text)


def _listing(listing: Listing, *after: Component) -> Component:
    parts = [_caption(listing.if_empty)]
    if listing.rows:
        rows = [[*map(_cell, row)] for row in listing.rows]
        table = ui.table([*map(ui.symbols, listing.header)], rows, listing.title, listing.text_columns)
        parts = [table, _caption(listing.caption)]
    return ui.card(listing.title, *parts, *after, className="wide" * listing.wide)

"""The cohort's shares and its profiles over leads."""

import re
from typing import Any

import pandas as pd

from core.cohort.courses import MINUTES, PROFILE_THRESHOLDS
from core.cohort.pool import COMPARED_MARKERS, EVERYONE
from core.markers.catalog import R_THRESHOLDS
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.cohort_parts import (
    NOTHING,
    Trace,
    axis,
    group_colour,
    group_name,
    listed,
    marker_colour,
    marker_label,
    panels,
    share_axis,
    x_of,
)

_CATEGORIES = {"type": "category", "showgrid": False, "fixedrange": True}
_SHORT_WORDS = {"proximal": "prox", "distal": "dist", "diagonal": "diag", "unknown": "?"}
_OPACITIES = dict(zip(PROFILE_THRESHOLDS, (0.25, 0.5, 1.0), strict=True))


def prevalence(shares: pd.DataFrame, grouping: str) -> theme.Figure:
    """One bar per group at each threshold, with its confidence interval."""
    rows = shares[(shares["grouping"] == grouping) & (shares["n"] > 0)]
    traces = []
    for index, (group, counts) in enumerate(rows.groupby("group", sort=False)):
        has_colour = grouping in ("recording", "artery")
        colour = group_colour(str(group)) if has_colour else theme.SERIES[index % len(theme.SERIES)]
        name = f"{theme.plain(group_name(str(group)))} (n = {counts['n'].iloc[0]})"
        error = _errors(counts["pct_high"] - counts["pct"], counts["pct"] - counts["pct_low"])
        labels = [theme.rich(f"R_d > {threshold}") for threshold in counts["threshold"]]
        traces.append(_shares(counts, labels, name, colour) | {"error_y": error})
    return _bars(traces, xaxis=_CATEGORIES, yaxis=share_axis())


def segment_shares(shares: pd.DataFrame) -> theme.Figure:
    """One place per segment, in its artery's colour. The higher thresholds lie in front of the lower."""
    rows = shares[(shares["grouping"] == "segment") & (shares["n"] > 0)]
    traces = []
    for index, (artery, own) in enumerate(
        rows.groupby(lambda at: rows["group"][at].split(", ")[0], sort=False)
    ):
        for threshold, opacity in _OPACITIES.items():
            over = own[own["threshold"] == threshold]
            labels = [f"{_stacked(row.group)}<br>n = {row.n}" for row in over.itertuples()]
            colour = theme.translucent(group_colour(str(artery)), opacity)
            traces.append(
                _shares(over, labels, theme.rich(f"R_d > {threshold}"), colour) | {"showlegend": not index}
            )
    return _bars(traces, xaxis=_CATEGORIES | {"tickangle": 0}, yaxis=share_axis(), barmode="overlay")


def _stacked(segment: str) -> str:
    """One short word to a line, so that STAFF III's dozen segments fit side by side."""
    return "<br>".join(theme.plain(_SHORT_WORDS.get(word, word)) for word in re.split(r", |-| ", segment))


def share_by_minute(shares: pd.DataFrame) -> theme.Figure:
    traces = []
    for panel, threshold in enumerate(R_THRESHOLDS):
        for marker in COMPARED_MARKERS:
            rows = shares[(shares["marker"] == marker) & (shares["threshold"] == threshold)]
            labels = [f"{row.minute} min<br>n = {row.n_occluded}" for row in rows.itertuples()]
            trace = _shares(rows, labels, theme.rich(marker_label(marker)), marker_colour(marker))
            traces.append(trace | {"xaxis": x_of(panel), "showlegend": panel == 0})
    x_axis = _CATEGORIES | {"range": [-0.5, len(MINUTES) - 0.5], "tickangle": 0}
    return _bars(traces, yaxis=share_axis(), **panels([f"R > {level}" for level in R_THRESHOLDS], x_axis))


def lead_shares(shares: pd.DataFrame) -> theme.Figure:
    """One panel per artery. The bars of the higher thresholds lie in front of the lower."""
    by_artery = _arteries(shares)
    traces = []
    for panel, (artery, rows) in enumerate(by_artery.items()):
        for threshold, opacity in _OPACITIES.items():
            over = rows[rows["threshold"] == threshold]
            colour = theme.translucent(group_colour(artery), opacity)
            trace = _shares(over, _leads(over), theme.rich(f"R_d > {threshold}"), colour)
            traces.append(trace | {"xaxis": x_of(panel), "showlegend": panel == 0})
    return _lead_panels(traces, by_artery, yaxis=share_axis(), barmode="overlay")


def lead_largest(largest: pd.DataFrame) -> theme.Figure:
    by_artery = _arteries(largest)
    traces = [
        _means(rows, "mean_ms", "sd_ms", artery) | {"xaxis": x_of(panel), "showlegend": False}
        for panel, (artery, rows) in enumerate(by_artery.items())
    ]
    return _lead_panels(traces, by_artery, yaxis=axis("Largest d_w, mean ± SD (ms)", rangemode="nonnegative"))


def slope_sizes(sizes: pd.DataFrame, marker: str) -> theme.Figure:
    by_artery = _arteries(sizes[sizes["marker"] == marker])
    traces = [
        _means(rows, "mean_r", "sd_r", artery) | {"xaxis": x_of(panel), "showlegend": False}
        for panel, (artery, rows) in enumerate(by_artery.items())
    ]
    y_axis = axis("R, mean ± SD", rangemode="nonnegative")
    return _lead_panels(traces, by_artery, yaxis=y_axis)


def slope_timing(timing: pd.DataFrame, marker: str) -> theme.Figure:
    rows = timing[timing["marker"] == marker]
    kinds = (("first_s", "First significant", "circle-open"), ("lasting_s", "Lasting", "circle"))
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": _leads(rows),
            "y": listed(rows[column]),
            "name": name,
            "marker": {"color": theme.STUDIED, "symbol": symbol, "size": 12 if "open" in symbol else 7},
            "hovertemplate": f"{name} in %{{x}}: %{{y}} s<extra></extra>",
        }
        for column, name, symbol in kinds
    ]
    if not (rows["n"] > 1).any():
        return theme.message_figure("This needs two patients with the slope.")
    if rows["first_s"].isna().all():
        return theme.message_figure("This slope changes significantly in no lead.")
    order = {
        "categoryorder": "array",
        "categoryarray": _leads(rows),
        "tickangle": -90,
        "range": [-0.5, len(rows) - 0.5],
    }
    y_axis = axis("Time from inflation (s)", rangemode="tozero")
    return theme.figure(traces, xaxis=_CATEGORIES | order, yaxis=y_axis)


def _arteries(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    by_artery = table[table["artery"] != EVERYONE].groupby("artery", sort=False)
    return {str(artery): rows for artery, rows in by_artery if rows["n"].any()}


def _leads(rows: pd.DataFrame) -> list[str]:
    return [theme.plain(lead) for lead in rows["lead"]]


def _errors(above: pd.Series, below: pd.Series) -> dict[str, Any]:
    lengths = {"array": listed(above), "arrayminus": listed(below)}
    return {"type": "data", "symmetric": False, "color": theme.INK, "thickness": 1, "width": 2, **lengths}


def _shares(rows: pd.DataFrame, labels: list[str], name: str, colour: str) -> Trace:
    return {
        "type": "bar",
        "x": labels,
        "y": listed(rows["pct"]),
        "hovertext": [
            f"{row.count} of {row.n}: {row.pct:.0f} % ({row.pct_low:.0f} to {row.pct_high:.0f})"
            if row.n
            else ""
            for row in rows.itertuples()
        ],
        "name": name,
        "marker": {"color": colour, "line": {"width": 0}},
        "hovertemplate": f"{name}<br>%{{x}}<br>%{{hovertext}}<extra></extra>",
    }


def _means(rows: pd.DataFrame, mean: str, sd: str, artery: str) -> Trace:
    return {
        "type": "bar",
        "x": _leads(rows),
        "y": listed(rows[mean]),
        "error_y": _errors(rows[sd], rows[sd]),
        "hovertext": [f"n = {n}" for n in rows["n"]],
        "marker": {"color": group_colour(artery), "line": {"width": 0}},
        "hovertemplate": "%{x}: %{y:.1f}, %{hovertext}<extra></extra>",
    }


def _lead_panels(traces: list[Trace], by_artery: dict[str, pd.DataFrame], **layout: Any) -> theme.Figure:
    if not by_artery:
        return theme.message_figure(NOTHING)
    titles = []
    for artery, rows in by_artery.items():
        least, most = rows["n"].min(), rows["n"].max()
        titles.append(f"{group_name(artery)} (n = {f'{least} to ' * int(least < most)}{most})")
    layout |= panels(titles, _CATEGORIES | {"dtick": 1, "tickangle": -90, "tickfont": {"size": 10}})
    if not any(trace["showlegend"] for trace in traces):
        layout["margin"] = {"t": 24}
    return _bars(traces, **layout)


def _bars(traces: list[Trace], **layout: Any) -> theme.Figure:
    if all(value is None for trace in traces for value in trace["y"]):
        return theme.message_figure(NOTHING)
    return theme.figure(traces, showlegend=True, bargap=0.25, **layout)

"""One colour per meaning, and the look that every figure shares.

Hues follow Okabe and Ito's colour-blind safe set. Each is legible on a light and on a dark page, so a figure
is built once for both; only INK, MUTED and SURFACE are exchanged in the dark, by assets/base-plots.css.
"""

import html
import re
import textwrap
from typing import Any

Figure = dict[str, Any]
"""A plotly figure as plain data. It is built far faster than a validated go.Figure."""

INK = "#1c2736"
MUTED = "#566274"
SURFACE = "#ffffff"
GRID = "rgba(125,138,158,0.18)"
AXIS = "rgba(125,138,158,0.55)"

REFERENCE = "#6f7c90"
STUDIED = "#d55e00"
WARPED = "#1c84c6"
CONTROL = "#009e73"
OCCLUSION = "#8467d7"
FLAGGED = "#c98a00"
CONTRAST = "#cc79a7"
DROPPED = "rgba(125,138,158,0.45)"
ECG_GRID = "rgba(222,104,104,0.16)"
ECG_GRID_BOLD = "rgba(222,104,104,0.38)"

ARTERIES = {"LAD": "#b8508f", "RCA": "#3aa0d8", "LCX": "#e09a00", "left main": "#7a8a2e"}
"""Any other artery takes REFERENCE."""
SERIES = ("#1c84c6", "#d55e00", "#009e73", "#cc79a7", "#e09a00", "#56b4e9", "#8467d7", "#6f7c90")
"""For things that have no colour of their own, such as periods or markers compared."""

# Scales start translucent, so that "no change" recedes on either page colour.
_NO_CHANGE = "rgba(150,160,178,0.12)"
MAGNITUDE_SCALE = [[0, _NO_CHANGE], [0.3, "rgba(240,178,70,0.7)"], [0.65, "#e2701c"], [1, "#b92b27"]]
SIGNED_SCALE = [
    [0, "#1466b8"],
    [0.25, "rgba(86,170,230,0.75)"],
    [0.5, _NO_CHANGE],
    [0.75, "rgba(240,160,70,0.75)"],
    [1, "#c8401a"],
]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"

_AXIS_STYLE = {
    "gridcolor": GRID,
    "linecolor": AXIS,
    "zerolinecolor": AXIS,
    "zeroline": False,
    "automargin": True,
    "tickcolor": AXIS,
    "ticklabelstandoff": 2,
    "tickfont": {"size": 11, "color": MUTED},
    "title": {"font": {"size": 11, "color": MUTED}, "standoff": 6},
}
TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": list(SERIES),
        "margin": {"l": 48, "r": 12, "t": 24, "b": 36},
        "xaxis": _AXIS_STYLE,
        "yaxis": _AXIS_STYLE,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 11}},
        "hoverlabel": {"bgcolor": "#253044", "bordercolor": "#253044", "font": {"color": "#f4f6fa"}},
        "hovermode": "closest",
    }
}


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    return {"data": traces, "layout": {"template": TEMPLATE, **layout}}


def message_figure(text: str) -> Figure:
    """Stands in for a figure that cannot be drawn, and says why."""
    note = {
        "text": wrapped(text, 36),
        "showarrow": False,
        "font": {"color": MUTED},
        "xref": "paper",
        "yref": "paper",
        "x": 0.5,
        "y": 0.5,
    }
    hidden = {"visible": False, "fixedrange": True}
    return figure([], annotations=[note], xaxis=hidden, yaxis=hidden, margin=dict.fromkeys("lrtb", 4))


def colour_bar(unit: str) -> dict[str, Any]:
    font = {"size": 10, "color": MUTED}
    slim = {"thickness": 7, "outlinewidth": 0, "x": 1, "xpad": 6, "ypad": 0, "nticks": 5}
    return slim | {"tickfont": font, "title": {"text": unit, "font": font}}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: str) -> str:
    """Users' text for a plotly label or hover, which would otherwise read tags and %{...} in it."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


SYMBOL = re.compile(r"\b([dRIv])_([A-Za-z]{1,2})\b(?:\^(NL))?")
"""A symbol as the marker table spells it: letter, subscript and perhaps a superscript, as in d_w^NL."""


def rich(text: str) -> str:
    """Text made safe for plotly or HTML, with symbols such as d_w set with their subscripts."""

    def typeset(match: re.Match[str]) -> str:
        letter, below, above = match.groups()
        return f"{letter}<sub>{below}</sub>" + (f"<sup>{above}</sup>" if above else "")

    return SYMBOL.sub(typeset, plain(text))


def wrapped(text: str, width: int) -> str:
    """`rich` text in lines of at most `width` characters; plotly does not wrap."""
    return "<br>".join(rich(line) for line in textwrap.wrap(text, width))

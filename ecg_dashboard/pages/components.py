"""The parts that screens are built from. Their look is in assets/base-*.css."""

import json
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component
from numpy.typing import ArrayLike

from ecg_dashboard.figures import theme

Tone = Literal["info", "good", "warning", "error"]
Id = str | dict[str, Any]

_GRAPH_CONFIG: Any = {"displayModeBar": False, "showTips": False, "doubleClick": "reset"}
_BLANK = theme.message_figure("")


def attributes(**values: object) -> dict[str, Any]:
    """Keyword arguments for data-* and aria-* attributes: `**attributes(aria_label="Close")`."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def symbols(text: str) -> list[Any]:
    """Text with symbols such as d_w and d_a^NL set with their subscripts."""
    parts: list[Any] = []
    position = 0
    for match in theme.SYMBOL.finditer(text):
        letter, below, above = match.groups()
        parts += [text[position : match.start()] + letter, html.Sub(below)]
        parts += [html.Sup(above)] if above else []
        position = match.end()
    return [*parts, text[position:]]


def term(label: str, meaning: str) -> Component:
    """A word that explains itself on hover and on focus."""
    tip = attributes(data_tip=meaning, aria_description=meaning)
    return html.Span(symbols(label), className="term", tabIndex=0, **tip)


def icon(name: str) -> Component:
    """One of the icons in assets/base-icons.css."""
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def button(
    label: Any,
    id: Id | None = None,
    kind: Literal["plain", "primary", "quiet", "danger"] = "plain",
    **props: Any,
) -> Component:
    if id is not None:
        props["id"] = id
    return html.Button(label, type="button", className=f"button {kind}", **props)


def icon_button(name: str, label: str, **props: Any) -> Component:
    described = attributes(aria_label=label, data_tip=label)
    return html.Button(icon(name), type="button", className="button quiet square", **described, **props)


def badge(text: str, tone: Tone | Literal["simulated"] = "info") -> Component:
    return html.Span(text, className=f"badge {tone}")


def simulated_badge() -> Component:
    return badge("Simulated", "simulated")


def notice(content: Any, tone: Tone = "info") -> Component:
    role = "alert" if tone == "error" else "note"
    return html.Div(
        symbols(content) if isinstance(content, str) else content, className=f"notice {tone}", role=role
    )


def empty_state(title: str, text: Any, *actions: Component) -> Component:
    return html.Div(
        [html.H2(title), html.P(text), html.Div(list(actions), className="row")], className="empty"
    )


def field(label: Any, control: Component, hint: str = "") -> Component:
    """A control under its label."""
    parts = [html.Span(label, className="field-label"), control]
    return html.Label([*parts, html.Span(hint, className="hint")] if hint else parts, className="field")


def segmented(id: Id, options: dict[str, Any], value: str, label: str) -> Component:
    """A few exclusive choices side by side. `options` maps each value to its label."""
    choices: Any = [{"value": key, "label": text} for key, text in options.items()]
    items = dcc.RadioItems(choices, value, id=id, inline=True)
    return html.Div(items, className="segmented", role="group", **attributes(aria_label=label))


def stat(label: Any, value: Any, detail: Any = "") -> Component:
    """A headline figure."""
    parts = {"stat-label": label, "stat-value": value, "stat-detail": detail}
    return html.Div([html.Div(part, className=name) for name, part in parts.items()], className="stat")


def table(
    header: Sequence[Any], rows: Iterable[Sequence[Any]], label: str, text_columns: int = 1
) -> Component:
    """Columns after the first `text_columns` are numbers, aligned to the right."""

    def cells(kind: Any, values: Sequence[Any]) -> Component:
        return html.Tr(
            [kind(v, className="" if i < text_columns else "number") for i, v in enumerate(values)]
        )

    body = html.Table([html.Thead(cells(html.Th, header)), html.Tbody([cells(html.Td, row) for row in rows])])
    return html.Div(body, className="table", tabIndex=0, role="group", **attributes(aria_label=label))


def card(
    title: Any, *children: Any, actions: Sequence[Any] = (), className: str = "", **props: Any
) -> Component:
    heading = html.H2(symbols(title) if isinstance(title, str) else title)
    head = html.Div([heading, html.Div(list(actions), className="card-actions")], className="card-head")
    return html.Section([head, *children], className=f"card {className}", **props)


def graph(id: Id, figure: Any = None, height: int | None = None, **config: Any) -> Component:
    """A plotly figure `height` px high, or filling its card."""
    style = {"height": f"{height}px", "flex": "none"} if height else {}
    plot = dcc.Graph(id=id, figure=figure or _BLANK, config=_GRAPH_CONFIG | config, responsive=True)
    return html.Div(plot, className="graph", style=style)


def figure_card(
    title: Any,
    id: str,
    figure: Any = None,
    *,
    height: int | None = None,
    actions: Sequence[Any] = (),
    below: Any = None,
    className: str = "",
) -> Component:
    """A card around the graph `id`, which downloads as SVG and PNG under that name."""
    formats = [
        button(f"{kind.upper()} image", kind="quiet", **attributes(data_download=kind, data_graph=id))
        for kind in ("svg", "png")
    ]
    download = menu(icon("download"), *formats, label="Download this figure")
    plot = graph(id, figure, height)
    return card(title, plot, below, actions=[*actions, download], className=f"figure-card {className}")


def menu(summary: Any, *items: Any, label: str | None = None) -> Component:
    """A drop-down panel. With a `label` the summary is an icon."""
    look = "button quiet square" if label else "button plain"
    head = html.Summary(summary, className=look, **attributes(aria_label=label))
    return html.Details([head, html.Div(list(items), className="menu-panel")], className="menu")


def dialog(id: str, title: str, *children: Any) -> Component:
    """A modal dialog. A button with `**opens(id)` shows it, and one with `**closes()` or Escape hides it."""
    head = html.Div([html.H2(title), icon_button("close", "Close", **closes())], className="card-head")
    return html.Dialog([head, *children], id=id, **attributes(aria_label=title))


def opens(dialog_id: str) -> dict[str, Any]:
    return attributes(data_opens=dialog_id)


def closes() -> dict[str, Any]:
    return attributes(data_closes="")


def readout(time_s: ArrayLike, texts: Sequence[str], **props: Any) -> Component:
    """Shows the text whose time is nearest to the cursor, without asking the server."""
    frames = {"time_s": np.asarray(time_s, dtype=float).round(3).tolist(), "texts": list(texts)}
    return html.Span(**attributes(data_readout=json.dumps(frames, ensure_ascii=False)), **props)

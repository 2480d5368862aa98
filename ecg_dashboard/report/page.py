"""A report as one HTML file that needs no network and prints on A4.

A block is Markup, which is kept, or a string, which becomes a paragraph of text.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ecg_dashboard.figures import theme

NOTICE = "For research, not diagnosis. No clinical thresholds exist for these markers."
TEXT_WIDTH_PX = 680
"""What fits between the margins of an A4 page."""

_TEMPLATES = Environment(
    loader=PackageLoader(__package__, "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Markup | str]
    new_page: bool = False


def page(title: str, sections: Sequence[Section], *, subtitle: str = "", simulated: bool = False) -> str:
    return _TEMPLATES.get_template("page.html").render(
        title=title,
        subtitle=subtitle,
        sections=sections,
        simulated=simulated,
        notice=NOTICE,
        plotly=Markup(get_plotlyjs()),
    )


def symbols(text: str) -> Markup:
    """Our own text, with symbols such as d_w set with their subscripts."""
    return Markup(theme.rich(text))


def figure(plot: Any, caption: str, height: int = 300, *, share: float = 1.0) -> Markup:
    """A plotly figure, `share` of the text's width. Figures whose shares add up to 1 stand side by side."""
    width = int(TEXT_WIDTH_PX * share)
    return _part("figure", plot=to_json_plotly(plot), caption=symbols(caption), width=width, height=height)


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], text_columns: int = 1) -> Markup:
    """Columns after the first `text_columns` are numbers, aligned to the right."""
    return _part("table", header=header, rows=rows, text_columns=text_columns)


def bullets(items: Iterable[Any]) -> Markup:
    return _part("bullets", items=items)


def lead_in(text: str) -> Markup:
    """The sentence to read first."""
    return _part("lead_in", text=symbols(text))


def tiles(figures: Iterable[Sequence[str]]) -> Markup:
    """Headline figures, each a label, a value and lines of detail."""
    return _part("tiles", figures=[[symbols(text) for text in parts] for parts in figures])


def pairs(items: Iterable[tuple[Any, Any]], *, columns: int = 1) -> Markup:
    """Names, each with its value."""
    return _part("pairs", items=items, columns=columns)


def _part(name: str, **values: Any) -> Markup:
    return Markup(getattr(_TEMPLATES.get_template("parts.html").module, name)(**values))

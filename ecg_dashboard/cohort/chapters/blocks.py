"""A figure or a table with its title and caption, and how numbers are written in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from core.markers.catalog import MARKERS
from ecg_dashboard.figures.cohort_parts import marker_label, marker_unit
from ecg_dashboard.figures.theme import Figure

MISSING = "–"


class Symbols(str):
    """A cell of our own words, in which d_w is typeset. Any other cell may be a user's text."""

    meaning = ""
    """What a page shows on hover."""


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    figure: Figure
    wide: bool = False


@dataclass(frozen=True)
class Listing:
    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    wide: bool = True
    if_empty: str = "No patient has what this needs."


Block = Plot | Listing


def number(value: Any) -> str:
    """About three significant digits, without an exponent."""
    if pd.isna(value):
        return MISSING
    decimals = (
        0 if abs(value) >= 100 or value == 0 else 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 3
    )
    return f"{value:z.{decimals}f}".replace("-", "−")


def whole(value: Any) -> str:
    return MISSING if pd.isna(value) else f"{value:.0f}"


def p_value(p: float) -> str:
    if pd.isna(p):
        return MISSING
    return f"{p:.2f}" if p >= 0.1 else f"{p:.3f}" if p >= 0.001 else f"{p:.1e}".replace("e-0", "e-")


def counted(row: Any) -> str:
    """A row's n, and out of how many if it leaves anyone out."""
    return f"{row.n} of {row.n + row.n_missing}" if row.n_missing else str(row.n)


def share(row: Any) -> str:
    return f"{row.pct:.0f} % ({row.pct_low:.0f}–{row.pct_high:.0f})" if row.n else MISSING


def spread(middle: float, low: float, high: float) -> str:
    if pd.isna(low):
        return number(middle)
    return f"{number(middle)} ({number(low)} to {number(high)})"


def marker(name: str, *, unit: bool = False) -> Symbols:
    cell = Symbols(f"{marker_label(name)} ({marker_unit(name)})" if unit else marker_label(name))
    cell.meaning = MARKERS[name].meaning if name in MARKERS else ""
    return cell

"""What the cohort's figures share: names, colours, axes and panels."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from core.cohort.pool import COMPARED_MARKERS
from core.markers.catalog import MARKERS
from ecg_dashboard.figures import theme

Trace = dict[str, Any]

NOTHING = "No patient has a value for this yet."
_PANEL_GAP = 0.035
_GROUP_NAMES = {
    "all": "All",
    "control": "Control",
    "occlusion": "Occlusion",
    "left main": "Left main",
    "unknown": "Unknown",
    "male": "Men",
    "female": "Women",
    "yes": "Prior infarction",
    "no": "No prior infarction",
}
_GROUP_COLOURS = {
    **theme.ARTERIES,
    "control": theme.CONTROL,
    "occlusion": theme.OCCLUSION,
    "all": theme.OCCLUSION,
}
_MARKER_COLOURS = dict(
    zip(
        COMPARED_MARKERS,
        (theme.STUDIED, theme.WARPED, theme.CONTROL, theme.CONTRAST, theme.REFERENCE),
        strict=True,
    )
)


def group_name(group: str) -> str:
    return _GROUP_NAMES.get(group, group)


def group_colour(group: str) -> str:
    return _GROUP_COLOURS.get(group, theme.REFERENCE)


def marker_label(marker: str) -> str:
    return MARKERS[marker].label if marker in MARKERS else {"snr_db": "SNR"}.get(marker, marker)


def short_label(marker: str) -> str:
    return marker_label(marker).replace(", normalized", " norm.")


def marker_unit(marker: str) -> str:
    return MARKERS[marker].unit if marker in MARKERS else {"snr_db": "dB"}.get(marker, "")


def marker_colour(marker: str) -> str:
    return _MARKER_COLOURS.get(marker, theme.REFERENCE)


def listed(values: Iterable[Any]) -> list[Any]:
    """Plain values for a trace, with None for the missing."""
    return [None if pd.isna(value) else value for value in pd.Series(list(values), dtype=object).tolist()]


def axis(title: str, **style: Any) -> dict[str, Any]:
    return {"title": {"text": theme.rich(title)}, **style}


def share_axis() -> dict[str, Any]:
    return axis("Patients (%)", range=[0, 104], fixedrange=True)


def panels(titles: Sequence[str], x_axis: dict[str, Any], gap: float = _PANEL_GAP) -> dict[str, Any]:
    """Layout of titled panels side by side. Panel k has the x axis `x_of(k)`."""
    width = (1 - gap * (len(titles) - 1)) / len(titles)
    layout: dict[str, Any] = {
        "annotations": [],
        "margin": {"t": 52},
        "legend": {"y": 1, "yref": "container", "yanchor": "top"},
    }
    for index, title in enumerate(titles):
        left = index * (width + gap)
        layout[f"xaxis{x_of(index)[1:]}"] = x_axis | {"domain": [left, min(left + width, 1)]}
        place = {"xref": "paper", "yref": "paper", "x": left + width / 2, "y": 1}
        anchors = {"xanchor": "center", "yanchor": "bottom"}
        layout["annotations"].append(
            {"text": f"<b>{theme.rich(title)}</b>", "showarrow": False, **place, **anchors}
        )
    return layout


def x_of(panel: int) -> str:
    return f"x{panel + 1}" if panel else "x"

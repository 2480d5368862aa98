"""Settings of the dominant T wave."""

from dataclasses import dataclass

from core.settings.parameter import parameter


@dataclass(frozen=True, kw_only=True)
class DominantTSettings:
    """Dominant T wave"""

    peak_wing_ms: float = parameter(
        40.0,
        "Peak wings",
        "Length of the wings that find the peak.",
        unit="ms",
        low=20.0,
        high=60.0,
        published=True,
    )
    end_wing_ms: float = parameter(
        10.0,
        "End wings",
        "Length of the wings that find the end.",
        unit="ms",
        low=4.0,
        high=30.0,
        published=True,
    )
    flat_wings_uv2: float = parameter(
        3.0,
        "Flat wings",
        "The wave is isoelectric where the product of the end wings is under this.",
        unit="µV²",
        low=0.1,
        high=100.0,
        published=True,
    )
    end_search_share: float = parameter(
        0.2,
        "End search",
        "The end is sought from where the wave has fallen to this share of its amplitude.",
        low=0.05,
        high=0.6,
        published=True,
    )
    flat_dominant_mv: float = parameter(
        0.02,
        "Flat dominant T wave",
        "A wave that falls by less than this has no end.",
        unit="mV",
        low=0.0,
        high=0.5,
    )

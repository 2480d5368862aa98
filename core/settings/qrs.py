"""Settings of the QRS slopes and loops."""

from dataclasses import dataclass

from core.settings.parameter import parameter


@dataclass(frozen=True, kw_only=True)
class QrsSettings:
    """QRS slopes"""

    slope_fit_ms: float = parameter(
        8.0,
        "Slope fit",
        "Each slope is that of a least-squares line over this long.",
        unit="ms",
        low=2.0,
        high=20.0,
        published=True,
    )
    slope_normalization_s: float = parameter(
        15.0,
        "Slope normalization",
        "Each beat is scaled to the median height of the beats within this time around it.",
        unit="s",
        low=5.0,
        high=120.0,
        published=True,
    )
    smallest_wave_pct: float = parameter(
        3.0,
        "Smallest R or S wave",
        "A deflection under this share of the QRS's range is no wave.",
        unit="%",
        low=0.5,
        high=25.0,
    )
    loop_end_ms: float = parameter(
        130.0,
        "Loop length",
        "The dominant direction is sought from 10 ms before QRS onset to this long after it.",
        unit="ms",
        low=60.0,
        high=220.0,
        published=True,
    )

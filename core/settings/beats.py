"""Settings of the filters, beat detection and beat classes."""

from dataclasses import dataclass

from core.settings.parameter import parameter


@dataclass(frozen=True, kw_only=True)
class BeatSettings:
    """Filters and beats"""

    filter_order: int = parameter(
        6,
        "Filter order",
        "Order of each Butterworth filter, run forward and backward.",
        low=2,
        high=8,
        published=True,
    )
    high_pass_hz: float = parameter(
        0.5, "High-pass", "Removes baseline wander.", unit="Hz", low=0.05, high=1.0, published=True
    )
    low_pass_hz: float = parameter(
        40.0, "Low-pass", "Removes muscle noise.", unit="Hz", low=25.0, high=100.0, published=True
    )
    t_low_pass_hz: float = parameter(
        20.0,
        "T-wave low-pass",
        "Further smoothing for T waves.",
        unit="Hz",
        low=10.0,
        high=40.0,
        published=True,
    )

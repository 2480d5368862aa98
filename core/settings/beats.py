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
    refractory_ms: float = parameter(
        275.0,
        "Refractory time",
        "No two beats lie closer than this.",
        unit="ms",
        low=150.0,
        high=400.0,
        published=True,
    )
    qrs_threshold: float = parameter(
        0.3,
        "QRS threshold",
        "Share of the usual QRS that makes a beat. It is lower where a beat is due and higher in noise.",
        low=0.1,
        high=0.8,
    )
    shape_tolerance: float = parameter(
        0.2,
        "QRS shape tolerance",
        "A beat further than this from the usual QRS is not normal: 0 is identical, 1 unrelated. "
        "Early beats are allowed half as much.",
        low=0.05,
        high=1.0,
    )
    premature_pct: float = parameter(
        15.0,
        "Premature beat",
        "In a regular rhythm, a beat that comes this much too early is not normal.",
        unit="%",
        low=5.0,
        high=60.0,
    )
    noisy_ratio: float = parameter(
        3.0,
        "Noisy lead",
        "A lead is noisy at a beat that differs from its neighbours this many times more than when quiet.",
        low=1.5,
        high=50.0,
    )

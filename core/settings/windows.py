"""Settings of the windows, the mean warped waves and R."""

from dataclasses import dataclass

from core.settings.parameter import parameter


@dataclass(frozen=True, kw_only=True)
class WindowSettings:
    """Windows and warping"""

    window_s: float = parameter(
        15.0,
        "Window length",
        "Beats within this time form one mean wave.",
        unit="s",
        low=5.0,
        high=60.0,
        published=True,
    )
    step_s: float = parameter(
        5.0, "Window step", "Time between window centres.", unit="s", low=1.0, high=60.0, published=True
    )
    reference_study_s: float = parameter(
        30.0,
        "Reference search, study",
        "The reference is the steadiest window this soon after inflation.",
        unit="s",
        low=5.0,
        high=600.0,
        published=True,
    )
    reference_control_s: float = parameter(
        60.0,
        "Reference search, rest",
        "At rest, the reference is the steadiest window this soon after the start.",
        unit="s",
        low=5.0,
        high=600.0,
        published=True,
    )
    pc1_span_s: float = parameter(
        15.0,
        "PC1 learning time",
        "T waves of this long after inflation set the lead weights of PC1.",
        unit="s",
        low=5.0,
        high=300.0,
        published=True,
    )
    width_tolerance_ms: float = parameter(
        40.0,
        "T width tolerance",
        "Beats whose T width is further from the window's median are dropped.",
        unit="ms",
        low=5.0,
        high=200.0,
        published=True,
    )
    fewest_beats: int = parameter(
        5, "Fewest beats", "A window with fewer good beats is missing.", low=2, high=50
    )
    flat_t_pct: float = parameter(
        1.5,
        "Flat T wave",
        "A window whose T wave falls by less than this share of the QRS height is missing.",
        unit="%",
        low=0.0,
        high=20.0,
    )
    odd_shape_ratio: float = parameter(
        3.0,
        "Odd shape",
        "The robust preset drops a beat this many times further from its window's average "
        "than the typical beat.",
        low=1.5,
        high=100.0,
    )
    noisy_window_ratio: float = parameter(
        2.5,
        "Noisy window",
        "Flags windows whose beats scatter this many times more than in the lead's quiet windows.",
        low=1.2,
        high=100.0,
    )
    reversal_share: float = parameter(
        0.05,
        "Tolerated reversal",
        "A limb that turns back by less than this share of the wave's height "
        "counts as monotone and is solved exactly; other shapes go to dynamic programming.",
        low=0.0,
        high=0.3,
    )
    shortest_control_s: float = parameter(
        60.0,
        "Shortest stand-in control",
        "Without a control, the time before inflation serves if it lasts this long.",
        unit="s",
        low=30.0,
        high=600.0,
    )
    small_sigma_ms: float = parameter(
        0.1,
        "Small σ",
        "Below this resting SD of d_w, R_d is large for a trivial change and is flagged.",
        unit="ms",
        low=0.0,
        high=2.0,
    )
    rate_change_pct: float = parameter(
        10.0,
        "Heart-rate warning",
        "Flags windows whose rate moved this far from the reference's.",
        unit="%",
        low=1.0,
        high=100.0,
    )
    uncertain_ms: float = parameter(
        4.0,
        "Uncertain d_w",
        "Flags windows whose 95 % band reaches further than this from d_w.",
        unit="ms",
        low=0.1,
        high=50.0,
    )
    resamples: int = parameter(
        100, "Resamples", "Draws of a window's beats behind the 95 % band of d_w.", low=20, high=2000
    )
    seed: int = parameter(0, "Seed", "Makes those draws repeatable.", low=0, high=2**31 - 1)
    isoelectric_lead_ms: float = parameter(
        15.0,
        "Isoelectric start",
        "The isoelectric level starts this long before QRS onset.",
        unit="ms",
        low=5.0,
        high=80.0,
        published=True,
    )
    isoelectric_ms: float = parameter(
        10.0,
        "Isoelectric length",
        "The isoelectric level is the mean over this long.",
        unit="ms",
        low=2.0,
        high=40.0,
        published=True,
    )
    st_offset_ms: float = parameter(
        60.0,
        "ST point",
        "ST is read this long after the J point.",
        unit="ms",
        low=0.0,
        high=120.0,
        published=True,
    )

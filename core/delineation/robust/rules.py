"""The constants of the robust preset that were fitted to cardiologists' marks.

Cached kernels read them by position: after reordering fields, delete the __pycache__ beside this file.
"""

from typing import NamedTuple


class QrsRules(NamedTuple):
    smoothing_ms: float
    bend_ms: float
    quiet_ms: float
    share: float
    noise_factor: float
    lead_share: float
    lead_noise_factor: float
    lead_margin_ms: float
    lead_weight: float
    inset_ms: float


class TRules(NamedTuple):
    smoothing_ms: float = 16.0
    peak_smoothing_ms: float = 6.0
    after_j_ms: float = 47.3
    limb_ms: float = 122.0
    rise_power: float = 0.435
    rise_floor: float = 0.1
    height_weight: float = 0.195
    steep_power: float = 0.5
    peakless: float = 0.5
    shoulder_share: float = 0.4
    due_ms: float = 320.0
    rr_power: float = 0.33
    qrs_weight: float = 0.478
    early_spread: float = 0.178
    late_spread: float = 0.25
    p_zone_ms: float = 240.0
    vote_peak_ms: float = 50.0
    vote_end_ms: float = 80.0
    vote_floor: float = 0.1
    vote_power: float = 1.15
    clear_share: float = 0.09
    clear_noise: float = 3.0
    switch: float = 3.0
    notch: float = 0.65
    biphasic: float = 0.35
    trough_weight: float = 0.65
    crest_weight: float = 0.7
    first_lobe: float = 0.5
    top_share: float = 0.04
    limb_reach: float = 0.85
    clear_above: float = 0.85
    faint_span: float = 0.25
    behind_span: float = 0.1
    astray_ms: float = 32.0
    onset_limb: float = 0.65
    onset_share: float = 0.18
    onset_rest_ms: float = 100.0
    onset_shift_ms: float = -19.0
    onset_faint_ms: float = 58.0
    onset_pull: float = 0.45
    onset_to_j: float = 0.15
    end_share: float = 0.25
    end_rest_ms: float = 159.0
    end_shift_ms: float = -4.5
    end_pull: float = 0.91
    flat_noise: float = 1.0
    unreadable: float = 1.0
    shift_ms: float = 13.5
    local_ms: float = 8.0


class Rules(NamedTuple):
    qrs_onset: QrsRules
    qrs_end: QrsRules
    t_wave: TRules


RULES = Rules(
    QrsRules(
        smoothing_ms=4.0,
        bend_ms=9.6,
        quiet_ms=10.7,
        share=0.06,
        noise_factor=2.0,
        lead_share=0.04,
        lead_noise_factor=3.6,
        lead_margin_ms=9.6,
        lead_weight=0.62,
        inset_ms=-2.0,
    ),
    QrsRules(
        smoothing_ms=4.0,
        bend_ms=8.0,
        quiet_ms=16.0,
        share=0.06,
        noise_factor=2.0,
        lead_share=0.06,
        lead_noise_factor=2.0,
        lead_margin_ms=8.0,
        lead_weight=0.5,
        inset_ms=3.2,
    ),
    TRules(),
)

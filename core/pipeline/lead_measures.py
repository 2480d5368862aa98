"""Everything that is measured in one lead, with its quality flags."""

from dataclasses import dataclass, replace

import numpy as np

from core import quality
from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.results import Fault
from core.markers import band, classic, reference, tpe, whole_t
from core.markers.lead import LeadMarks
from core.markers.selection import Drop, Selection, select_beats
from core.markers.windows import Windows
from core.pipeline.records import LeadMeasures
from core.results import Overlays
from core.settings import Settings
from core.signal.prepared import Prepared

# A window is flagged for a fault that takes this share of its beats.
_NOTABLE_SHARE = 0.2
# Beats that scatter by less than this share of the wave's height are never called noisy.
_ALWAYS_QUIET = 0.02


@dataclass(frozen=True, eq=False)
class Frame:
    """What all leads of a recording have in common."""

    windows: Windows
    heart_rate_bpm: FloatArray
    inflation_s: float | None


def measure_lead(
    prepared: Prepared, row: int, marks: LeadMarks, frame: Frame, chosen_s: float | None, settings: Settings
) -> LeadMeasures:
    """`chosen_s` is the time of a reference window that a reviewer chose."""
    ecg_mv, t_band_mv, time_s = prepared.ecg_mv[row], prepared.t_band_mv[row], frame.windows.time_s
    baseline_mv = classic.isoelectric_mv(ecg_mv, marks.qrs_on_s, settings)
    parts = tpe.peak_to_end_parts(t_band_mv, marks, baseline_mv)
    selection = select_beats(frame.windows, marks, parts, settings)
    means = tpe.window_means(parts, selection, settings)
    flat = classic.is_flat(means.mean.wave, ecg_mv, marks, settings)
    v_s = tpe.variability(means)
    present = np.isfinite(v_s) & ~flat
    flags = _window_flags(frame.windows, marks, selection, present, flat)
    flags |= quality.flags_where({"noisy": _scattered(selection.scatter, means.mean.wave, present, settings)})

    among, stand_in = _candidates(time_s, present, frame.inflation_s, settings)
    chosen = reference.steadiest(v_s, among, quality.has(flags, "noisy"))
    if chosen_s is not None and len(time_s) and present[nearest := int(np.abs(time_s - chosen_s).argmin())]:
        chosen, stand_in = nearest, False
    waves = tpe.overlays(time_s, means.mean, present, chosen, settings)
    displacement_ms = tpe.displacement_ms(waves)
    band_ms = band.band_ms(t_band_mv, marks, means, chosen, settings)
    d_w_ms = np.abs(displacement_ms).mean(axis=1)
    flags |= _comparison_flags(flags, present, chosen, band_ms, means.polarity, frame, settings)

    whole_parts = whole_t.whole_t_parts(prepared.wide_mv[row], marks, parts.polarity, settings)
    whole = tpe.window_means(whole_parts, selection, settings).mean
    has_onset = present & np.isfinite(whole.duration)
    whole_reference = chosen if chosen is not None and has_onset[chosen] else None
    whole_waves = whole_t.aligned(tpe.overlays(time_s, whole, has_onset, whole_reference, settings))

    offered = frame.windows.counts(marks.faults & Fault.EXCLUDED == 0)
    window_columns = {
        "n_beats": selection.counts(Drop.KEPT),
        "is_reference": np.arange(len(time_s)) == chosen,
        "is_candidate": among,
        "d_w_ms": d_w_ms,
        "d_w_low_ms": np.maximum(d_w_ms - band_ms, 0),
        "d_w_high_ms": d_w_ms + band_ms,
        "d_w_sign": np.sign(displacement_ms.mean(axis=1)),
        "tpe_ms": waves.duration_ms,
        "v_s": np.where(present, v_s, np.nan),
        "doubt": _doubt(d_w_ms, band_ms, flags, selection, offered, settings),
        **whole_t.whole_t_markers(whole_waves),
    }
    beat_columns = {
        "isoelectric_mv": baseline_mv,
        **classic.classic_markers(ecg_mv, t_band_mv, marks, baseline_mv, settings),
    }
    beat_flags = _drop_flags(selection, marks.time_s, time_s, settings)
    return LeadMeasures(
        beat_columns, beat_flags, window_columns, flags, _compact(waves), _compact(whole_waves), stand_in
    )


def _candidates(
    time_s: FloatArray, present: BoolArray, inflation_s: float | None, settings: Settings
) -> tuple[BoolArray, bool]:
    """The reference candidates, and whether they are stand-ins."""
    search_s = settings.reference_control_s if inflation_s is None else settings.reference_study_s
    among = reference.candidates(time_s, present, inflation_s or 0.0, search_s, settings.window_s)
    if among.any():
        return among, False
    among = reference.stand_ins(time_s, present, inflation_s, search_s, settings.window_s)
    return among, bool(among.any())


def _window_flags(
    windows: Windows, marks: LeadMarks, selection: Selection, present: BoolArray, flat: BoolArray
) -> IntArray:
    notable = np.maximum(_NOTABLE_SHARE * (windows.last - windows.first), 1)
    conditions = {
        str(fault.name).lower(): windows.counts(marks.faults & fault != 0) >= notable for fault in Fault
    }
    conditions["no_t_wave"] = ~present & (selection.counts(Drop.NO_T_WAVE) >= notable)
    return quality.flags_where(conditions | {"flat_t": flat, "few_beats": ~present & ~flat})


def _scattered(scatter: FloatArray, wave_mv: FloatArray, present: BoolArray, settings: Settings) -> BoolArray:
    """Beats must scatter more both in mV and for their wave's height, which ischemia may raise or flatten."""
    scattered = present & (scatter > _ALWAYS_QUIET)
    if present.any():
        for spread in (scatter, scatter * np.ptp(wave_mv, axis=1)):
            scattered &= spread > settings.noisy_window_ratio * np.sort(spread[present])[present.sum() // 3]
    return scattered


def _comparison_flags(
    flags: IntArray,
    present: BoolArray,
    chosen: int | None,
    band_ms: FloatArray,
    polarity: FloatArray,
    frame: Frame,
    settings: Settings,
) -> IntArray:
    if chosen is None:
        return quality.flags_where({"no_reference": present})
    rate_change_pct = 100 * np.abs(frame.heart_rate_bpm / frame.heart_rate_bpm[chosen] - 1)
    conditions = {
        "uncertain": band_ms > settings.uncertain_ms,
        "noisy_reference": quality.has(flags, "noisy")[chosen],
        "heart_rate": rate_change_pct > settings.rate_change_pct,
        "t_polarity": polarity != polarity[chosen],
    }
    return quality.flags_where({name: met & present for name, met in conditions.items()})


def _doubt(
    d_w_ms: FloatArray,
    band_ms: FloatArray,
    flags: IntArray,
    selection: Selection,
    offered: IntArray,
    settings: Settings,
) -> FloatArray:
    """Grows with the band, a jump from the neighbours, dropped beats and flags; 1 is worth a look.

    `offered` counts each window's beats that no correction excludes.
    """
    jump_ms = np.zeros(len(d_w_ms))
    jump_ms[1:-1] = np.abs(np.diff(d_w_ms, 2)) / 2
    dropped = 1 - selection.counts(Drop.KEPT) / np.maximum(offered, 1)
    doubt = (np.nan_to_num(band_ms) + np.nan_to_num(jump_ms)) / settings.uncertain_ms + dropped
    doubt += quality.has(flags, "noisy", "clipped", "t_polarity")
    return np.where(quality.has(flags, "excluded") & np.isnan(d_w_ms), 0, doubt)


def _drop_flags(
    selection: Selection, beat_s: FloatArray, window_s: FloatArray, settings: Settings
) -> IntArray:
    """Each beat's fate in the window that is centred nearest to it."""
    drop = np.zeros(len(beat_s), int)
    if len(window_s):
        nearest = np.clip(np.rint((beat_s - window_s[0]) / settings.step_s), 0, len(window_s) - 1)
        own = selection.window == nearest[selection.beat]
        drop[selection.beat[own]] = selection.drop[own]
    judged = (Drop.OTHER_CLASS, Drop.ODD_WIDTH, Drop.ODD_SHAPE)
    return quality.flags_where({reason.name.lower(): drop == reason for reason in judged})


def _compact(waves: Overlays) -> Overlays:
    large = {name: getattr(waves, name).astype(np.float32) for name in ("wave_mv", "gamma_ms", "warped_mv")}
    return replace(waves, **large)

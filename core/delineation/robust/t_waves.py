"""T marks of the robust preset, from average beats to single ones."""

import numpy as np

from core.arrays import FloatArray, IntArray
from core.delineation.results import Beats, Fault, QrsLimits, TClass, TMissing, TWaves
from core.delineation.robust.averages import SAMPLE_MS, gaussian_taps
from core.delineation.robust.beat_fit import fit_beats
from core.delineation.robust.choice import choose
from core.delineation.robust.consensus import settled_marks
from core.delineation.robust.families import Families, find_families
from core.delineation.robust.frames import BEFORE, Frames, Timing, cut_frames
from core.delineation.robust.lobes import find_lobes
from core.delineation.robust.rules import RULES, TRules
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ, Prepared

_CLEAR_OF_NEXT_QRS = 8 / SAMPLE_MS
_LEAST_SIZE = 0.3  # a beat with surely less of its average's wave than this does not have that wave


def t_waves(
    prepared: Prepared,
    beats: Beats,
    qrs: QrsLimits,
    settings: Settings,
    anchor_s: float,
    rules: TRules = RULES.t_wave,
) -> TWaves:
    marks_s = np.full((3, *beats.faults.shape), np.nan)
    t_class, missing = np.zeros((2, *beats.faults.shape), np.uint8)
    families = find_families(prepared, beats, settings.average_span_s)
    timing = Timing.of(beats, qrs, prepared.duration_s)
    for order in _outward_from(anchor_s, families, beats):
        followed = np.zeros((len(prepared.leads), 2))
        for piece in families.pieces(order):
            frames = cut_frames(prepared, beats, piece, timing, rules)
            waves = choose(frames, find_lobes(frames, rules), piece.usual, followed, rules)
            marks = settled_marks(frames, waves, rules)
            flat = waves["size"] <= np.hypot(
                settings.flat_t_share * frames.qrs_mv, rules.flat_noise * frames.noise_mv
            )
            marks[:, flat] = np.nan

            owned, family = piece.owners()
            starts, room = beats.time_s[owned] * WORK_RATE_HZ - BEFORE, timing.room[owned]
            taps = gaussian_taps(rules.smoothing_ms)
            fit = fit_beats(
                prepared.ecg_mv, starts, room, family, frames.slope, marks, frames.spans, taps, rules
            )
            prepared.release()
            missing[:, owned] = _why_missing(
                frames, waves, marks, family, fit, room, beats.faults[:, owned], rules
            )
            t_class[:, owned] = _classes(waves)[:, family]
            marks_s[:, :, owned] = (starts + fit[:3]) / WORK_RATE_HZ
    return TWaves(marks_s[0], marks_s[1], marks_s[2], t_class, missing)


def _outward_from(anchor_s: float, families: Families, beats: Beats) -> list[IntArray]:
    """The families from the usual one nearest the anchor to the last, and from there back to the first."""
    distance_s = np.abs(beats.time_s[families.owned[:, 0]] - anchor_s)
    anchor = int(np.lexsort((distance_s, ~families.usual))[0])
    onward, back = np.arange(anchor, len(families)), np.arange(anchor, -1, -1)
    return [onward, back] if anchor else [onward]


def _classes(waves: np.ndarray) -> IntArray:
    crest = waves["sign"] > 0
    return np.select(
        [waves["peakless"], waves["biphasic"]],
        [
            np.where(crest, TClass.ONLY_DOWNWARD, TClass.ONLY_UPWARD),
            np.where(crest, TClass.NEGATIVE_POSITIVE, TClass.POSITIVE_NEGATIVE),
        ],
        np.where(crest, TClass.POSITIVE, TClass.NEGATIVE),
    )


def _why_missing(
    frames: Frames,
    waves: np.ndarray,
    marks: FloatArray,
    family: IntArray,
    fit: FloatArray,
    room: FloatArray,
    faults: IntArray,
    rules: TRules,
) -> IntArray:
    """TMissing of each lead and beat. `marks` are the average's and `fit` the beats' own."""
    end, size, size_error = fit[2:]
    limit = np.minimum(room, frames.spans[1, family]) - _CLEAR_OF_NEXT_QRS
    due_end = frames.qrs_onset + rules.due_ms * frames.rr_s**rules.rr_power / SAMPLE_MS
    flat = np.isnan(marks[2])[:, family]
    cut_off = np.where(flat, due_end[family] > limit, ~(end < limit))
    noisy = faults & Fault.NOISY != 0
    absent = size + 2 * size_error < _LEAST_SIZE
    reasons = {
        TMissing.T_CUT_OFF: cut_off,
        TMissing.UNREADABLE_T: (noisy & (flat | (size < rules.unreadable * size_error)))
        | (absent & (size < -_LEAST_SIZE)),
        TMissing.FLAT_T: flat | absent,
        TMissing.NO_T_PEAK: waves["peakless"][:, family],
        TMissing.NO_T_ONSET: waves["merged"][:, family],
    }
    return np.select(list(reasons.values()), list(reasons))

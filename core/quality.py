"""Named quality flags of beats, windows and summary rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.arrays import BoolArray, IntArray

OK = "ok"
FLAGS = {
    "ventricular": "The beat's shape is not the patient's usual one.",
    "premature": "The beat came early.",
    "paced": "The beat is paced.",
    "unreadable": "The beat is too noisy in every lead, or cut off.",
    "relabelled": "A correction labelled the beat as not normal.",
    "gap": "Samples are missing.",
    "clipped": "The signal is cut at the recorder's limit.",
    "lead_off": "The lead shows no ECG; its electrode may have come off.",
    "noisy": "Noise disturbs the wave.",
    "excluded": "A correction excluded this stretch.",
    "flat_t": "The T wave is too flat to measure.",
    "unreadable_t": "The T wave cannot be told from noise.",
    "t_cut_off": "The next beat or the end of the recording cuts the T wave off.",
    "no_t_onset": "The ST segment runs into the T wave, which so has no onset.",
    "no_t_peak": "The T wave has no peak.",
    "no_t_wave": "No T wave with a peak and an end was found.",
    "other_class": "The T wave is not of the window's commoner class or polarity.",
    "odd_width": "The T wave's width is too far from the window's median.",
    "odd_shape": "The T wave is unlike the others in its window.",
    "few_beats": "The window has too few good beats.",
    "no_reference": "No window could serve as the reference.",
    "uncertain": "The 95 % band of d_w is wide.",
    "noisy_reference": "The reference window is noisy, which affects every d_w of this lead.",
    "heart_rate": "The heart rate has moved from the reference window's, and rate alone changes d_w.",
    "t_polarity": "The T wave's polarity is not the reference window's, so another wave may be compared.",
    "small_sigma": "The resting SD is so small that R is large for a trivial change.",
    "short_control": "The resting SD rests on less than a minute of measured signal.",
    "ends_early": "The last measurement lies well before deflation, and R is the value there.",
    "flagged_windows": "Noisy or uncertain windows went into this R or its σ.",
}
_BITS = {name: 1 << bit for bit, name in enumerate(FLAGS)}


def flags_where(conditions: Mapping[str, BoolArray]) -> IntArray:
    """One integer of flag bits per element."""
    return np.bitwise_or.reduce([np.where(met, _BITS[name], 0) for name, met in conditions.items()])


def has(flags: IntArray, *names: str) -> BoolArray:
    return flags & sum(_BITS[name] for name in names) != 0


def flag_names(flags: IntArray, unflagged: str = OK) -> pd.api.extensions.ExtensionArray:
    """Each element's flags by name, joined by semicolons."""
    codes, combinations = pd.factorize(flags.ravel())
    names = [
        ";".join(name for name, bit in _BITS.items() if bits & bit) or unflagged for bits in combinations
    ]
    return pd.array(names, dtype="str").take(codes)


def flags_named(names: "pd.Series[str]") -> IntArray:
    """The inverse of `flag_names`."""
    return np.array([sum(_BITS.get(name, 0) for name in joined.split(";")) for joined in names], np.int64)

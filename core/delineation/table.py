"""A recording's beats and wave limits as one tidy table."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import pandas as pd

from core.arrays import IntArray
from core.delineation.beats import find_beats
from core.delineation.qrs_limits import find_qrs_limits
from core.delineation.results import BeatKind, Fault, TClass, TMissing
from core.delineation.t_waves import find_t_waves
from core.recording import Recording, check_measurable
from core.settings import Settings
from core.signal.filters import prepare


def delineate(recording: Recording, settings: Settings | None = None) -> pd.DataFrame:
    """QRS and T-wave marks in seconds, one row per beat and stored lead.

    Ectopic beats are marked too; `kind` tells them apart. `quality` names the lead's faults around
    the beat, and `reason` says why T marks are missing. A recording without beats gives no rows.
    """
    check_measurable(recording)
    settings = Settings.given(settings)
    prepared = prepare(recording, settings)
    beats = find_beats(recording, prepared, settings)
    qrs = find_qrs_limits(prepared, beats, settings)
    t_waves = find_t_waves(prepared, beats, qrs, settings)
    n_leads, n_beats = beats.faults.shape
    reasons = ["" if reason == TMissing.NOTHING else reason.name.lower() for reason in TMissing]
    return pd.DataFrame(
        {
            "beat": np.repeat(np.arange(n_beats), n_leads),
            "time_s": np.repeat(beats.time_s, n_leads),
            "normal": np.repeat(beats.normal, n_leads),
            "kind": _named(np.repeat(beats.kind, n_leads), _names(BeatKind)),
            "lead": _named(np.tile(np.arange(n_leads), n_beats), recording.leads),
            "qrs_on_s": qrs.on_s.T.ravel(),
            "qrs_end_s": qrs.end_s.T.ravel(),
            "t_on_s": t_waves.on_s.T.ravel(),
            "t_peak_s": t_waves.peak_s.T.ravel(),
            "t_end_s": t_waves.end_s.T.ravel(),
            "t_class": _named(t_waves.t_class.T.ravel(), _names(TClass)),
            "quality": _named(beats.faults.T.ravel(), _fault_names()),
            "reason": _named(t_waves.missing.T.ravel(), reasons),
        }
    )


def _names(members: type[IntEnum]) -> list[str]:
    return [member.name.lower() for member in members]


def _fault_names() -> list[str]:
    """A name for every combination of Fault bits."""
    combinations = (Fault(bits) for bits in range(2 ** len(Fault)))
    return [";".join(str(fault.name).lower() for fault in faults) or "ok" for faults in combinations]


def _named(codes: IntArray, names: Sequence[str]) -> pd.api.extensions.ExtensionArray:
    return pd.array(list(names), dtype="str").take(codes.astype(np.intp))

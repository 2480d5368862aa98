"""Delineation against NeuroKit2 and prominence-delineator: python -m benchmarks.delineation

Needs the `benchmark` extra. The peers work lead by lead, with their defaults.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import partial

import neurokit2 as nk
import numpy as np
from prominence_delineator import ProminenceDelineator

import ecg_dashboard as ecg
from benchmarks.recordings import fastest_s, real_cases, simulated_case
from benchmarks.validation.common import print_table
from core.delineation.beats import find_beats
from core.delineation.qrs_limits import find_qrs_limits
from core.delineation.t_waves import find_t_waves
from core.signal.filters import prepare

Lead = tuple[np.ndarray, np.ndarray]
"""A cleaned signal and its R peaks."""


def cleaned_leads(recording: ecg.Recording) -> list[Lead]:
    """NeuroKit2's filter and beat detector, whose results both peers need."""
    cleaned = [nk.ecg_clean(row, sampling_rate=recording.fs_hz) for row in recording.signals_mv]
    return [(row, nk.ecg_findpeaks(row, sampling_rate=recording.fs_hz)["ECG_R_Peaks"]) for row in cleaned]


def prominence(leads: Sequence[Lead], fs_hz: float) -> None:
    for row, r_peaks in leads:
        ProminenceDelineator(fs_hz).find_waves(row, r_peaks)


def dwt(leads: Sequence[Lead], fs_hz: float) -> None:
    for row, r_peaks in leads:
        nk.ecg_delineate(row, r_peaks, fs_hz, method="dwt")


def limits_only(recording: ecg.Recording) -> Callable[[], object]:
    settings = ecg.Settings()
    prepared = prepare(recording, settings)
    beats = find_beats(recording, prepared, settings)
    return lambda: find_t_waves(prepared, beats, find_qrs_limits(prepared, beats, settings), settings)


def timed_rows(name: str, recording: ecg.Recording) -> list[list[str]]:
    leads = cleaned_leads(recording)
    limits_s, whole_s, cleaning_s, prominence_s = fastest_s(
        limits_only(recording),
        partial(ecg.delineate, recording),
        partial(cleaned_leads, recording),
        partial(prominence, leads, recording.fs_hz),
    )
    # One lead stands for all, as this peer takes seconds for each.
    dwt_s = len(leads) * fastest_s(partial(dwt, leads[:1], recording.fs_hz), repeats=1)[0]
    times_s = {
        "wave limits, given the beats": (limits_s, prominence_s, dwt_s),
        "from raw samples": (whole_s, cleaning_s + prominence_s, cleaning_s + dwt_s),
    }
    return [
        [f"{name}: {work}", *(f"{time_s:.3f}" for time_s in (own_s, *peers_s)), f"{min(peers_s) / own_s:.1f}"]
        for work, (own_s, *peers_s) in times_s.items()
    ]


def main() -> None:
    warnings.simplefilter("ignore")  # NeuroKit2 warns of its own use of pandas at every call
    rows = timed_rows("Simulated", simulated_case()[0])
    if real := next(real_cases(), None):
        rows += timed_rows(f"PTB {real[0]}", real[1][0])
    titles = ["Ours, s", "prominence-delineator, s", "NeuroKit2 `dwt`, s", "Faster peer over ours"]
    print_table(["300 s, nine leads, 1 kHz", *titles], rows)


if __name__ == "__main__":
    main()

"""The recordings that the engine's benchmarks time, and how they time."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import ecg_dashboard as ecg
from benchmarks.validation.common import DATA, long_ptb_headers
from core.pipeline.inputs import with_leads
from core.signal.leads import INDEPENDENT
from core.simulation import simulate_case

USUAL_S = 300
NINE_LEADS = (*INDEPENDENT, "III")

Pair = tuple[ecg.Recording, ecg.Recording]


def simulated_case(times: int = 1) -> Pair:
    """Study and control of a simulated LAD occlusion, `times` the usual length."""
    before_s, occlusion_s, after_s, control_s = times * np.array([30, 180, 90, USUAL_S])
    case = simulate_case(
        before_s=before_s, occlusion_s=occlusion_s, after_s=after_s, control_s=control_s, leads=NINE_LEADS
    )
    return _in_float64(case.study), _in_float64(case.control)


def real_cases() -> Iterator[tuple[str, Pair]]:
    """Each long PTB record, repeated to the usual length, as study and as control."""
    for header in long_ptb_headers(DATA):
        recording = with_leads(ecg.read_recording(header), NINE_LEADS)
        beats = whole_beats(recording)
        samples = np.arange(round(USUAL_S * recording.fs_hz))
        control = _in_float64(replace(recording, signals_mv=beats.take(samples, axis=1, mode="wrap")))
        study = replace(control, events=[ecg.Event(30, "inflation"), ecg.Event(210, "deflation")])
        yield header.stem, (study, control)


def whole_beats(recording: ecg.Recording) -> np.ndarray:
    """The signals from just before one beat to just before another, levelled so that they repeat smoothly."""
    beat_s = ecg.delineate(recording)["time_s"].unique()
    first, last = (round((time_s - 0.25) * recording.fs_hz) for time_s in beat_s[[1, -2]])
    signals_mv = recording.signals_mv[:, first:last]
    return signals_mv - np.linspace(signals_mv[:, 0], signals_mv[:, -1], last - first, axis=1)


def _in_float64(recording: ecg.Recording) -> ecg.Recording:
    return replace(recording, signals_mv=np.ascontiguousarray(recording.signals_mv, np.float64))


def fastest_s(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least time of each, after a warm-up. They take turns, so that a busy spell slows them alike."""
    times_s = np.empty((repeats + 1, len(works)))
    for turn in range(repeats + 1):
        for number, work in enumerate(works):
            start = time.perf_counter()
            work()
            times_s[turn, number] = time.perf_counter() - start
    return times_s[1:].min(axis=0).tolist()

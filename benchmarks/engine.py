"""A whole analysis against one filter pass, and its growth with length: python -m benchmarks.engine"""

from functools import partial

import numpy as np
from scipy import signal

import ecg_dashboard as ecg
from benchmarks.recordings import Pair, fastest_s, real_cases, simulated_case
from benchmarks.validation.common import print_table


def filter_pass(pair: Pair) -> None:
    """The published high-pass and low-pass, forward and backward over every sample."""
    for recording in pair:
        sections = [
            signal.butter(6, cutoff_hz, kind, fs=recording.fs_hz, output="sos")
            for cutoff_hz, kind in ((0.5, "highpass"), (40, "lowpass"))
        ]
        signal.sosfiltfilt(np.vstack(sections), recording.signals_mv)


def analyze(pair: Pair, preset: str = "robust") -> None:
    ecg.analyze(pair[0], control=pair[1], settings=ecg.Settings(preset=preset))


def timed_row(name: str, pair: Pair, preset: str = "robust") -> tuple[str, float, float]:
    analysis_s, filter_s = fastest_s(partial(analyze, pair, preset), partial(filter_pass, pair))
    return name, analysis_s, filter_s


def main() -> None:
    usual = simulated_case()
    rows = [timed_row("Simulated", usual), timed_row("Simulated, preset `published`", usual, "published")]
    real = sorted((timed_row(name, pair) for name, pair in real_cases()), key=lambda row: row[1] / row[2])
    if real:
        for title, (name, *times_s) in (("median", real[len(real) // 2]), ("slowest", real[-1])):
            rows.append((f"PTB, {title} of {len(real)} ({name})", *times_s))
    print_table(
        ["Usual case", "Analysis, s", "Filter pass, s", "Ratio"],
        [(name, f"{own_s:.3f}", f"{pass_s:.3f}", f"{own_s / pass_s:.1f}") for name, own_s, pass_s in rows],
    )
    usual_s, long_s = fastest_s(partial(analyze, usual), partial(analyze, simulated_case(10)), repeats=3)
    print_table(
        ["Ten times the length, s", "Usual case, s", "Ratio"],
        [(f"{long_s:.2f}", f"{usual_s:.3f}", f"{long_s / usual_s:.1f}")],
    )


if __name__ == "__main__":
    main()

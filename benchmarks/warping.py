"""Every MWTPE and d_w of a usual case, against fdasrsf on a sample of them: python -m benchmarks.warping"""

import time
from dataclasses import dataclass
from itertools import islice
from unittest import mock

import fdasrsf
import numpy as np

import ecg_dashboard as ecg
from benchmarks.recordings import Pair, fastest_s, real_cases, simulated_case
from benchmarks.validation.common import print_table
from core.markers import tpe
from core.markers.lead import Parts
from core.markers.selection import Selection
from core.warping.sampling import smoothly_resampled
from core.warping.solve import fdasrsf_warp

SAMPLED_WINDOWS = 12
SETTINGS = ecg.Settings()


@dataclass(frozen=True, eq=False)
class Lead:
    """What one lead of one recording brings to the warping."""

    parts: Parts
    selection: Selection
    time_s: np.ndarray
    present: np.ndarray
    reference: int | None


def leads_of(pair: Pair) -> list[Lead]:
    """Taken from the calls of a real analysis, which makes two a lead: peak to end, then the whole wave."""
    with (
        mock.patch.object(tpe, "window_means", wraps=tpe.window_means) as means,
        mock.patch.object(tpe, "overlays", wraps=tpe.overlays) as overlays,
    ):
        ecg.analyze(pair[0], control=pair[1])
    calls = zip(means.call_args_list[::2], overlays.call_args_list[::2], strict=True)
    return [Lead(*mean.args[:2], overlay.args[0], *overlay.args[2:4]) for mean, overlay in calls]


def our_d_w_ms(lead: Lead) -> np.ndarray:
    means = tpe.window_means(lead.parts, lead.selection, SETTINGS)
    waves = tpe.overlays(lead.time_s, means.mean, lead.present, lead.reference, SETTINGS)
    return np.abs(tpe.displacement_ms(waves)).mean(axis=1)


def fdasrsf_s(lead: Lead, window: int) -> float:
    """The time for one window's mean and its warp to the reference, on waves at 1 kHz."""
    means = tpe.window_means(lead.parts, lead.selection, SETTINGS)
    points = round(means.mean.duration[window]) + 1
    beats = means.members[means.offsets[window] : means.offsets[window + 1]]
    waves = np.array([smoothly_resampled(wave, points) for wave in lead.parts.wave_mv[beats]])
    reference = smoothly_resampled(means.mean.wave[lead.reference], points)
    start = time.perf_counter()
    aligned = fdasrsf.fdawarp(waves.T, np.linspace(0, 1, points))
    aligned.srsf_align(parallel=False, verbose=False)
    fdasrsf_warp(reference, aligned.fmean)
    return time.perf_counter() - start


def timed_row(name: str, pair: Pair) -> list[str]:
    leads = [lead for lead in leads_of(pair) if lead.reference is not None]
    windows = [(lead, int(window)) for lead in leads for window in np.flatnonzero(lead.present)]
    sample = np.random.default_rng(0).choice(len(windows), SAMPLED_WINDOWS + 1, replace=False)
    # The first is a warm-up.
    theirs_s = len(windows) * np.mean([fdasrsf_s(*windows[number]) for number in sample][1:])
    (ours_s,) = fastest_s(lambda: [our_d_w_ms(lead) for lead in leads])
    return [name, str(len(windows)), f"{ours_s:.3f}", f"{theirs_s:,.0f}", f"{theirs_s / ours_s:,.0f}"]


def main() -> None:
    cases = [
        ("Simulated", simulated_case()),
        *((f"PTB {name}", pair) for name, pair in islice(real_cases(), 2)),
    ]
    print_table(
        ["Usual case", "Windows", "Ours, s", "fdasrsf, scaled to all, s", "Times faster"],
        [timed_row(name, pair) for name, pair in cases],
    )


if __name__ == "__main__":
    main()

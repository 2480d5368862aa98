"""Our solvers against fdasrsf's, on real T waves."""

import numpy as np
import pytest

import ecg_dashboard as ecg
from core import inspection
from core.warping.mean import mean_wave
from core.warping.sampling import smoothly_resampled
from tests.analysis.tables import rows


def cut(recording, analysis, lead, beats, first, last, more_s=0.0):
    """Real waves at 1 kHz between two marks."""
    waves = []
    for beat in rows(analysis.beats, lead).iloc[beats].itertuples():
        span_s = getattr(beat, first), getattr(beat, last) + more_s
        wave = inspection.lead_signals(recording, analysis, "study", [lead], *span_s, "t")[1][0]
        waves.append(smoothly_resampled(wave.astype(float), 4 * len(wave) - 3))
    return waves


def elastic_distance(reference, result):
    own, warped = (
        np.sign(steps) * np.sqrt(np.abs(steps)) for steps in map(np.diff, (reference, result.warped))
    )
    return np.linalg.norm(own - warped) / np.linalg.norm(own)


@pytest.mark.parametrize("lead", ["PC1", "II", "aVR"])
@pytest.mark.parametrize(("first", "align"), [("t_peak_s", "start"), ("t_on_s", "center")])
def test_the_exact_solver_agrees_and_fits_no_worse(analysis, stretched, lead, first, align):
    reference, *others = cut(stretched, analysis, lead, [10, 20, 70, 105], first, "t_end_s")
    for studied in others:
        ours, theirs = (
            ecg.warp(reference, studied, 1000, align=align, solver=s) for s in ("auto", "fdasrsf")
        )
        assert ours.d_w_ms == pytest.approx(theirs.d_w_ms, abs=0.6)
        assert elastic_distance(reference, ours) <= elastic_distance(reference, theirs) + 0.005


def test_the_search_agrees_on_waves_of_many_limbs(analysis, stretched):
    # The U wave gives these their further limbs.
    reference, *others = cut(stretched, analysis, "V3", [10, 11, 20], "t_on_s", "t_end_s", more_s=0.16)
    for studied in others:
        ours, theirs = (ecg.warp(reference, studied, 1000, solver=s) for s in ("auto", "fdasrsf"))
        assert np.median(np.abs(ours.gamma_ms - theirs.gamma_ms)) < 1
        assert elastic_distance(reference, ours) <= elastic_distance(reference, theirs) + 0.005


def test_the_mean_wave_agrees_with_srsf_align(analysis, stretched):
    import fdasrsf

    waves = [
        smoothly_resampled(wave, 81)
        for wave in cut(stretched, analysis, "PC1", range(50, 100, 5), "t_peak_s", "t_end_s")
    ]
    theirs = fdasrsf.fdawarp(np.array(waves).T, np.linspace(0, 1, 81))
    theirs.srsf_align(parallel=False, verbose=False)
    ours = mean_wave(waves)
    assert ecg.warp(ours, theirs.fmean, 1000).d_w_ms < 0.15
    assert np.ptp(ours) == pytest.approx(np.ptp(theirs.fmean), rel=0.02)

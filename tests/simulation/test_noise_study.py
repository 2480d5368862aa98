"""The noise study's beats, its errors on real T waves, and the command that runs it."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.validation.noise_study import errors_of, healthy_t_waves
from core.errors import InputError
from core.simulation.noise_study import markers_against_mean, model_t_wave, noise_study, varied_beats
from ecg_dashboard.cli import main
from tests.shared_data import data_path

MARGIN = 150


def test_the_first_beat_follows_the_published_recipe():
    wave = np.hanning(201)
    beats, lengths_ms = varied_beats(wave, 0.7, 1.3)
    assert lengths_ms[[0, -1]] == pytest.approx([140, 260])
    # The sample at 50 ms is stretched to 35 ms and warped to 20 ms; the modulation is +1.
    assert beats[0, MARGIN + 20] == pytest.approx(1.15 * (wave[50] + 0.15 * np.sin(np.pi / 8)))


def test_without_noise_the_markers_recover_the_variation():
    wave = model_t_wave()
    d_w, d_a, d_w_nl, _ = markers_against_mean(*varied_beats(wave, 0.7, 1.3))
    assert d_w[150] < 1 and min(d_w[0], d_w[-1]) > 5  # the middle beat is the unchanged wave
    assert d_a[0] > 20 > 2 > abs(d_a[150]) and d_a[-1] < -20
    # The best line leaves a mean of 0.35 of a sine's amplitude, here 15 ms.
    assert d_w_nl[[0, -1]] == pytest.approx(0.35 * 15, rel=0.35)


def test_the_error_falls_about_as_fast_as_the_noise():
    results = noise_study(model_t_wave(), repeats=2, snrs_db=[15, 35], variations=["large"])
    errors = results.pivot_table("error_pct", "snr_db", "marker")
    assert (errors.loc[15] / errors.loc[35]).between(7, 14).all()


@pytest.fixture(scope="module")
def real_waves():
    waves = healthy_t_waves(data_path("ptbdb").parent)
    assert len(waves) >= 8
    return waves


def test_at_20_db_the_median_real_t_wave_meets_20_percent_but_for_a_narrow_miss_of_d_w_nl(real_waves):
    medians = errors_of(real_waves, repeats=4).median()
    assert medians[["d_w_ms", "d_a_pct", "d_a_nl_pct"]].max() < 20
    assert medians["d_w_nl_ms"].max() < 21.5


def test_every_real_t_wave_meets_20_percent_once_its_level_is_not_counted_as_signal(real_waves):
    assert errors_of(real_waves, repeats=4, above_ends=True).max(axis=None) < 20


def test_a_wave_too_short_for_the_published_warp_is_refused():
    with pytest.raises(InputError, match="at least 140 ms"):
        noise_study(np.hanning(100))


def test_the_command_prints_and_writes_both_studies(tmp_path, capsys):
    record = data_path("ptbdb/s0010_re.hea")
    assert main(["experiments", str(record), "--repeats", "1", "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert printed.count("Published:") == 5 and "s0010_re.hea" in printed
    steps, noise = (pd.read_csv(tmp_path / name) for name in ("experiments.csv", "noise.csv"))
    assert (len(steps), len(noise)) == (4 * 6, 2 * 7 * 4)
    assert steps.simulated.all() and noise.simulated.all() and (noise.error_pct > 0).all()


@pytest.mark.parametrize(
    "flags", ["--only noise --repeats 0", "--only noise nowhere.hea", "--only model x.hea"]
)
def test_bad_flags_get_one_message(flags, capsys):
    assert main(["experiments", *flags.split()]) == 2
    assert capsys.readouterr().err.count("\n") == 1

"""The band of d_w and the noise flags."""

import pytest

from benchmarks.validation import band, noise_bursts
from benchmarks.validation.common import long_ptb_headers
from tests.shared_data import data_path


@pytest.mark.parametrize("preset", ["robust", "published"])
def test_the_band_holds_the_true_d_w_without_being_far_wider_than_the_error(preset):
    table = band.measure(data_path(), preset=preset)
    assert table["held"].mean() >= 0.9
    assert table["reach_ms"].median() < 5 * table["d_w_ms"].median()


def test_windows_in_bursts_of_recorded_noise_are_right_or_flagged():
    headers = long_ptb_headers(data_path())[1::4]
    table = noise_bursts.measure(data_path(), headers, levels_mv=[0.15])
    for scope in (table[table["lead"] == "PC1"], table):
        assert scope["sound"].mean() >= 0.95
        assert scope.loc[scope["clean_stretch"], "quality"].str.contains("noisy(?:;|$)").sum() == 0
    assert not table.query("lead == 'PC1' and clean_stretch")["flagged"].any()
    assert (table["error_ms"] > noise_bursts.RIGHT_MS).any()

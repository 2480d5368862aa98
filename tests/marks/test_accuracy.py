"""The floors of docs/validation.md."""

import pytest

from benchmarks.validation import beat_detection, induced, resampling, wave_limits
from benchmarks.validation.common import long_ptb_headers
from tests.shared_data import data_path

# Greatest mean absolute error in ms, and least share found in per cent, in the order of wave_limits.KINDS.
FLOORS = {
    ("robust", "ludb"): [(8.5, 99.5), (9.5, 99.5), (21, 98), (9.5, 98), (16, 98)],
    ("robust", "qtdb"): [(9.5, 99.5), (12, 99.5), (25, 95), (16, 97), (22, 97)],
    ("published", "ludb"): [(15.5, 99.5), (12.5, 99.5), (22.5, 94), (12, 94), (17.5, 96)],
    ("published", "qtdb"): [(12, 99), (16, 99.5), (34, 83), (23, 91), (29, 96)],
}


@pytest.fixture(scope="module")
def scores():
    return wave_limits.measure(data_path())


@pytest.fixture(scope="module")
def changes():
    table = induced.measure(data_path())
    assert len(table) > 1
    assert table.notna().all(axis=None)
    return table


@pytest.mark.parametrize("kind", wave_limits.KINDS)
@pytest.mark.parametrize(("preset", "database"), FLOORS)
def test_wave_limits_agree_with_cardiologists(scores, preset, database, kind):
    error_ms, found_pct = dict(zip(wave_limits.KINDS, FLOORS[preset, database], strict=True))[kind]
    assert scores[preset][database][kind]["mae"] <= error_ms
    assert scores[preset][database][kind]["found_%"] >= found_pct


def test_beats_agree_with_the_labels_in_every_record():
    table = beat_detection.measure(data_path())
    for title, floor_pct in zip(beat_detection.SHARES, (99.5, 99.5, 95, 90), strict=True):
        assert table[title].min() >= floor_pct, title


def test_d_w_is_quiet_at_rest(changes):
    assert changes["rest_sd_ms"].median() <= 0.25
    assert changes["rest_sd_ms"].max() <= 1


def test_d_w_measures_a_stretch(changes):
    assert 0.75 <= changes["stretch_share"].median() <= 1.15
    assert changes["stretch_share"].min() >= 0.5


def test_d_w_ignores_an_st_shift(changes):
    assert changes["st_d_w_ms"].max() < 2


def test_r_d_shows_a_growing_stretch(changes):
    assert (changes["r_d"] > 5).mean() >= 11 / 13


def test_rate_gain_offset_and_lead_order_do_not_move_d_w():
    table = resampling.measure(data_path(), long_ptb_headers(data_path())[::4])
    assert table.max(axis=None) <= 0.5
    assert table[resampling.REARRANGED].max() < 0.005

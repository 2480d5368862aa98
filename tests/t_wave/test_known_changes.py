"""Real T waves that are delayed, scaled or evenly stretched give the known four markers."""

from benchmarks.validation.whole_t import measure
from tests.shared_data import data_path


def test_each_marker_is_within_a_hundredth_of_its_known_value():
    errors = measure(data_path("ptbdb").parent)
    assert errors.count().sum() == 11
    assert errors.max(axis=None) < 0.01

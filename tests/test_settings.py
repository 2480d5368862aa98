import pytest

import ecg_dashboard as ecg

DESCRIBED = [(name, entry) for group in ecg.Settings.groups().values() for name, entry in group.items()]


def test_no_two_groups_share_a_name():
    assert sorted(name for name, _ in DESCRIBED) == sorted(ecg.Settings().to_dict().keys() - {"preset"})


@pytest.mark.parametrize(
    ("name", "entry"),
    [pair for pair in DESCRIBED if pair[1].low is not None],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_value_out_of_range_is_refused_by_name(name, entry):
    for value in (entry.low - 1, entry.high + 1, float("nan"), "3", None, True):
        with pytest.raises(ecg.InputError, match=name):
            ecg.Settings(**{name: value})


def test_saved_settings_come_back_and_a_misspelt_one_is_named():
    settings = ecg.Settings(preset="published", window_s=20)
    assert ecg.Settings.from_dict(settings.to_dict()) == settings
    with pytest.raises(ecg.InputError, match="nearest is 'window_s'"):
        ecg.Settings.from_dict({"window": 20})
    with pytest.raises(ecg.InputError, match="robust, published"):
        ecg.Settings(preset="fast")
    with pytest.raises(ecg.InputError, match="does not fit"):
        ecg.Settings(window_s=45)

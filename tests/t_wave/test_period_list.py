import pytest

from core.errors import InputError
from ecg_dashboard.figures.scrub import TimeAxis
from ecg_dashboard.pages.t_wave import period_list

AXIS = TimeAxis(origin_s=40, unit_s=1, title="", unit="s", duration_s=120)
TWO = {"supine": (0.0, 20.0), "Period 3": (50.0, 70.0)}


def test_a_dragged_span_is_cut_to_the_recording_and_gets_a_free_name():
    assert period_list.with_span(TWO, 100.04, 130, 120) == TWO | {"Period 4": (100.0, 120)}


@pytest.mark.parametrize(
    ("time_s", "duration_s", "span_s"), [(60, 120, (50, 70)), (118, 120, (100, 120)), (5, 10, (0, 10))]
)
def test_a_period_at_the_cursor_stays_inside_the_recording(time_s, duration_s, span_s):
    assert period_list.with_span_at({}, time_s, duration_s) == {"Period 1": span_s}


def test_typed_times_count_from_inflation_and_the_order_stays():
    edited = period_list.edited(TWO, 0, {"name": " before ", "start": "−30,5", "end": "1:00"}, AXIS)
    assert list(edited.items()) == [("before", (9.5, 100.0)), ("Period 3", (50.0, 70.0))]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"name": " "}, "needs a name"),
        ({"name": "Period 3"}, "already a period"),
        ({"start": "-41"}, "from -40 to 80 s"),
        ({"end": "81"}, "from -40 to 80 s"),
        ({"end": "-5"}, "must end"),
        ({"start": "soon"}, "soon"),
    ],
)
def test_an_impossible_period_is_refused(wrong, message):
    with pytest.raises(InputError, match=message):
        period_list.edited(TWO, 0, {"name": "supine", "start": "0", "end": "20"} | wrong, AXIS)


def test_there_are_no_more_periods_than_colours():
    with pytest.raises(InputError, match="At most 8"):
        period_list.with_span({str(n): (0.0, 5.0) for n in range(8)}, 0, 20, 120)

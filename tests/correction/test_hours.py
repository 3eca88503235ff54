import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from correction.hours import hourly_reference
from wind.directions import direction_difference, wrap
from wind.errors import InputError
from wind.references import Reference

NAN = np.nan


def hours_of(speed, direction=90.0, step="1h", start="2020-01-01", drop=(), offset_h=0):
    index = pd.date_range(start, periods=len(speed), freq=step, tz="UTC")
    frame = pd.DataFrame({"speed": speed, "direction": direction}, index, dtype=float)
    return hourly_reference(Reference("test", frame.drop(index[list(drop)])), offset_h)


def test_three_hour_steps_are_bridged_by_straight_lines():
    assert_allclose(hours_of([3, 6, 0], step="3h").wind.speed, [3, 4, 5, 6, 4, 2, 0])


def test_a_turning_wind_keeps_its_speed_and_passes_through_north():
    wind = hours_of([8, 8], [300, 60], step="2h").wind
    assert wind.speed[1] == 8
    assert direction_difference(0, wind.direction[1]) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("step_h", [1, 3, 6])
def test_a_missing_row_is_not_bridged(step_h):
    speed = hours_of([5] * 8, step=f"{step_h}h", drop=[3]).wind.speed
    assert_array_equal(np.flatnonzero(np.isnan(speed)), np.arange(2 * step_h + 1, 4 * step_h))


def test_codes_for_missing_values_are_not_wind():
    wind = hours_of([5, -999, 99.9, 5, 0], [360, 90, 90, 999, 0]).wind
    assert_array_equal(wind.speed, [5, NAN, NAN, 5, 0])
    assert_array_equal(wind.direction, [0, NAN, NAN, NAN, NAN])


def test_a_half_past_stamp_counts_for_the_hour_it_lies_in():
    assert hours_of([1, 2], start="1970-01-01 05:30").wind.seconds[0] == 5 * 3600


def test_half_hourly_values_are_averaged():
    assert_allclose(hours_of([1, 3, 5, 7], step="30min").wind.speed, [2, 6])


def test_a_daily_reference_is_refused():
    with pytest.raises(InputError, match="every 24 h"):
        hours_of([5, 6, 7], step="24h")


def test_hour_and_month_are_local_standard_time():
    calendar = hours_of([5, 5], start="2020-03-01 05:00", offset_h=-6).wind
    assert calendar.hours.tolist() == [23, 0]
    assert (calendar.months % 12 + 1).tolist() == [2, 3]


def test_a_fractional_lag_blends_two_hours_and_keeps_the_ends():
    wind = hours_of([2, 4, 8, 16], [350, 10, 30, 50]).lagged(1.5).wind
    assert_allclose(wind.speed, [2, 2, 3, 6])
    assert_allclose(wind.direction, [350, 350, 0, 20])


@given(st.lists(st.sampled_from([NAN, 1.0, 7.0]), min_size=1, max_size=30), st.floats(-14, 14))
def test_a_lag_neither_loses_nor_invents_an_hour(speed, lag):
    hours = hours_of([3.0, *speed])
    assert_array_equal(np.isnan(hours.lagged(lag).wind.speed), np.isnan(hours.wind.speed))


@given(st.floats(-1000, 1000) | st.sampled_from([-1e-15, -5e-324, 360.0]))
def test_any_angle_lands_on_the_compass_unturned(angle):
    (wrapped,) = wrap(np.array([angle]))
    assert 0 <= wrapped < 360
    assert direction_difference(angle, wrapped) == pytest.approx(0, abs=1e-9)

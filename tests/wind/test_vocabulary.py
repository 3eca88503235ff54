from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wind.averaging import hourly_wind
from wind.channels import Channel
from wind.directions import (
    circular_mean,
    components,
    direction_difference,
    from_components,
    sector_of,
)
from wind.errors import InputError
from wind.flags import Flag, without_bad
from wind.records import Records
from wind.repairs import Repair, repaired
from wind.sensors import choose_sensors
from wind.stations import Station
from wind.times import local_steps, parse_time, parse_zone, time_index, timestamp

WIND = Channel("speed", "speed"), Channel("direction", "direction")


def records(minutes, speed, direction):
    frame = pd.DataFrame({"speed": speed, "direction": direction}, dtype=float)
    return Records(frame.set_axis(time_index(np.array(minutes) * 60)), WIND)


def test_a_wind_towards_the_east_comes_from_the_west():
    assert from_components(5, 0) == (5, 270)


def test_a_calm_has_no_direction():
    assert np.isnan(from_components(0, 0)[1])


@given(st.floats(0.1, 60), st.floats(0, 359.99))
def test_components_give_the_wind_back(speed, direction):
    size, bearing = from_components(*components(speed, direction))
    assert size == pytest.approx(speed)
    assert direction_difference(direction, bearing) == pytest.approx(0, abs=1e-9)


def test_directions_either_side_of_north_average_to_north():
    assert circular_mean([350, 10, np.nan]) == 0


def test_the_first_sector_is_centred_on_north():
    assert sector_of([344.9, 345, 360, 14.9, 15, np.nan], 12).tolist() == [11, 0, 0, 0, 1, -1]


def test_an_hour_of_directions_is_averaged_on_the_circle():
    hourly = hourly_wind(records([0, 30], [4, 6], [350, 10]), "speed", "direction").frame
    assert hourly.to_numpy().tolist() == [[5, 0]]


def test_hourly_records_are_their_own_hourly_means():
    hourly = hourly_wind(
        records([0, 60, 120], [1, 2, 3], [350, 10, 180]), "speed", "direction"
    ).frame
    assert hourly["direction"].tolist() == [350, 10, 180]


def test_a_report_at_51_past_counts_for_the_next_hour():
    hourly = hourly_wind(records([51, 111], [1, 2], [90, 90]), "speed", None).frame
    assert hourly.index.hour.tolist() == [1, 2]


def test_an_hour_needs_four_of_its_six_records():
    speed = [5, 5, 5, 5, None, None, 7, 7, 7, None, None, None]
    hourly = hourly_wind(records(range(0, 120, 10), speed, [90] * 12), "speed", None).frame
    np.testing.assert_equal(hourly["speed"].to_numpy(), [5, np.nan])


def test_a_calm_adds_nothing_to_the_hours_direction():
    hourly = hourly_wind(records([0, 30], [0, 6], [0, 90]), "speed", "direction").frame
    assert hourly.to_numpy().tolist() == [[3, 90]]


def test_the_step_follows_a_logger_that_changes_it_but_not_a_gap():
    hourly = np.delete(np.arange(100), range(40, 50)) * 3600
    steps = local_steps(np.concatenate([hourly, 360_000 + np.arange(100) * 600]))
    assert steps.tolist() == [3600] * 90 + [600] * 100


def test_a_flag_includes_its_start_and_excludes_its_end():
    flag = Flag("speed", "manual", "bad", timestamp(3600), timestamp(7200))
    clean = without_bad(records([0, 60, 120], [1, 2, 3], [1, 2, 3]), [flag])
    assert clean.frame.isna().to_numpy().tolist() == [[False, False], [True, False], [False, False]]


def test_a_turned_vane_wraps_and_leaves_calms_alone():
    mended = repaired(records([0, 60], [5, 0], [355, 0]), [Repair(("direction",), angle_deg=10)])
    assert mended.values("direction").tolist() == [5, 0]


def test_a_shifted_value_never_displaces_one_that_stayed():
    shift = Repair(("speed",), start=timestamp(7200), shift_hours=-1)
    mended = repaired(records([0, 60, 120, 180], [1, 2, 3, 4], [9] * 4), [shift])
    np.testing.assert_equal(mended.values("speed"), [1, 2, 4, np.nan])


def test_the_highest_sound_cup_is_chosen_with_the_nearest_sound_vane():
    layout = {
        "a": ("speed", 80),
        "b": ("speed", 60),
        "c": ("direction", 58),
        "d": ("direction", 38),
    }
    channels = tuple(Channel(name, kind, height_m=h) for name, (kind, h) in layout.items())
    frame = pd.DataFrame(1.0, time_index(np.arange(10) * 600), list(layout))
    frame.iloc[5:, [0, 2]] = np.nan
    chosen = choose_sensors(Records(frame, channels))
    assert (chosen.anemometer.name, chosen.vane.name) == ("b", "d")


@pytest.mark.parametrize(
    ("station", "hours"),
    [
        (Station("s", timezone="Australia/Sydney"), 10),
        (Station("s", lon=-88), -6),
        (Station("s"), 0),
    ],
)
def test_local_standard_time_ignores_summer_time(station, hours):
    assert station.standard_offset == timedelta(hours=hours)


@pytest.mark.parametrize("text", ["03/04/2020", "now", "", "2020-13"])
def test_only_iso_times_are_read(text):
    with pytest.raises(InputError, match="ISO 8601"):
        parse_time(text)


@pytest.mark.parametrize("name", ["Mars/Olympus", "../etc/passwd", "+25:00", ""])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match="not a time zone"):
        parse_zone(name)

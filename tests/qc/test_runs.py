"""Calms, stuck sensors and ice. Expected rows are those that the test harms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.qc.weather import airport, ends, found, harmed, mast, plain, rows_of, with_frame


def windy_hours(station, hours):
    """A stretch with wind in it and on both sides."""
    least = station.records.frame["speed"].rolling(hours + 2).min().to_numpy()
    stop = int(np.nanargmax(least))
    return slice(stop - hours, stop)


def test_a_calm_of_more_than_28_hours_is_false():
    station = replace(airport(), reference=None)
    assert found(harmed(station, slice(100, 128), speed=0), "calm") == []
    harmed_station = harmed(station, slice(100, 129), speed=0)
    assert rows_of(station, found(harmed_station, "calm"), severity="bad") == [*range(100, 129)]


def test_a_windy_reference_disproves_a_shorter_calm():
    rows = windy_hours(airport(), 14)
    (flag,) = found(harmed(airport(), rows, speed=0), "calm")
    assert (ends(airport(), flag), flag.severity) == ([rows.start, rows.stop], "bad")


def test_a_sheltered_site_keeps_its_long_calms():
    sheltered = harmed(airport(), slice(None), speed=lambda s: (s - 4.5).clip(0).round(1))
    assert found(sheltered, "calm", profile="saws")
    assert [f for f in found(sheltered, "calm") if f.severity == "bad"] == []


def test_zeros_for_both_take_the_direction_out_too_lest_it_read_as_north():
    station = harmed(airport(knots=True), slice(100, 150), speed=0, direction=0)
    assert set(range(100, 150)) <= set(rows_of(station, found(station, "calm"), "direction"))


def test_a_cup_at_its_offset_is_dead_if_its_twin_turns():
    rows = slice(1000, 1100)
    station = harmed(mast(), rows, north=0.215, south=lambda s: s + 4)
    assert rows_of(station, found(station, "calm", "flat"), "north") == [*range(1000, 1100)]


def test_a_low_cup_may_rest_under_a_wind_aloft():
    station = harmed(mast(), slice(1000, 1030), low=0, low_max=0, north=4.5, south=4.5)
    channels = tuple(
        replace(c, height_m=10) if c.name == "low" else c for c in station.records.channels
    )
    assert (
        found(replace(station, records=replace(station.records, channels=channels)), "calm") == []
    )


def test_a_value_that_alternates_with_blanks_is_stuck():
    station = plain(speed=[5.0, np.nan] * 12)
    assert rows_of(station, found(station, "flat"), severity="bad") == [*range(23)]


def test_a_gap_of_more_than_three_steps_ends_a_run():
    assert found(plain(speed=[5.0] * 4 + [np.nan] * 4 + [5.0] * 4), "flat") == []
    assert found(plain(speed=[5.0] * 4 + [np.nan] * 3 + [5.0] * 4), "flat")


def test_whole_knots_may_repeat_for_longer_than_tenths():
    assert found(harmed(airport(), slice(100, 111), speed=4.1), "flat")
    assert found(harmed(airport(knots=True), slice(100, 111), speed=4.1), "flat") == []


def test_saws_allows_ten_equal_speeds_and_no_more():
    station = airport()
    assert found(harmed(station, slice(100, 110), speed=14.4), "flat", profile="saws") == []
    assert found(harmed(station, slice(100, 111), speed=14.4), "flat", profile="saws")


@pytest.mark.parametrize(("step_s", "records"), [(60, 180), (600, 24), (10800, 16), (86400, 14)])
def test_a_stuck_cup_is_found_at_any_step(step_s, records):
    speed = airport().records.values("speed")[:2000] + np.linspace(0, 0.09, 2000).round(2)
    station = harmed(plain(step_s, speed=speed), slice(500, 500 + records), speed=7.777)
    assert rows_of(station, found(station, "flat")) == [*range(500, 500 + records)]


def test_calms_do_not_hide_a_stuck_vane():
    station = harmed(airport(knots=True), slice(100, 200), direction=lambda d: 135 * (d > 0))
    station = harmed(station, slice(105, 195, 8), speed=0, direction=0)
    assert len(found(station, "flat")) == 1
    assert set(range(105, 195)) <= set(rows_of(station, found(station, "flat"), "direction"))


def test_a_vane_may_rest_while_there_is_no_wind():
    station = harmed(airport(), slice(100, 124), speed=lambda s: s % 1, direction=135)
    assert found(station, "flat") == []


def test_saturated_air_is_not_a_stuck_sensor():
    assert found(plain(humidity=[100] * 200), "flat") == []
    assert found(plain(humidity=[63] * 200), "flat")


def test_a_frozen_cup_is_flagged_and_its_moving_vane_is_not():
    cold = airport().records.frame.assign(temperature=-10 + np.sin(np.arange(9600) / 4).round(2))
    station = harmed(plain(**{c: cold[c].to_numpy() for c in cold}), slice(50, 62), speed=0)
    flags = found(station)
    assert rows_of(station, [f for f in flags if f.check == "icing"]) == [*range(50, 62)]
    assert rows_of(station, flags, "direction") == []


def iced_mast(air):
    station = harmed(mast(), slice(980, 1040), air=lambda t: t - t.mean() + air)
    return harmed(station, slice(1000, 1018), south=0.1, north=lambda s: s + 2, vane_sd=0)


def test_icing_is_one_event_from_an_hour_before_the_hold_until_the_thaw():
    flags = found(iced_mast(-3), "icing")
    assert {tuple(ends(mast(), f)) for f in flags} == {(994, 1040)}
    assert {f.channel for f in flags} == set(mast().records.frame) - {"air"}


def test_a_still_cup_in_warm_air_is_not_iced():
    assert found(iced_mast(8), "icing") == []


def test_heated_sensors_can_be_spared_the_event():
    flags = found(iced_mast(-3), "icing", icing_spreads=False)
    assert {f.channel for f in flags} == {"south", "south_sd", "south_max", "vane", "vane_sd"}


def test_a_change_of_step_raises_no_alarm_and_hides_no_fault():
    frame = mast().records.frame
    station = with_frame(mast(), pd.concat([frame[:4320:6], frame[4320:]]))
    assert found(station) == []
    for rows in (slice(100, 112), slice(2000, 2018)):
        flags = found(harmed(station, rows, low=7.777), "flat")
        assert rows_of(station, flags, "low") == [*range(rows.start, rows.stop)]

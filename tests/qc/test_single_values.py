"""Gross errors, contradictions, steps and trends. Expected rows are those that the test harms."""

from dataclasses import replace

import numpy as np
import pytest

from tests.qc.weather import airport, found, harmed, mast, plain, rows_of
from wind.channels import Channel
from wind.records import Records


def test_the_thesis_limits_are_themselves_possible():
    station = plain(speed=[0, 50, 50.1, 5, -0.1, 5], direction=[0, 360, 10, 361, 10, -1])
    flags = found(station, "gross")
    assert rows_of(station, flags, "speed", "bad") == [2, 4]
    assert rows_of(station, flags, "direction", "bad") == [3, 5]


def test_implausible_weather_is_gross():
    station = plain(temperature=[10, 75, 10], pressure=[101.3, 990, 990], humidity=[50, 102, 140])
    flags = found(station, "gross")
    assert [rows_of(station, flags, name) for name in station.records.frame] == [[1], [0], [2]]


def test_a_bad_mean_takes_its_deviation_and_gust_with_it():
    flags = found(harmed(mast(), 7, north=999), "gross")
    assert {f.channel for f in flags} == {"north", "north_sd", "north_max"}


def test_a_flag_ends_before_an_extra_report():
    station = plain(speed=[5, 5.1, 99, 5.2, 5.3, 5.1, 5.0, 5.2])
    frame = station.records.frame
    frame.index = frame.index.where(np.arange(8) != 3, frame.index[2] + np.timedelta64(5, "m"))
    assert rows_of(station, found(station, "gross")) == [2]


def test_where_zero_means_calm_it_contradicts_a_wind_but_a_vane_may_point_in_a_calm():
    station = harmed(airport(knots=True), [100, 200], speed=[8.2, 0], direction=[0, 130])
    flags = found(station, "contradiction")
    assert rows_of(station, flags, "direction", "bad") == [100]
    decreed = found(station, "contradiction", zero_direction="calm")
    assert rows_of(station, decreed, "direction", "bad") == [100, 200]
    assert rows_of(station, flags, "speed") == []


def test_saws_also_distrusts_the_speed_of_a_wind_from_zero():
    station = harmed(airport(knots=True), 100, speed=8.2, direction=0)
    assert rows_of(station, found(station, "contradiction", profile="saws")) == [100]


def test_zero_is_north_at_a_station_that_never_writes_360():
    station = harmed(airport(knots=True), slice(None), direction=lambda d: d % 360)
    assert found(station, "contradiction") == []


def test_zero_is_north_on_a_mast():
    assert found(harmed(mast(), 100, vane=0), "contradiction") == []


@pytest.mark.parametrize("profile", ["aws", "mast"])
def test_only_a_jump_that_returns_is_a_spike(profile):
    spike, front = plain(speed=[5, 5, 20, 5, 5]), plain(speed=[5, 5, 15, 15])
    assert rows_of(spike, found(spike, profile=profile)) == [2]
    assert rows_of(spike, found(spike, profile=profile), severity="bad") == [2]
    assert found(front, profile=profile) == []


def test_a_front_is_suspect_but_bad_under_saws():
    station = harmed(airport(), slice(499, 502), speed=[3, 17, 15])
    station = harmed(station, slice(502, 506), speed=[12, 9, 7, 5])
    assert rows_of(station, found(station, "step"), severity="suspect") == [500]
    assert 500 in rows_of(station, found(station, "step", profile="saws"), severity="bad")


def test_a_jump_across_a_gap_is_no_step():
    station = plain(speed=[5, 5.2, *[np.nan] * 5, 22, 21])
    assert found(station, "step") == []


def test_a_squall_that_every_cup_sees_is_kept_but_one_cups_spike_is_not():
    def gusty(speed):
        return speed + 15

    squall = harmed(mast(), 900, north=gusty, south=gusty, low=gusty)
    assert {f.severity for f in found(squall, "step")} == {"suspect"}
    spike = harmed(mast(), 900, north=gusty)
    assert rows_of(spike, found(spike, "step"), "north", "bad") == [900]


def test_a_spike_under_the_stations_limit_is_bad_if_the_other_cups_deny_it():
    spike = harmed(mast(), 900, north=lambda speed: speed + 6)
    assert rows_of(spike, found(spike, "step"), "north", "bad") == [900]
    assert found(spike, "step", step_ms=8) == []


@pytest.mark.parametrize(
    ("speed", "row"), [([30, 5, 6, 5], 0), ([5, 6, 5, 30], 3), ([5, *[np.nan] * 3, 30, 5, 6], 4)]
)
def test_a_spike_at_an_end_or_a_gap_is_blamed_and_not_its_neighbour(speed, row):
    station = plain(speed=speed)
    flags = found(station, "step")
    assert rows_of(station, flags) == rows_of(station, flags, severity="bad") == [row]


def test_a_direction_may_go_with_either_of_two_speeds_of_unknown_height():
    # KNMI gives the hour's mean, and the speed and direction of its last ten minutes.
    station = harmed(airport(knots=True), 200, speed=6, direction=0)
    frame = station.records.frame.assign(last=station.records.frame["speed"])
    channels = (*station.records.channels, Channel("last", "speed"))
    both = replace(station, records=Records(frame, channels))
    assert rows_of(both, found(both, "contradiction"), "direction") == [200]
    assert found(harmed(both, 200, last=0.0), "contradiction") == []


def test_a_lone_pressure_is_bad_and_a_lasting_jump_suspect():
    station = plain(pressure=[990, 990.5, 600, 990.2, 990, 990.1, 1005, 1005.2, 1005.1, 1005])
    flags = found(station, "trend")
    assert rows_of(station, flags, "pressure", "bad") == [2]
    assert rows_of(station, flags, "pressure", "suspect") == [6, 7, 8]


def test_a_sound_value_between_two_lone_ones_is_kept():
    station = plain(temperature=[10, 10.2, 45, 10.1, 45, 10.3, 10.4])
    assert rows_of(station, found(station, "trend"), "temperature", "bad") == [2, 4]

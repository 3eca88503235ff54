"""Sensors against one another. Expected values are those that the test plants."""

from dataclasses import replace

import numpy as np
import pytest

from tests.qc.weather import ends, found, harmed, mast, outcome, rows_of, with_frame
from wind.directions import direction_difference

WINDY = int(mast().records.frame["north"].rolling(12).min().argmax()) - 11
ROWS = slice(WINDY, WINDY + 12)


def channels_of(flags):
    return {flag.channel for flag in flags}


@pytest.mark.parametrize("factor", [0.75, 1.25])
def test_a_third_cup_tells_which_twin_is_wrong(factor):
    station = harmed(mast(), ROWS, south=lambda s: s * factor)
    flags = found(station, "relational")
    assert channels_of(flags) == {"south"}
    assert rows_of(station, flags, "south") == [*range(ROWS.start, ROWS.stop)]


def test_of_twins_alone_the_slower_is_blamed():
    twins = with_frame(mast(), mast().records.frame[["north", "south"]])
    assert channels_of(found(harmed(twins, ROWS, north=lambda s: s * 0.7), "relational")) == {
        "north"
    }


def test_a_cup_with_no_twin_is_judged_by_the_other_heights():
    station = harmed(mast(), ROWS, low=lambda s: s * 0.4, low_max=lambda s: s * 0.4)
    assert channels_of(found(station, "relational")) == {"low"}


def test_the_odd_vane_of_three_is_blamed():
    station = harmed(mast(), ROWS, vane58=lambda d: (d + 45) % 360)
    assert channels_of(found(station, "relational")) == {"vane58"}


@pytest.mark.parametrize(("channel", "value"), [("low_max", 1), ("low_max", 70), ("low_sd", 0)])
def test_a_gust_or_deviation_must_suit_its_mean(channel, value):
    station = harmed(mast(), WINDY, **{channel: value})
    assert rows_of(station, found(station, "relational"), channel) == [WINDY]


def test_a_slow_drag_is_blamed_on_the_cup_that_falls_behind():
    station = mast(120)
    half = len(station.records.seconds) // 2
    dragging = harmed(station, slice(half, None), south=lambda s: s * np.linspace(1, 0.92, len(s)))
    (flag,) = found(dragging, "relational")
    assert flag.channel == "south"
    # It is half-way to the limit of 3 % after 1.5/8 of the 60 days.
    assert ends(station, flag) == pytest.approx([half + 11 * 144, 2 * half], abs=3 * 144)


def test_twins_show_where_the_mast_shadows_one_of_them():
    behind = np.abs(direction_difference(180, mast().records.values("vane"))) < 15
    station = harmed(mast(), behind, north=lambda s: s * 0.8)
    flags = found(station, "shadow", "relational")
    shadow = [f for f in flags if f.check == "shadow"]
    assert channels_of(shadow) == {"north"}
    assert {f.severity for f in shadow} == {"suspect"}
    assert np.isin(np.flatnonzero(behind), rows_of(station, shadow, "north")).mean() > 0.75
    assert "south" not in channels_of(flags)


def test_a_lone_cups_shadow_lies_opposite_its_boom():
    station = with_frame(mast(), mast().records.frame[["low", "vane58"]])
    assert outcome(station, "shadow").flags == ()
    cup, vane = station.records.channels
    records = replace(station.records, channels=(replace(cup, boom_deg=90), vane))
    rows = rows_of(station, found(replace(station, records=records), "shadow"), "low")
    assert np.median(records.values("vane58")[rows]) == pytest.approx(270, abs=5)


def test_one_cup_in_mph_is_dated_to_the_record_and_its_gust_left_alone():
    (flag,) = found(harmed(mast(), slice(3000, 4500), low=lambda s: s / 0.44704), "level")
    assert (flag.channel, flag.severity, ends(mast(), flag)) == ("low", "bad", [3000, 4500])
    assert flag.repair.factor == pytest.approx(0.44704)


def test_a_sensor_that_changes_whole_gets_one_repair_for_all_its_statistics():
    slow = dict.fromkeys(("low", "low_sd", "low_max"), lambda s: s * 0.7)
    flags = found(harmed(mast(), slice(6000, None), **slow), "level")
    (repair,) = {flag.repair for flag in flags}
    assert channels_of(flags) == set(repair.channels) == set(slow)
    assert repair.factor == pytest.approx(1 / 0.7, rel=0.01)


def test_a_vane_that_slips_is_found_against_the_others():
    (flag,) = found(harmed(mast(), slice(3000, 6500), vane=lambda d: (d + 15) % 360), "vane")
    assert (flag.channel, flag.repair.angle_deg) == ("vane", -15)
    assert ends(mast(), flag) == pytest.approx([3000, 6500], abs=72)


def test_two_vanes_that_part_with_no_comparison_series_say_that_only_one_needs_repair():
    pair = with_frame(mast(), mast().records.frame[["north", "vane", "vane58"]])
    flags = found(harmed(pair, slice(3000, 5000), vane=lambda d: (d + 40) % 360), "vane")
    assert channels_of(flags) == {"vane", "vane58"}
    assert all("repair only one" in flag.note for flag in flags)

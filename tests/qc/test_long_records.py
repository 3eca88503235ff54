"""Levels, spreads, clocks, vanes, copies and neighbours. Expected values are the planted ones."""

from dataclasses import replace

import numpy as np
import pytest

from qc.inputs import Neighbour
from tests.qc.weather import (
    airport,
    among_neighbours,
    ends,
    found,
    harmed,
    outcome,
    plain,
    rows_of,
    swings,
    with_frame,
)
from wind.channels import Channel
from wind.records import Records
from wind.repairs import Repair, repaired
from wind.units import KNOT_MS, SPEED_UNITS_MS

FIRST, STOP = 3000, 4200
PERIOD = slice(FIRST, STOP)
LASTING = ("level", "variance", "clock", "vane", "duplicate", "neighbour")


def after(station, flag):
    return replace(station, records=repaired(station.records, [flag.repair]))


def shifted(station, hours, rows=PERIOD):
    frame = station.records.frame
    return harmed(station, rows, **{c: np.roll(frame[c], hours)[rows] for c in frame})


@pytest.mark.parametrize("unit", ["knots", "mph", "km/h"])
def test_a_wrong_unit_is_named_dated_and_fixed_by_its_repair(unit):
    station = harmed(airport(), PERIOD, speed=lambda s: s / SPEED_UNITS_MS[unit])
    (flag,) = found(station, *LASTING)
    assert (flag.check, flag.severity) == ("level", "bad")
    assert f"fits {unit}" in flag.note
    assert ends(station, flag) == pytest.approx([FIRST, STOP], abs=6)
    assert flag.repair.factor == pytest.approx(SPEED_UNITS_MS[unit])
    assert found(after(station, flag), *LASTING) == []


def test_whole_knots_tell_mph_from_knots_with_no_comparison_series():
    alone = replace(airport(800, knots=True), reference=None)
    (flag,) = found(harmed(alone, PERIOD, speed=lambda s: s / 0.44704), "level")
    assert (flag.severity, flag.repair.factor) == ("bad", pytest.approx(0.44704))


@pytest.mark.parametrize(
    ("factor", "decimals"), [(1 / 0.44704, 0), (1 / KNOT_MS, 1), (KNOT_MS, 1), (0.44704, 2)]
)
def test_a_month_that_leaves_whole_knots_is_named_and_dated_though_rounded_again(factor, decimals):
    alone = replace(airport(120, knots=True), reference=None)
    station = harmed(alone, slice(1000, 1720), speed=lambda s: (s * factor).round(decimals))
    (flag,) = found(station, "level")
    assert flag.repair.factor == pytest.approx(1 / factor)
    assert ends(station, flag) == pytest.approx([1000, 1720], abs=3)


def test_a_finer_logger_at_the_same_level_is_no_change_of_unit():
    finer = airport().records.values("speed")[PERIOD]
    assert found(harmed(airport(knots=True), PERIOD, speed=finer), "level") == []


@pytest.mark.parametrize("factor", [4 / 3, 2 / 3])
def test_a_lasting_change_of_a_third_is_suspect(factor):
    (flag,) = found(harmed(airport(), slice(6000, None), speed=lambda s: s * factor), "level")
    assert flag.severity == "suspect"
    assert flag.repair.factor == pytest.approx(1 / factor, rel=0.05)


def test_the_reference_shows_that_the_larger_part_is_the_wrong_one():
    station = harmed(airport(), slice(FIRST, None), speed=lambda s: s / 0.44704)
    (flag,) = found(station, "level")
    assert ends(station, flag) == pytest.approx([FIRST, 9600], abs=6)


def test_a_slow_month_on_a_hilltop_does_not_flag_the_rest():
    hilltop = harmed(airport(), slice(None), speed=lambda s: s * 1.75)
    (flag,) = found(harmed(hilltop, PERIOD, speed=lambda s: s / 2), "level")
    assert ends(hilltop, flag) == pytest.approx([FIRST, STOP], abs=12)


def test_a_record_that_is_all_in_km_h_is_suspect():
    (flag,) = found(harmed(airport(), slice(None), speed=lambda s: s * 3.6), "level")
    assert (flag.severity, ends(airport(), flag)) == ("suspect", [0, 9600])
    assert flag.repair.factor == pytest.approx(1 / 3.6)


def test_a_break_in_the_reference_is_not_the_stations():
    station = airport(800)
    frame = station.reference.frame.copy()
    frame.iloc[12000:, 0] *= 0.6
    broken = replace(station, reference=replace(station.reference, frame=frame))
    assert found(broken, "level") == []


def test_a_monsoon_is_not_a_fault():
    days = np.arange(6 * 365)
    weather = np.exp(0.25 * swings(np.random.default_rng(1), len(days), 2))
    speed = 4 * np.exp(0.45 * np.tanh(2 * np.sin(2 * np.pi * days / 365.25))) * weather
    assert found(plain(86400, speed=speed.round(1)), *LASTING) == []


def test_neighbours_show_a_change_of_level():
    station = harmed(among_neighbours(), slice(6000, None), speed=lambda s: s * 1.45)
    (flag,) = found(station, "level")
    assert "the neighbours" in flag.note
    assert ends(station, flag) == pytest.approx([6000, 9600], abs=72)


@pytest.mark.parametrize("times", [2, 0.25])
def test_a_changed_spread_about_the_same_mean_is_suspect(times):
    station = harmed(airport(), PERIOD, speed=lambda s: (s.mean() + times * (s - s.mean())).clip(0))
    (flag,) = found(station, "variance")
    assert flag.severity == "suspect"
    assert ends(station, flag) == pytest.approx([FIRST, STOP], abs=72)


@pytest.mark.parametrize("hours", [3, -5, 12])
def test_a_shifted_period_is_one_finding_on_every_channel(hours):
    station = shifted(airport(), hours)
    flags = found(station, *LASTING)
    assert {(f.check, f.channel) for f in flags} == {("clock", "speed"), ("clock", "direction")}
    assert {f.repair.shift_hours for f in flags} == {-hours}
    assert ends(station, flags[0]) == pytest.approx([FIRST, STOP], abs=24)
    assert found(after(station, flags[0]), *LASTING) == []


@pytest.mark.parametrize("thermometer_too", [True, False])
def test_temperature_dates_a_shift_to_hours_if_it_shares_the_clock(thermometer_too):
    station, rng = airport(), np.random.default_rng(1)
    air = 10 + 4 * np.sin(np.arange(9600) * 2 * np.pi / 24) + 3 * swings(rng, 9600, 40)
    wide = replace(station.reference, frame=station.reference.frame.assign(temperature=air))
    frame = station.records.frame.assign(air=air + rng.normal(0, 0.3, 9600))
    channels = (*station.records.channels, Channel("air", "temperature"))
    station = shifted(replace(station, records=Records(frame, channels), reference=wide), 3)
    if not thermometer_too:
        station = harmed(station, slice(None), air=frame["air"].to_numpy())
    flag, *_ = found(station, "clock")
    assert ends(station, flag) == pytest.approx([FIRST, STOP], abs=3 if thermometer_too else 24)


def test_a_whole_record_in_local_time_is_found():
    station = airport()
    local = repaired(station.records, [Repair(("speed", "direction"), shift_hours=-6)])
    flag, _ = found(replace(station, records=local), "clock")
    assert (flag.repair.shift_hours, flag.start) == (6, local.frame.index[0])
    assert flag.end > local.frame.index[-1]


def test_a_lag_of_two_hours_is_natural():
    assert found(shifted(airport(), 2, slice(None)), "clock") == []


def test_a_daily_cycle_unlike_the_references_is_no_shift():
    night_wind = 3 * (1 + np.cos(np.arange(9600) * 2 * np.pi / 24))
    assert found(harmed(airport(), slice(None), speed=lambda s: s + night_wind), "clock") == []


def test_an_unrelated_reference_cannot_pass_the_clock():
    station = replace(airport(), reference=airport(region=7).reference)
    result = outcome(station, *LASTING)
    assert result.flags == ()
    assert next(s.state for s in result.statuses if s.check == "clock") == "not run"


@pytest.mark.parametrize("angle", [30, -75, 180])
def test_a_turned_vane_is_fixed_by_its_repair(angle):
    station = harmed(airport(), PERIOD, direction=lambda d: (d + angle) % 360)
    (flag,) = found(station, *LASTING)
    assert (flag.check, flag.channel, flag.severity) == ("vane", "direction", "suspect")
    assert (flag.repair.angle_deg + angle + 180) % 360 == pytest.approx(180, abs=3)
    assert ends(station, flag) == pytest.approx([FIRST, STOP], abs=24)
    assert found(after(station, flag), *LASTING) == []


def test_a_valley_that_channels_the_wind_is_no_turn():
    def channelled(direction):
        return (direction - 35 * np.sin(np.radians(2 * direction))) % 360

    assert found(harmed(airport(), slice(None), direction=channelled), "vane") == []


@pytest.mark.parametrize("source", [500, 7000])
def test_the_copy_is_bad_and_its_source_is_not(source):
    frame = airport(knots=True).records.frame[source : source + STOP - FIRST]
    station = harmed(airport(knots=True), PERIOD, **{c: frame[c].to_numpy() for c in frame})
    flags = found(station, "duplicate")
    assert {(f.channel, f.severity) for f in flags} == {("speed", "bad"), ("direction", "bad")}
    assert ends(station, flags[0]) == pytest.approx([FIRST, STOP], abs=1)


def test_a_day_that_repeats_is_kept_once():
    station = harmed(airport(), slice(FIRST, FIRST + 144), speed=lambda s: np.tile(s[:24], 6))
    assert rows_of(station, found(station, "duplicate")) == [*range(FIRST + 24, FIRST + 144)]


def test_a_copy_from_another_station_is_bad_there_and_not_at_its_source():
    source = airport(seed=1, region=3)
    copier = harmed(airport(), PERIOD, speed=source.records.values("speed")[PERIOD])
    (flag,) = found(replace(copier, neighbours=(Neighbour("B", source.records),)), "duplicate")
    assert (flag.severity, ends(copier, flag)) == ("bad", [FIRST, STOP])
    assert "station B" in flag.note
    back = found(replace(source, neighbours=(Neighbour("A", copier.records),)), "duplicate")
    assert rows_of(source, back, severity="bad") == []


def test_a_coarse_quiet_record_matches_itself_only_by_chance():
    station = harmed(airport(3000), slice(None), speed=lambda s: (s / 3).round())
    assert found(station, "duplicate") == []


def test_a_period_that_follows_no_neighbour_is_suspect():
    elsewhere = airport(region=3).records.values("speed")[PERIOD]
    station = harmed(among_neighbours(), PERIOD, speed=elsewhere)
    rows = rows_of(station, found(station, "neighbour"), severity="suspect")
    assert np.isin(range(FIRST, STOP), rows).mean() > 0.8
    assert np.isin(rows, range(FIRST, STOP)).mean() > 0.8


def test_one_day_that_no_neighbour_shares_is_suspect():
    station = harmed(among_neighbours(), slice(2400, 2424), speed=lambda s: s + 9)
    assert rows_of(station, found(station, "neighbour")) == [*range(2400, 2424)]


def test_a_broken_neighbour_does_not_flag_the_station():
    station = among_neighbours()
    broken = with_frame(station, station.neighbours[0].records.frame)
    broken = harmed(broken, PERIOD, speed=lambda s: s[::-1] * 3.6)
    others = (Neighbour("N1", broken.records), *station.neighbours[1:])
    assert found(replace(station, neighbours=others), *LASTING) == []

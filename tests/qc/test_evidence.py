"""Weather is kept and faults go, by the evidence at the station. Inputs are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.qc.weather import (
    airport,
    ends,
    found,
    harmed,
    mast,
    plain,
    rows_of,
    swings,
    with_frame,
    with_weather,
)
from wind.channels import Channel
from wind.records import Records
from wind.stations import Station
from wind.units import KNOT_MS

ALONE = replace(airport(), reference=None)


def with_channel(station, channel, values):
    frame = station.records.frame.assign(**{channel.name: values})
    return replace(station, records=Records(frame, (*station.records.channels, channel)))


def bad(station, channel="speed"):
    return rows_of(station, found(station), channel, "bad")


def spiked(station):
    return harmed(station, slice(499, 502), speed=[3, 16, 3], direction=200)


def test_a_spike_is_bad_unless_the_air_cools_with_it():
    station = spiked(with_weather(ALONE))
    assert bad(station) == [500]
    squall = harmed(station, slice(500, 520), temperature=lambda t: t - np.linspace(7, 0, 20))
    assert bad(squall) == []


def test_the_gust_speaks_for_a_squall_and_against_a_spike():
    gust = Channel("gust", "speed", "max", sensor="speed")
    squall, spike = (
        with_channel(spiked(ALONE), gust, 1.5 * s.records.values("speed"))
        for s in (spiked(ALONE), harmed(ALONE, slice(499, 502), speed=3))
    )
    assert bad(squall) == []
    assert "above its own gust" in next(f.note for f in found(spike, "step"))


def test_a_storm_may_pass_50_m_s_but_not_a_limit_that_a_person_set():
    hill = [14, 20, 28, 37, 46, 54, 58, 53, 44, 35, 27, 19, 13]
    storm = harmed(ALONE, slice(500, 513), speed=hill)
    assert bad(storm) == []
    assert rows_of(storm, found(storm, "gross", max_speed_ms=55), severity="bad") == [506]
    assert bad(harmed(ALONE, slice(500, 503), speed=[57, 58, 56])) == [500, 501, 502]


def test_a_cyclones_pressure_is_not_flagged():
    station = with_weather(ALONE)
    fall = np.array([3, 8, 16, 28, 44, 28, 16, 8, 3])
    wind = [14, 19, 26, 33, 28, 34, 27, 20, 14]
    cyclone = harmed(station, slice(500, 509), pressure=lambda p: p - fall, speed=wind)
    assert found(cyclone, "trend") == []


def test_frequent_freezes_do_not_become_the_stations_limit():
    station = harmed(with_weather(ALONE, -22), slice(None), speed=lambda s: s + 2)
    frozen = [row for k in range(40) for row in range(100 + 230 * k, 114 + 232 * k)]
    assert bad(harmed(station, frozen, speed=0, direction=45)) == frozen


def test_a_seized_cup_that_twitches_is_one_fault():
    station = harmed(ALONE, slice(500, 580), speed=np.tile([0, 0.1, 0, 0.2], 20))
    assert bad(harmed(station, 540, speed=1.1)) == [*range(500, 580)]


def test_cold_calm_nights_at_a_sheltered_site_are_kept():
    night = np.arange(9600) % 24 < 13
    station = harmed(with_weather(ALONE, -8), slice(None), speed=lambda s: (s / 3).round(1))
    assert bad(harmed(station, night, speed=0)) == []


def test_a_cup_that_turns_fast_is_kept_while_its_twin_is_frozen():
    station = harmed(mast(), slice(980, 1040), air=lambda t: t - 20, north=lambda s: s + 11)
    flags = found(harmed(station, slice(1000, 1018), south=0), "icing")
    assert rows_of(station, flags, "north", "bad") == []
    assert set(rows_of(station, flags, "south", "bad")) >= set(range(1000, 1018))


@pytest.mark.parametrize("pair", [(102, 103), (359.8, 0.3)])
def test_a_vane_that_only_jitters_is_bad(pair):
    jitter = np.random.default_rng(0).choice(pair, 200)
    station = harmed(ALONE, slice(500, 700), direction=jitter)
    assert bad(station, "direction") == [*range(500, 700)]


def test_a_trade_wind_is_no_stuck_vane():
    steady = (95 + 5 * swings(np.random.default_rng(2), 9600, 6)).round()
    assert found(harmed(ALONE, slice(None), direction=steady), "flat") == []


def test_an_hours_mean_and_its_last_ten_minutes_do_not_contradict_each_other():
    rng, speed = np.random.default_rng(3), ALONE.records.values("speed")
    last = (speed * rng.uniform(0.7, 1.3, 9600)).round()
    last[500] += 7
    station = with_channel(ALONE, Channel("last", "speed"), last)
    assert [f for f in found(station, "step", "relational") if f.severity == "bad"] == []
    assert found(station, "relational") == []


def test_a_windy_season_that_the_record_holds_once_is_no_wrong_unit():
    season = np.exp(0.33 * np.tanh(4 * np.cos(np.arange(9600) * 2 * np.pi / 8766 - 0.6)))
    station = harmed(ALONE, slice(None), speed=lambda s: (s * season).round(1))
    assert found(with_frame(station, station.records.frame[:8760]), "level") == []


def test_a_week_in_knots_shows_in_the_tenths_that_it_skips():
    station = harmed(ALONE, slice(3000, 3168), speed=lambda s: (s / KNOT_MS).round(1))
    (flag,) = found(station, "level")
    assert (flag.severity, flag.repair.factor) == ("bad", pytest.approx(KNOT_MS))
    assert ends(station, flag) == pytest.approx([3000, 3168], abs=5)


def test_knots_and_mph_taken_for_each_other_are_found_beside_a_reference():
    station = harmed(airport(knots=True), slice(3000, 5200), speed=lambda s: s * 1.15)
    (flag,) = found(station, "level")
    assert flag.repair.factor == pytest.approx(1 / 1.15, abs=0.002)


def test_a_factor_that_fits_no_unit_is_proposed_as_fitted():
    (flag,) = found(harmed(airport(), slice(3000, 5000), speed=lambda s: s / 1.69), "level")
    assert flag.repair.factor == pytest.approx(1.69, rel=0.05)
    assert "knots" not in flag.note


def test_weeks_at_a_third_of_the_references_wind_are_bad():
    (flag,) = found(harmed(airport(), slice(3000, 3500), speed=lambda s: s * 0.34), "level")
    assert (flag.severity, "failing" in flag.note) == ("bad", True)


def test_a_fortnights_shortfall_is_found_without_the_long_record():
    station = harmed(airport(), slice(3000, 3336), speed=lambda s: s * 0.25)
    (flag,) = found(station, "relational")
    assert ends(station, flag) == pytest.approx([3000, 3336], abs=24)


def test_a_slow_decline_is_found_in_the_record_alone():
    weather = np.exp(0.3 * swings(np.random.default_rng(1), 4000, 2))
    assert found(plain(86400, speed=(5 * weather).round(2)), "level") == []
    declining = plain(86400, speed=(5 * weather * np.linspace(1, 0.8, 4000)).round(2))
    (flag,) = found(declining, "level")
    assert (flag.severity, "fell slowly" in flag.note) == ("suspect", True)


@pytest.mark.parametrize(("lon", "shift"), [(0, None), (120, -8), (-75, 5)])
def test_the_sun_shows_a_record_in_local_time(lon, shift):
    warmth = 4 * np.cos((np.arange(9600) + 0.5 - 15) * 2 * np.pi / 24)
    station = harmed(with_weather(ALONE), slice(None), temperature=lambda t: t + warmth)
    flags = found(replace(station, station=Station("test", lat=40, lon=lon)), "clock")
    assert {flag.repair.shift_hours for flag in flags} == ({shift} if shift else set())


def test_a_second_logger_at_another_step_changes_no_flag_of_the_first():
    station = harmed(spiked(airport(120)), slice(900, 960), speed=0)
    station = harmed(station, slice(2000, 2030), direction=77)
    cup, vane = station.records.channels
    channels = (replace(cup, height_m=80), vane)
    first = replace(station, records=Records(station.records.frame, channels))
    low = mast().records.frame[["low"]]
    frame = pd.concat([station.records.frame, low], axis=1, sort=True)
    both = replace(first, records=Records(frame, (*channels, Channel("low", "speed", height_m=10))))
    assert len(found(first)) >= 3
    assert [flag for flag in found(both) if flag.channel != "low"] == found(first)


def test_an_hourly_thermometer_still_shows_ice_on_a_ten_minute_mast():
    station = harmed(mast(), slice(960, 1080), air=-4, north=lambda s: s % 5 + 3)
    station = harmed(station, np.arange(8640) % 6 > 0, air=np.nan)
    flags = found(harmed(station, slice(1000, 1018), south=0), "icing")
    assert set(rows_of(station, flags, "south", "bad")) >= set(range(1000, 1018))


def test_a_gale_between_two_dropouts_is_no_spike():
    gale = [12, 17, 22, 26, 29, 27, 30, 26, 0, 33, 0, 0, 28, 31, 27, 25, 20, 15, 11]
    assert 509 not in bad(harmed(ALONE, slice(500, 519), speed=gale))

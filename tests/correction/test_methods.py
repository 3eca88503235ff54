"""Every method, on simulated stations whose relation to the reference is known."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from correction.correct import fitter_for
from correction.methods.registry import METHODS
from correction.pairing import best_pairing
from correction.settings import Classes, Settings
from tests.correction.simulated import reference_wind, references, station_wind
from wind.directions import components, direction_difference
from wind.references import Reference
from wind.series import WindSeries

SOURCE = reference_wind(0.6)
STATION = station_wind(SOURCE)
EARLY, LATE = np.arange(1900), np.arange(1900, len(SOURCE))
each_method = pytest.mark.parametrize("method", METHODS)


def fitter(method, station=STATION, sources=None, **options):
    settings = Settings(**options)
    pairing = best_pairing(WindSeries.of(station), sources or references(SOURCE), settings, 0)
    return fitter_for(method, pairing, settings)


def rmse(speed, station=STATION, rows=LATE):
    return np.sqrt(np.mean((speed - station["speed"].to_numpy()[rows]) ** 2))


@each_method
def test_speed_and_direction_are_corrected_on_unseen_hours(method):
    wind = fitter(method).wind(EARLY, LATE)
    assert rmse(wind.speed) < 0.8 * rmse(SOURCE["speed"].to_numpy()[LATE])
    # The station is turned by 20°, with 10° of noise: 8° on average.
    assert (
        np.nanmean(
            np.abs(direction_difference(STATION["direction"].to_numpy()[LATE], wind.direction))
        )
        < 9.5
    )


@each_method
def test_a_vane_that_points_backwards_is_followed(method):
    wind = fitter(method, station_wind(SOURCE, turn=180)).wind(EARLY, LATE)
    assert (
        np.nanmean(
            np.abs(direction_difference(SOURCE["direction"].to_numpy()[LATE] + 180, wind.direction))
        )
        < 5
    )


@each_method
def test_unseen_sectors_seasons_and_storms_stay_plausible(method):
    source = SOURCE.copy()
    source.iloc[-24:] = [40.0, 90.0]
    station = station_wind(source, noise=0.3, shelter=0, daily=0)
    seen = EARLY[(source["direction"].to_numpy()[EARLY] > 180)]
    seen = seen[source["speed"].to_numpy()[seen] < 12]
    speed = fitter(method, station, references(source)).wind(seen, LATE).speed
    assert speed[-12:] == pytest.approx(0.8 * 40, rel=0.2)
    assert speed.mean() == pytest.approx(station["speed"].iloc[LATE].mean(), rel=0.05)


@each_method
def test_the_spread_is_kept_unless_least_error_is_asked_for(method):
    station = station_wind(SOURCE, noise=2.5)
    observed = station["speed"].to_numpy()[EARLY]
    kept = fitter(method, station).speed(EARLY)(EARLY)
    least = fitter(method, station, least_error=True).speed(EARLY)(EARLY)
    assert (kept**3).mean() == pytest.approx((observed**3).mean(), rel=0.02)
    assert (kept == 0).mean() == pytest.approx((observed == 0).mean(), abs=0.005)
    if method != "variance-ratio":
        assert least.std() < 0.9 * observed.std()
        assert rmse(least, station, EARLY) < rmse(kept, station, EARLY)


def test_keeping_the_spread_does_not_swell_the_daily_cycle():
    source = SOURCE.assign(speed=SOURCE["speed"] + 5)
    station = station_wind(source, noise=3, daily=0.3)
    rows = np.arange(len(SOURCE))
    speed = fitter("integrated", station, references(source)).speed(rows)(rows)
    cycles = station.assign(fitted=speed).groupby(station.index.hour).mean()
    assert cycles["fitted"].std() == pytest.approx(cycles["speed"].std(), rel=0.07)


def test_one_sector_of_regression_is_the_textbook_line():
    slope, offset = np.polyfit(SOURCE["speed"].iloc[EARLY], STATION["speed"].iloc[EARLY], 1)
    speed = fitter("regression", sectors=1, least_error=True, lag_hours=0).speed(EARLY)(LATE)
    assert speed == pytest.approx(np.maximum(offset + slope * SOURCE["speed"].iloc[LATE], 0))


def test_an_unshrunk_class_has_its_own_ratio_of_sums():
    plain = fitter("cycle", unshrunk=True, least_error=True, lag_hours=0)
    rows = np.flatnonzero((SOURCE.index.month == 2) & (SOURCE.index.hour == 15))
    ratio = STATION["speed"].iloc[rows].sum() / SOURCE["speed"].iloc[rows].sum()
    assert plain.speed(EARLY)(rows) == pytest.approx(ratio * SOURCE["speed"].to_numpy()[rows])


def test_the_finest_classes_do_no_harm_unless_they_are_unshrunk():
    def error(**options):
        return rmse(fitter("integrated", **options).cross_validated(LATE).speed)

    finest = Classes(12, 24, 8, 3)
    assert error(classes=finest) < 1.02 * error()
    assert error(classes=finest, unshrunk=True) > 1.1 * error()


def test_cross_validation_never_sees_the_week_that_it_estimates():
    week = np.flatnonzero(
        SOURCE.index.to_numpy("datetime64[W]") == np.datetime64("2001-02-07", "W")
    )
    altered = STATION.copy()
    altered.iloc[week] = [30.0, 45.0]
    before, after = (
        fitter("integrated", station, lag_hours=0).cross_validated(EARLY)
        for station in (STATION, altered)
    )
    assert np.array_equal(before.speed[week], after.speed[week])
    assert not np.array_equal(before.speed, after.speed)


@pytest.mark.parametrize("given_as", ["neighbouring cell", "further reference"])
def test_learned_draws_on_other_winds_and_bears_their_gaps(given_as):
    other = reference_wind(0.6, seed=5)
    station = STATION.assign(speed=STATION["speed"] + 0.4 * other["speed"])
    other.iloc[-100:] = np.nan
    u, v = components(other["speed"], other["direction"])
    sources = references(SOURCE.assign(u_n=u, v_n=v))
    if given_as == "further reference":
        sources = [*references(SOURCE), Reference("other", other)]
    alone = fitter("learned", station).speed(EARLY)(LATE)
    helped = fitter("learned", station, sources).speed(EARLY)(LATE)
    assert rmse(helped, station) < 0.8 * rmse(alone, station)


def test_a_warming_climate_leaves_the_learned_wind_alone():
    warmth = np.random.default_rng(0).normal(10, 3, len(SOURCE))
    first, warmer = (
        fitter("learned", sources=references(SOURCE.assign(temperature=t))).speed(EARLY)(LATE)
        for t in (warmth, warmth + 5 * (np.arange(len(SOURCE)) > 3000))
    )
    assert warmer[-1000:] == pytest.approx(first[-1000:], abs=0.1)


def test_learned_repeats_to_the_last_digit_on_any_number_of_threads():
    def wind(threads):
        with threadpool_limits(threads):
            return fitter("learned").wind(LATE, EARLY)

    one, two = wind(1), wind(2)
    assert one.speed.tobytes() == two.speed.tobytes()
    assert one.direction.tobytes() == two.direction.tobytes()


def test_the_daily_cycle_has_no_steps_between_times_of_day():
    station = station_wind(SOURCE, noise=0.3, daily=0.3)
    rows = np.arange(len(SOURCE))
    error = fitter("integrated", station).speed(rows)(rows) - station["speed"]
    # The true cycle moves by up to 0.4 m/s an hour, which is what three-hour classes would miss.
    assert error.groupby(error.index.hour).mean().abs().max() < 0.25

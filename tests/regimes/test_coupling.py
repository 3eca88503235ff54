import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from regimes.coupling import couple
from regimes.geostrophic import Geostrophic
from regimes.regions import Cut, find_regions
from wind.fields import Grid
from wind.series import WindSeries

HOURS = np.arange(24 * 120) * 3600
DAYS = HOURS[::24]
DAILY_STATES = np.arange(120) % 2
ALOFT = np.random.default_rng(0).gamma(4, 2, len(HOURS))
DAILY_ALOFT = ALOFT.reshape(-1, 24).mean(axis=1)
# The station follows the wind aloft in state 0, and opposes it in state 1.
BELOW = np.where(DAILY_STATES.repeat(24) == 0, ALOFT, 60 - ALOFT)
DAILY_BELOW = BELOW.reshape(-1, 24).mean(axis=1)


def wind(seconds, speed, direction=np.nan):
    return WindSeries(seconds, speed + 0.0 * seconds, direction + 0.0 * seconds)


@pytest.mark.parametrize(
    ("station", "fields"),
    [
        (wind(HOURS, BELOW), (HOURS, DAILY_STATES.repeat(24), ALOFT)),
        (wind(HOURS, BELOW), (HOURS[::6], DAILY_STATES.repeat(4), ALOFT[::6])),
        (wind(HOURS, BELOW), (DAYS + 43200, DAILY_STATES, DAILY_ALOFT)),
        (wind(DAYS, DAILY_BELOW), (HOURS, DAILY_STATES.repeat(24), ALOFT)),
        (wind(DAYS - 3600, DAILY_BELOW), (DAYS, DAILY_STATES, DAILY_ALOFT)),
    ],
    ids=["hourly", "six-hourly fields", "daily fields", "daily station", "days from 23:00 UTC"],
)
def test_station_and_fields_are_paired_at_the_slower_ones_step(station, fields):
    assert list(couple(station, *fields, 2).correlations) == pytest.approx([1, -1])


def test_a_record_that_goes_from_daily_to_hourly_is_paired_at_each_step():
    station = wind(np.r_[DAYS[:60], HOURS[1440:]], np.r_[DAILY_BELOW[:60], BELOW[1440:]])
    hourly = couple(station, HOURS, DAILY_STATES.repeat(24), ALOFT, 2)
    assert list(hourly.correlations) == pytest.approx([1, -1])
    daily = couple(station, DAYS, DAILY_STATES, DAILY_ALOFT, 2)
    assert list(daily.correlations) == pytest.approx([1, -1])
    assert daily.pairs.sum() == len(DAYS)


def test_the_correlation_is_pearsons():
    noisy = ALOFT + np.random.default_rng(1).gamma(4, 2, len(HOURS))
    found = couple(wind(HOURS, noisy), HOURS, 0 * HOURS, ALOFT, 1)
    assert found.correlations[0] == pytest.approx(np.corrcoef(noisy, ALOFT)[0, 1])


def test_few_pairs_few_days_or_a_steady_speed_give_no_number():
    states = np.zeros(len(HOURS), int)
    states[100::200], states[:72], states[-240:] = 1, 2, 3
    found = couple(wind(HOURS, np.where(states == 3, 5, ALOFT)), HOURS, states, ALOFT, 5)
    assert list(np.isnan(found.correlations)) == [False, True, True, True, True]


def test_a_station_of_another_period_has_no_pairs():
    found = couple(wind(HOURS + 10**9 // 3600 * 3600, BELOW), HOURS, 0 * HOURS, ALOFT, 1)
    assert found.pairs.tolist() == [0]


def test_roses_count_north_as_one_sector_and_leave_out_calms():
    station = wind(HOURS[:4], [4, 4, 10, 0], [350, 10, 90, 0])
    roses = couple(station, HOURS, 0 * HOURS, ALOFT, 1).roses[0]
    assert (roses[0, 1], roses[3, 3], roses.sum()) == (2, 1, 3)


@pytest.mark.parametrize("cell", [(1, 1), (1, 0), (1, 2)])
def test_the_geostrophic_speed_is_g_over_f_times_the_slope(cell):
    # At 45°, f = 1.0313e-4 /s and a degree is 111.19 km north and 78.63 km east, so 10 m a degree
    # gives 8.552 and 12.094 m/s.
    grid = Grid(np.array([44.0, 45, 46]), np.array([179.0, 180, 181]))
    northward, eastward = np.indices((3, 3)).reshape(2, -1) * 10.0
    speeds = Geostrophic(grid, "height", [cell]).speeds(np.array([northward, eastward]))
    assert list(speeds[:, 0]) == pytest.approx([8.552, 12.094], abs=0.002)


def profiles():
    random = np.random.default_rng(0)
    groups = np.arange(30) % 3
    centres = random.uniform(-0.2, 0.2, (3, 12)) + np.array([[0.7], [0.4], [0.1]])
    return groups, centres[groups] + random.normal(0, 0.04, (30, 12))


@pytest.mark.parametrize("cut", [Cut(), Cut(count=3), Cut(height=1.0)])
def test_each_way_of_cutting_finds_the_planted_groups_most_coupled_first(cut):
    groups, correlations = profiles()
    assert list(find_regions(correlations, cut).labels) == list(groups)


def test_a_station_with_thin_states_is_placed_by_its_others_and_is_not_the_typical_one():
    groups, correlations = profiles()
    correlations[:6, 2:], correlations[:, 11] = np.nan, np.nan
    found = find_regions(correlations, Cut(3))
    assert adjusted_rand_score(groups, found.labels) == 1
    assert found.typical.min() >= 6
    assert np.isnan(found.profiles[:, 11]).all()


def test_the_typical_station_is_nearest_its_regions_mean():
    found = find_regions(np.array([[0.9], [0.8], [0.6], [0.1]]), Cut(2))
    assert list(found.typical) == [1, 3]

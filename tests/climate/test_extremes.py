import numpy as np
import pytest

from climate.extremes import extreme_wind
from tests.climate.winds import YEAR, series_of, weibull_speeds

# Location 22 and scale 2.5, at the reduced variate −ln(−ln 0.98) = 3.902.
TRUE_50_YEAR = 22 + 2.5 * 3.902


def days_with_maxima(maxima):
    speed = np.full((len(maxima), 365), 5.0)
    speed[:, 180] = maxima
    return speed.ravel()


def test_many_years_recover_the_gumbel_distribution():
    maxima = 22 - 2.5 * np.log(-np.log((np.arange(100) + 0.5) / 100))
    found = extreme_wind(series_of(days_with_maxima(maxima), step_s=86400))
    assert found.method == "yearly maxima"
    assert found.speed_50_year == pytest.approx(TRUE_50_YEAR, abs=0.1)


def test_the_interval_holds_the_truth_in_about_95_of_100_short_records():
    records = np.random.default_rng(2).gumbel(22, 2.5, (200, 6))
    fits = [extreme_wind(series_of(days_with_maxima(r), step_s=86400)) for r in records]
    assert 0.91 <= np.mean([f.low < TRUE_50_YEAR < f.high for f in fits]) <= 0.99


def test_two_years_of_storms_are_unbiased_and_their_interval_holds():
    # Exponential days with scale 2.5 have yearly maxima located 2.5 ln 365 above their floor.
    records = 22 - 2.5 * np.log(365) + np.random.default_rng(3).exponential(2.5, (150, 730))
    fits = [extreme_wind(series_of(r, step_s=86400)) for r in records]
    assert fits[0].method == "storms"
    assert np.mean([f.speed_50_year for f in fits]) == pytest.approx(TRUE_50_YEAR, rel=0.03)
    assert np.mean([f.low < TRUE_50_YEAR < f.high for f in fits]) >= 0.9


def test_a_year_that_is_mostly_missing_gives_no_maximum():
    speed = days_with_maxima([20, 21, 22, 23, 24, 25])
    speed[365:700] = np.nan
    peaks = extreme_wind(series_of(speed, step_s=86400)).peaks
    assert [peak.speed for peak in peaks] == [20, 22, 23, 24, 25]


def test_one_storm_counts_once():
    speed = weibull_speeds(YEAR)
    speed[1000:1024] = 40
    assert [peak.speed for peak in extreme_wind(series_of(speed)).peaks].count(40) == 1


def test_half_a_year_gives_no_figure():
    assert extreme_wind(series_of(weibull_speeds(YEAR // 2))) is None


@pytest.mark.parametrize("modelled", [True, False])
def test_a_reanalysis_brings_a_plain_warning(modelled):
    warnings = extreme_wind(series_of(weibull_speeds(YEAR), modelled=modelled)).warnings
    assert any("rests on a reanalysis" in warning for warning in warnings) == modelled

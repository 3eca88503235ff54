import numpy as np
import pytest

from climate.energy.capacity_value import Demand, capacity_value
from tests.climate.winds import YEAR, series_of, stamps
from wind.errors import InputError

EVENING = np.isin(np.arange(YEAR) % 24, [18, 19, 20])
OUTPUT = np.where(EVENING, 0.9, 0.1)
LOAD = np.where(EVENING, 200.0, 100.0) + np.random.default_rng(0).random(YEAR)
WIND = series_of(np.full(YEAR, 7.0))


def value(load=LOAD, start="2021-01-01", step_s=3600, wind=WIND, output=OUTPUT):
    return capacity_value(wind, output, Demand(stamps(len(load), step_s, start), load, "UTC"))


def test_the_ratio_is_the_peak_hours_capacity_factor_over_the_years():
    found = value()
    assert (found.peak_hours, found.matched_by, found.warnings) == (876, "hour", ())
    assert found.ratio == pytest.approx(0.9 / 0.2)


def test_demand_three_hours_off_misses_the_wind():
    assert value(start="2021-01-01 03:00").ratio == pytest.approx(0.1 / 0.2, rel=0.01)


def test_half_hourly_demand_is_averaged_to_hours():
    assert value(np.repeat(LOAD, 2), step_s=1800).ratio == pytest.approx(4.5)


def test_demand_from_another_year_is_matched_by_month_and_hour_and_says_so():
    found = value(start="2025-01-01")
    assert (found.matched_by, found.ratio) == ("month and hour", pytest.approx(4.5))
    assert "covers 0 %" in found.warnings[0]


def test_each_year_has_its_own_peaks_when_demand_grows():
    two_years = series_of(np.full(2 * YEAR, 7.0))
    found = value(np.append(LOAD, LOAD + 500), wind=two_years, output=np.repeat([0.2, 0.6], YEAR))
    assert found.ratio == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"load": LOAD[:24]}, "Only 24 hours"),
        ({"load": LOAD * 0}, "hardly varies"),
        ({"load": LOAD[:365], "step_s": 86400}, "too far apart"),
    ],
)
def test_demand_that_cannot_show_peaks_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        value(**options)

import json
from dataclasses import asdict
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.climate.winds import YEAR, climate_of, series_of, stamps, weibull_speeds
from wind.errors import InputError
from wind.series import wind_series


def test_speeds_with_no_direction_count_in_the_mean():
    climate = climate_of(series_of([4, 4, 12, 12], [90, 90, np.nan, np.nan]))
    assert (climate.count, climate.mean, climate.without_direction) == (4, 8, 2)
    assert climate.by_sector[3].mean == 4


def test_calms_count_in_the_mean_at_their_own_speed():
    climate = climate_of(series_of([0.4, 0.4, 5.2], calm_below=0.5))
    assert climate.calms == 2
    assert climate.mean == pytest.approx(2.0)


def test_calms_stay_out_of_the_fit_and_the_rose():
    speed = np.concatenate([weibull_speeds(3000), np.zeros(1000)])
    climate = climate_of(series_of(speed, np.where(speed == 0, 0, 180)))
    assert climate.calm_share == 0.25
    assert climate.weibull["moments"].k == pytest.approx(2, abs=0.01)
    assert (climate.by_sector[0].frequency, climate.by_sector[6].frequency) == (0, 1)


def test_the_north_sector_straddles_north_and_energy_goes_by_the_cube():
    north, _, _, east, *_ = climate_of(series_of([5, 5, 5, 10], [350, 10, 360, 90])).by_sector
    assert north.frequency == 0.75
    assert east.energy_share == pytest.approx(1000 / (1000 + 3 * 125))


def test_power_density_is_the_mean_of_the_cubes():
    assert climate_of(series_of([0, 10])).power_density == pytest.approx(0.5 * 1.225 * 500)


def test_a_second_january_does_not_tilt_the_mean_of_monthly_means():
    january = [10.0] * 744
    climate = climate_of(series_of(january + [5.0] * (YEAR - 744) + january))
    assert climate.mean_of_monthly_means == pytest.approx(5 + 5 * 31 / 365.25)
    assert climate.mean == pytest.approx(5 + 5 * 62 / 396)
    assert [year.label for year in climate.by_year] == ["2021", "2022"]


def test_missing_months_are_named_and_give_no_mean_of_monthly_means():
    climate = climate_of(series_of(weibull_speeds(24 * 304)))
    assert climate.mean_of_monthly_means is None
    assert any("Nov, Dec" in warning for warning in climate.warnings)


def test_a_month_of_ten_minute_records_weighs_as_much_as_a_month_of_hourly_ones():
    seconds = np.concatenate([stamps(720), stamps(4320, 600, "2021-01-31")])
    climate = climate_of(wind_series(seconds, np.repeat([4.0, 8.0], [720, 4320])))
    assert climate.mean == pytest.approx(6, abs=0.01)
    assert any("time step changes" in warning for warning in climate.warnings)


def test_hours_and_months_are_local():
    speed = np.where(np.arange(24 * 31) % 24 == 23, 9.0, 3.0)
    climate = climate_of(series_of(speed, offset=timedelta(hours=2)))
    assert climate.by_hour[1] == climate.month_by_hour[0][1] == 9
    assert climate.by_month[1].count == 2


def test_daily_means_give_no_hours_and_a_warning():
    climate = climate_of(series_of(weibull_speeds(400), step_s=86400))
    assert climate.by_hour == climate.month_by_hour == ()
    assert any("power density is too low" in warning for warning in climate.warnings)


def test_a_spell_of_daily_means_does_not_pass_for_midnights():
    seconds = np.concatenate([stamps(30, 86400), stamps(YEAR, start="2021-01-31")])
    climate = climate_of(wind_series(seconds, np.repeat([9.0, 5.0], [30, YEAR])))
    assert climate.by_hour[0] == pytest.approx(5, abs=0.02)


def test_a_daily_mean_stays_in_its_month_west_of_greenwich():
    climate = climate_of(series_of([5.0] * 31, step_s=86400, offset=timedelta(hours=-5)))
    assert climate.by_month[0].count == 31


def test_missing_value_codes_are_left_out_and_counted():
    climate = climate_of(series_of([5, -999, 9999, np.nan, 7]))
    assert (climate.count, climate.mean) == (2, 6)
    assert climate.warnings[0].startswith("2 speeds")


def test_a_series_with_no_speeds_is_refused():
    with pytest.raises(InputError, match="no wind speeds"):
        series_of([np.nan, np.nan])


@given(
    st.lists(st.tuples(st.floats(0, 60), st.floats(0, 360) | st.just(np.nan)), min_size=1),
    st.sampled_from([600, 3600, 86400, 40 * 86400]),
)
def test_any_series_gives_finite_figures_and_a_whole_histogram(rows, step_s):
    climate = climate_of(series_of(*zip(*rows, strict=True), step_s=step_s))
    json.dumps(asdict(climate), allow_nan=False)
    assert sum(climate.histogram) == pytest.approx(1)


def test_an_airports_report_at_51_minutes_counts_for_the_next_hour():
    windy_at_0551 = np.where(np.arange(48) % 24 == 5, 9.0, 1.0)
    assert climate_of(series_of(windy_at_0551, start="2021-01-01 00:51")).by_hour[6] == 9

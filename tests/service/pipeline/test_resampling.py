import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.pipeline.series.resampling import Resampling, parse_resampling, resampled
from wind.averaging import hourly_means
from wind.channels import Channel
from wind.errors import InputError
from wind.records import Records

CHANNELS = {
    "speed": Channel("speed", "speed"),
    "gust": Channel("gust", "speed", "max"),
    "lull": Channel("lull", "speed", "min"),
    "sd": Channel("sd", "speed", "sd"),
    "vane": Channel("vane", "direction"),
}


def stamps(start, count, step):
    return pd.date_range(start, periods=count, freq=step, tz="UTC", name="time")


def records(times, **columns):
    return Records(pd.DataFrame(columns, times, dtype=float), tuple(map(CHANNELS.get, columns)))


def at(step, given_records, **options):
    return resampled(given_records, given_records.channels, parse_resampling(step, **options))


def test_each_statistic_keeps_its_meaning():
    two = records(stamps("2020", 2, "30min"), speed=[4, 6], gust=[9, 7], lull=[2, 1], sd=[1, 7])
    # The deviation is the root of the mean variance: √((1 + 49) / 2).
    assert at("1h", two).iloc[0].tolist() == [5, 9, 1, 5]


def test_directions_are_averaged_on_the_circle_without_calms():
    hours = records(
        stamps("2020", 9, "20min"),
        speed=[5, 5, 0, 0, 0, 5, 0, 0, 0],
        vane=[350, 10, 180, None, None, 270, 0, 0, 0],
    )
    np.testing.assert_array_equal(at("1h", hours)["vane"], [0, 270, np.nan])


def test_an_interval_with_too_few_values_is_empty():
    values = [1, 1, 1, 1, None, None, 2, 2, 2, None, None, None]
    hours = records(stamps("2020", 12, "10min"), speed=values, gust=values)
    np.testing.assert_array_equal(at("1h", hours), [[1, 1], [np.nan, np.nan]])
    assert at("1h", hours, coverage=0.5)["speed"].tolist() == [1, 2]


def test_records_weigh_by_their_step():
    times = stamps("2020-01-01", 15 * 24, "h").append(stamps("2020-01-16", 16 * 144, "10min"))
    month = records(times, speed=np.where(times.day < 16, 2, 10))
    # 15 days at 2 m/s and 16 at 10; a mean of the rows would give 8.92.
    assert at("1mo", month)["speed"].item() == pytest.approx((15 * 2 + 16 * 10) / 31)


def test_special_reports_neither_fill_a_day_nor_outweigh_their_hour():
    routine = stamps("2019-12-31 23:51", 24 * 2 + 15, "h")
    special = pd.DatetimeIndex(["2020-01-01 06:10", "2020-01-03 06:10"], tz="UTC")
    times = routine.union(special)
    days = at("1d", records(times, speed=np.where(times.minute == 10, 53, 5)))["speed"]
    # One hour of the first day has the mean (5 + 53) / 2. The third day has 15 of its 24 hours.
    np.testing.assert_allclose(days, [(23 * 5 + 29) / 24, 5, np.nan])


def test_local_days_count_for_their_own_month():
    days = records(stamps("2019-12-31 23:00", 60, "D"), speed=[1] * 31 + [2] * 29)
    assert at("1mo", days, coverage=1)["speed"].tolist() == [1, 2]


def test_hourly_records_give_no_half_hours():
    times = stamps("2020-01-01", 48, "h").append(stamps("2020-01-03", 144, "10min"))
    halves = at("30min", records(times, speed=5, gust=9))
    assert halves[:"2020-01-02"].isna().all(axis=None)
    assert halves["2020-01-03":].notna().all(axis=None)


@given(
    st.lists(st.floats(0, 40) | st.none(), min_size=3, max_size=80),
    st.sampled_from(["1min", "10min", "30min", "h"]),
    st.integers(0, 59),
)
def test_hours_are_those_that_the_correction_uses(values, step, minute):
    some = records(stamps(f"1969-12-31 20:{minute}", len(values), step), speed=values)
    expected = hourly_means(some, some.values("speed"))
    pd.testing.assert_series_equal(at("1h", some)["speed"], expected, check_names=False)


def test_steps_are_read_in_their_usual_spellings():
    for text in ("1h", "H", "60min", "hourly"):
        assert parse_resampling(text) == Resampling(seconds=3600)
    for text in ("1mo", "MS", "month"):
        assert parse_resampling(text) == Resampling(months=1)
    for text in ("1m", "1ms", "7min", "2d", "5mo", "0h", "-1h", "", "9" * 5000 + "h"):
        with pytest.raises(InputError, match="resample"):
            parse_resampling(text)

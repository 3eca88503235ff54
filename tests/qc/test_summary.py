"""Recovery, the table of errors, and selection. Expected values are counted by hand."""

import numpy as np
import pandas as pd
import pytest

from qc.summary.flag_counts import flag_counts, summed
from qc.summary.recovery import Recovery, monthly_recovery, total, yearly_recovery
from qc.summary.station_selection import good_years, select
from tests.qc.weather import harmed, plain, with_frame
from wind.flags import Flag
from wind.stations import Station


def flag(check, severity, start, end, channel="speed"):
    return Flag(channel, check, severity, *(pd.Timestamp(t, tz="UTC") for t in (start, end)))


def steady(days, step_s=3600):
    size = days * 86400 // step_s
    return plain(step_s, speed=np.full(size, 5.0), direction=np.full(size, 90.0))


def test_gross_recovery_counts_values_and_net_leaves_out_the_bad():
    station = harmed(steady(60), slice(0, 72), speed=np.nan)
    flags = [
        flag("flat", "bad", "2020-01-03", "2020-01-06"),
        flag("step", "suspect", "2020-01-10", "2020-01-20"),
        flag("flat", "bad", "2020-01-10", "2020-01-20", "direction"),
    ]
    january, february = monthly_recovery(station.records, "speed", flags)
    assert (january.gross, january.net) == pytest.approx((28 / 31, 26 / 31))
    assert (february.period, february.net, february.whole) == ("2020-02", 1, True)


def test_a_month_without_records_recovers_nothing():
    frame = steady(91).records.frame
    station = with_frame(steady(91), frame[frame.index.month != 2])
    months = monthly_recovery(station.records, "speed", [])
    assert [month.gross for month in months] == [1, 0, 1]
    assert total(months).gross == pytest.approx(62 / 91)


def test_a_change_of_step_is_no_loss():
    frame = steady(60, 600).records.frame
    station = with_frame(steady(1), pd.concat([frame[:2880:6], frame[2880:]]))
    assert [month.gross for month in monthly_recovery(station.records, "speed", [])] == [1, 1]


def test_only_a_full_year_is_whole():
    years = yearly_recovery(monthly_recovery(steady(400, 86400).records, "speed", []))
    assert [(year.label, year.possible_hours) for year in years] == [
        ("2020", 366 * 24),
        ("2021 (part)", 34 * 24),
    ]


def test_the_table_counts_a_record_once_and_no_check_that_did_not_run():
    flags = [
        flag("gross", "bad", "2020-01-01", "2020-01-02"),
        flag("contradiction", "bad", "2020-01-01T12", "2020-01-02T12", "direction"),
        flag("step", "suspect", "2020-01-05T00", "2020-01-05T01"),
    ]
    table = flag_counts(steady(10).records, flags, ["gross", "step", "calm"], unread_lines=10)
    rows = {row.test: (row.flagged, row.percent, row.bad) for row in summed([table, table])}
    assert rows["Read errors"] == (20, 4, 20)
    assert rows["Gross errors"] == (72, 14.4, 72)
    assert rows["High variability (steps)"] == (2, 0.4, 0)
    assert rows["Low variability (calms)"] == (0, 0, 0)
    assert rows["Icing"] == (0, None, 0)


def months(*shares):
    return [Recovery("", 730, 730, 730 * share, True) for share in shares]


def test_good_years_start_in_any_month_and_do_not_overlap():
    assert good_years(months(*[0] * 5, *[1] * 12, *[0] * 4, *[0.95] * 23)) == 2
    assert good_years(months(*[0.9] * 36)) == 0


def test_an_open_automatic_station_with_three_good_years_is_selected():
    station = Station("A", type="automatic", exposure=10)
    assert select(station, 10, 3600, months(*[0.95] * 36)).selected


def test_each_reason_for_exclusion_is_given():
    verdict = select(Station("A", type="manual", exposure=4), 2, 86400, months(*[1] * 24))
    words = ("manual", "at 2 m", "24 h apart", "2 of 3", "4 of its heights")
    assert not verdict.selected
    assert all(word in reason for word, reason in zip(words, verdict.reasons, strict=True))


def test_an_hourly_sensor_keeps_its_recovery_among_ten_minute_rows():
    rows = np.arange(6 * 24 * 45)
    station = plain(600, speed=np.where(rows % 6 == 0, 5, np.nan), direction=rows % 360)
    months = monthly_recovery(station.records, "speed", [])
    assert [month.gross for month in months] == pytest.approx([1, 1])

import numpy as np
import pandas as pd
import pytest

from readers.options import ReadOptions
from tests.readers.samples import read, speeds, times, told, zipped
from wind.errors import InputError


def table(*stamps, header="time"):
    return f"{header},speed\n" + "".join(f"{s},{at % 50}\n" for at, s in enumerate(stamps))


@pytest.mark.parametrize("step", ["1h", "10min"])
@pytest.mark.parametrize("newest_first", [False, True])
def test_paris_time_across_both_changes_gives_even_steps_and_loses_no_row(step, newest_first):
    utc = pd.date_range("2021-03-27", "2021-11-01", freq=step, tz="UTC")
    header, *rows = table(
        *utc.tz_convert("Europe/Paris").tz_localize(None).astype(str)
    ).splitlines()
    text = "\n".join([header, *(rows[::-1] if newest_first else rows)])
    reading = read(text, timezone="Europe/Paris", unit="m/s")
    assert reading.records.frame.index.equals(utc)
    assert np.array_equal(reading.records.values("speed"), np.arange(len(utc)) % 50)


def test_a_time_that_the_zone_skips_is_left_out_with_advice():
    stamps = ("2021-03-28 01:00", "2021-03-28 02:00", "2021-03-28 03:00")
    reading = read(table(*stamps), timezone="Europe/Paris")
    assert (times(reading), reading.skipped_lines) == (["2021-03-28T00:00", "2021-03-28T01:00"], 1)
    assert told(reading, "--timezone +01:00")


def test_a_file_with_no_clock_is_read_as_utc_at_the_start_and_says_so():
    reading = read(table("2020-01-01 00:10", "2020-01-01 00:20"))
    assert times(reading) == ["2020-01-01T00:10", "2020-01-01T00:20"]
    assert told(reading, "read as UTC")
    assert told(reading, "the start of each step")


def test_end_stamps_move_back_by_the_step_in_force_while_first_and_last_do_not():
    hourly = pd.date_range("2020-01-01 01:00", periods=48, freq="1h")
    fine = pd.date_range("2020-01-03 00:10", periods=48, freq="10min")
    reading = read(table(*hourly, *fine), stamp="end", timezone="+02:00")
    starts = (hourly - pd.Timedelta("3h")).append(fine - pd.Timedelta("130min"))
    assert reading.records.frame.index.equals(starts.tz_localize("UTC"))
    assert (reading.first, reading.last) == (hourly[0], fine[-1])


def test_a_remembered_zone_fills_in_but_yields_to_the_file():
    earlier = ReadOptions(timezone="+02:00")
    assert times(read(table("2020-01-01 12:00"), remembered=earlier)) == ["2020-01-01T10:00"]
    assert times(read(table("2020-01-01T12:00Z"), remembered=earlier)) == ["2020-01-01T12:00"]


def test_a_typed_zone_outranks_the_file_with_a_warning():
    reading = read(table("2020-01-01T12:00Z"), timezone="+02:00")
    assert times(reading) == ["2020-01-01T10:00"]
    assert told(reading, "own offset")


@pytest.mark.parametrize(
    "stamps",
    [("03/04/2020 10:00", "03/04/2020 11:00"), ("03/04/2020", "04/04/2020", "05/04/2020")],
)
def test_an_open_date_order_is_refused_with_the_option_that_settles_it(stamps):
    with pytest.raises(InputError, match=r"line 2.*'03/04/2020'.*--date-order"):
        read(table(*stamps))
    assert times(read(table(*stamps), date_order="dmy"))[0].startswith("2020-04-03")
    assert times(read(table(*stamps), date_order="mdy"))[0].startswith("2020-03-04")
    earlier = ReadOptions(date_order="dmy")
    assert times(read(table(*stamps), remembered=earlier))[0].startswith("2020-04-03")


def test_records_that_run_through_midnight_show_the_date_order_and_say_so():
    reading = read(table("03/04/2020 22:00", "03/04/2020 23:00", "04/04/2020 00:00"))
    assert (times(reading)[0], reading.date_order) == ("2020-04-03T22:00", "dmy")
    assert told(reading, "day first")


def test_the_header_or_another_member_can_give_the_date_order():
    assert times(read(table("03/04/2020", header="Date (mm/dd/yyyy)"))) == ["2020-03-04T00:00"]
    files = {
        "a.csv": "Station: A\n" + table("03/04/2020"),
        "b.csv": "Station: A\n" + table("13/04/2020"),
    }
    assert times(read(zipped(files))) == ["2020-04-03T00:00", "2020-04-13T00:00"]


def test_short_years_come_first_where_only_that_makes_a_run_of_days():
    assert times(read(table("16/01/13", "16/01/14", "16/01/15")))[0] == "2016-01-13T00:00"


def test_dates_in_both_orders_or_against_the_option_are_refused():
    with pytest.raises(InputError, match="cannot be day first"):
        read(table("13/01/2020", "14/01/2020", "01/15/2020"))
    with pytest.raises(InputError, match="cannot be month first"):
        read(table("13/01/2020"), date_order="mdy")


def test_a_stray_year_is_a_broken_line():
    reading = read(table("2020-01-01 00:00", "9999-01-01 01:00", "2020-01-01 02:00"))
    assert (speeds(reading), reading.skipped_lines) == ([0, 2], 1)

"""Tables as other loggers and services lay them out. All values are invented."""

import pytest

from readers.options import ReadOptions
from tests.readers.samples import (
    KNOT,
    directions,
    read,
    read_all,
    speeds,
    times,
    told,
    values,
    workbook,
)
from wind.errors import InputError


def hourly(header, *rows, separator=","):
    lines = (f"2020-01-13 {hour:02}:00{separator}{row}\n" for hour, row in enumerate(rows))
    return f"{header}\n{''.join(lines)}"


def wind_vector(*rows):
    count = rows[0].count(",") + 1
    names = ",".join(f"WS_ms_WVc({n + 1})" for n in range(count))
    header = f"TOA5,Hill,CR1000\nTIMESTAMP,{names}\nTS{',m/s' * count}\n{',WVc' * count}"
    return read(hourly(header, *rows))


# The order of the elements is that of OutputOpt in Campbell's CRBasic help.
@pytest.mark.parametrize("row", ["5.1,200", "5.1,200,12", "5.1,4.9,200,12"])
def test_a_campbell_wind_vector_is_read_by_the_places_of_its_elements(row):
    reading = wind_vector(row, row)
    assert (speeds(reading), directions(reading)) == ([5.1, 5.1], [200, 200])
    assert len(reading.records.of_kind("speed")) == 1


def test_a_wind_vector_of_direction_and_deviation_has_no_speed():
    reading = wind_vector("200,12", "210,11")
    assert directions(reading) == [200, 210]
    assert not reading.records.of_kind("speed")


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("WS_80_W", "speed"),
        ("Speed W", "speed"),
        ("Anem80W", "speed"),
        ("Middelvind", "speed"),
        ("A1-NRG 200P(°)", "direction"),
        ("Dir. Vento (m/s)", "direction"),
        ("wind_speed_q", "other"),
        ("wind_speed_unit_id", "other"),
        ("Nacelle direction", "other"),
        ("Tpot (K)", "other"),
    ],
)
def test_letters_of_booms_models_and_codes_do_not_mislead(name, kind):
    reading = read(hourly(f"time,ws (m/s),{name}", "5,6", "5,7"))
    assert reading.records.channels[1].kind == kind


def test_a_signed_w_is_the_vertical_wind_and_no_boom():
    reading = read(hourly("time,ws,wind_speed_w", "5,-0.2", "5,0.1"))
    assert reading.records.channel("wind_speed_w").kind == "other"


def test_a_column_named_wind_may_hold_compass_points():
    assert directions(read(hourly("time,Wind,Speed", "West,5", "NE,6"))) == [270, 45]


def test_a_direction_that_the_wind_blows_to_is_turned_round():
    reading = read(hourly("time,wind_speed,wind_to_direction", "5,180", "5,270", "5,-999"))
    assert directions(reading) == [360, 90, None]
    assert told(reading, "turned by 180°")


def test_a_column_of_units_leaves_the_direction_alone():
    reading = read(hourly("time,ws,unit,wd", "10,kt,200", "36,km/h,210"))
    assert (speeds(reading), directions(reading)) == ([round(10 * KNOT, 3), 10], [200, 210])


def test_a_speed_whose_unit_changes_in_mid_file_stays_one_channel():
    text = hourly("time,ws (m/s),wd", "7,200", "8,200")
    reading = read(text + "time,wd,ws (km/h)\n2020-01-13 02:00,200,36\n")
    assert speeds(reading) == [7, 8, 10]


def test_decimetres_a_second_are_tenths():
    assert speeds(read(hourly("time,Speed (dm/s)", "51", "62"))) == [5.1, 6.2]


def test_environment_canadas_web_service_has_kmh_and_tens_of_degrees():
    header = "UTC_DATE,CLIMATE_IDENTIFIER,WIND_DIRECTION,WIND_SPEED,WIND_SPEED_FLAG"
    reading = read(hourly(header, "1108395,20,18,", "1108395,36,36,E"))
    assert (speeds(reading), directions(reading)) == ([5, 10], [200, 360])
    assert [flag.severity for flag in reading.flags] == ["suspect"]


@pytest.mark.parametrize(
    "text",
    [
        "SiteID,4711,Longitude,-105.2,Latitude,39.9\nYear,Month,Day,Hour,wind speed\n"
        "2020,1,13,0,5\n2020,1,13,1,6\n",
        hourly("From,To,Level\n2019-01-01 00:00,2021-01-01 00:00,1.7\n\ntime,ws,q", "5,1", "6,1"),
        hourly('"Date Time, GMT+00:00","Wind Speed, m/s (LGR S/N: 12)"', "5", "6"),
        "time,ws\n13 01 2020 00:00,5\n13 01 2020 01:00,6\n",
    ],
    ids=["figures above", "a period above", "colons in names", "spaces in dates"],
)
def test_the_header_and_dates_are_found_in(text):
    reading = read(text)
    assert (speeds(reading), times(reading)) == ([5, 6], ["2020-01-13T00:00", "2020-01-13T01:00"])


def test_blank_speeds_between_spaces_never_become_the_temperature():
    rows = ["5.1 200 3.0", *["210 3.5"] * 4, "6.2 220 3.0"]
    reading = read(hourly("Date Time Speed Dir Temp", *rows, separator=" "))
    assert (speeds(reading), reading.skipped_lines) == ([5.1, 6.2], 4)


def test_one_overflowing_line_leaves_fixed_columns_in_place():
    rows = ["   5.1  200   3.0", "        210   3.0"] * 6 + ["-999.0-999.   3.0"]
    reading = read(hourly("Date       Time   Speed  Dir  Temp", *rows, separator=" "))
    assert (directions(reading), reading.skipped_lines) == ([200, 210] * 6, 1)


def test_a_record_after_several_broken_lines_is_kept():
    reading = read(hourly("time,ws,wd", "4,200", "1", "1,2,3,4", '"5,200', "6,200"))
    assert (speeds(reading), reading.skipped_lines) == ([4, 6], 3)


@pytest.mark.parametrize(
    ("usual", "last", "warned"),
    [
        ("12.35", "1", True),
        ("12.35", "12.3", True),
        ("210", "2", True),
        ("12.35", "1\n", False),
        ("12.35", "2.35", False),
    ],
)
def test_a_last_number_that_looks_cut_is_announced(usual, last, warned):
    text = hourly("time,ws,wd", f"5,{usual}", f"5,{usual}") + f"2020-01-13 02:00,5,{last}"
    assert told(read(text), "stops in line 4") == warned


def test_cet_is_an_hour_ahead_unless_the_station_knows_better():
    text = "Time (CET),ws\n2020-07-13 12:00,5\n"
    assert times(read(text)) == ["2020-07-13T11:00"]
    assert told(read(text), "summer")
    paris = ReadOptions(timezone="Europe/Paris")
    assert times(read(text, remembered=paris)) == ["2020-07-13T10:00"]


def test_sheets_that_are_joined_say_so():
    sheets = {
        name: [["time", "ws"], [f"2020-{month}-13 00:00", 5]]
        for name, month in (("Cape", "01"), ("Durban", "02"))
    }
    assert told(read(workbook(**sheets), "site.xlsx"), "Cape, Durban name no station")


def test_columns_under_a_title_of_wind_speed_are_stations():
    readings = read_all(hourly("Wind speed (km/h)\ntime,Texel,Schiphol", "18,36", "36,54"))
    assert {r.station.id: values(r, "speed") for r in readings} == {
        "Texel": [5, 10],
        "Schiphol": [10, 15],
    }
    assert all(told(reading, "Each column was taken") for reading in readings)


def test_columns_that_may_be_heights_are_stations_only_when_told():
    text = hourly("Wind speed (m/s)\ntime,240,260", "5,6", "7,8")
    with pytest.raises(InputError, match=r"\*=station"):
        read_all(text)
    readings = read_all(text, columns=("*=station",))
    assert {r.station.id: speeds(r) for r in readings} == {"240": [5, 7], "260": [6, 8]}


def test_a_stations_next_file_is_not_cut_into_stations_by_column():
    earlier = ReadOptions(columns=("*=station",))
    assert directions(read(hourly("time,ws,wd", "5,200", "6,210"), remembered=earlier)) == [
        200,
        210,
    ]

# The files' lines are kept whole.
# ruff: noqa: E501
"""One small series in many layouts. Each must give the values of the clean file."""

from datetime import datetime, time

import pytest

from tests.readers.samples import directions, read, read_all, speeds, times, told, values, workbook
from wind.errors import InputError

TIMES = ["2020-01-13T23:00", "2020-01-14T00:00", "2020-01-14T01:00"]
SPEEDS, DIRECTIONS = [5.2, 6.0, 10.5], [270, 90, 180]
ROWS = "2020-01-13 23:00,5.2,270\n2020-01-14 00:00,6,90\n2020-01-14 01:00,10.5,180\n"
CLEAN = "time,speed,direction\n" + ROWS


def stamped(header, *stamps, separator=","):
    rows = zip(stamps, ("5.2", "6", "10.5"), ("270", "90", "180"), strict=True)
    lines = [(header, "speed", "direction"), *rows]
    return "".join(separator.join(line) + "\n" for line in lines)


LAYOUTS = {
    "clean": CLEAN,
    "no last line end": CLEAN.rstrip(),
    "pipes": CLEAN.replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("5.2", '"5,2"').replace("10.5", '"10,5"'),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "separator after the records only": "time,speed,direction\n" + ROWS.replace("\n", ",\n"),
    "blank first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "blank lines": CLEAN.replace("\n", "\n\n,,\n"),
    "titles and notes": "Wind at the farm, 2020\nExported 2021-03-04 12:00 by user 7\n\n"
    + CLEAN
    + "\nSource: the farm, 2021\nMean,7.2,180\n",
    "title as wide as the header": "Wind speed, wind direction, by time\n" + CLEAN,
    "comments": "# one\n# time,speed,direction\n" + ROWS.replace("270\n", "270\n# serviced\n"),
    "unit row": "time,speed,direction\n,m/s,deg\n" + ROWS,
    "unit row in brackets": "time,speed,direction\n[UTC],[m/s],[°]\n---,---,---\n" + ROWS,
    "names in two rows": ",Wind,Wind\nTime,Speed,Direction\n" + ROWS,
    "name over two lines": 'time,"Wind speed\n(m/s)","Wind direction\n(deg)"\n' + ROWS,
    "repeated header": CLEAN.replace("270\n", "270\ntime,speed,direction\n"),
    "header that reorders": "time,speed,direction\n2020-01-13 23:00,5.2,270\n"
    "direction;time;speed\n90;2020-01-14 00:00;6\n180;2020-01-14 01:00;10,5\n",
    "one line with another separator": CLEAN.replace("00:00,6,90", "00:00;6,0;90"),
    "rows out of order": "time,speed,direction\n" + "".join(ROWS.splitlines(True)[::-1]),
    "no header": ROWS,
    "no header, under a title": "Wind data for the farm\n2020 01 13 23 5.2 270\n"
    "2020 01 14 00 6.0 90\n2020 01 14 01 10.5 180\n",
    "no header, day of year": "101,2020,13,2300,5.2,270\n101,2020,13,2400,6,90\n"
    "101,2020,14,100,10.5,180\n",
    "row labels with no name": 'time,speed,direction\n"1",2020-01-13 23:00,5.2,270\n'
    '"2",2020-01-14 00:00,6,90\n"3",2020-01-14 01:00,10.5,180\n',
    "each line in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "a note with a line break": "time,speed,direction,note\n"
    + ROWS.replace("\n", ",\n").replace("90,", '90,"mast, leaning\nseen at noon"'),
    "blank cells left off the end": "time,speed,direction,note\n" + ROWS,
    "names and cells one space apart": "Date Time Wind speed (m/s) Wind direction\n" + ROWS.replace(",", " "),
    "fixed width": "Date        Time    Wind speed (m/s)   Gust   Wind direction\n"
    "2020-01-13  23:00                5.2                     270\n"
    "2020-01-14  00:00                6.0    9.1               90\n"
    "2020-01-14  01:00               10.5                     180\n",
    "fixed width, one column blank": "time               speed   gust   direction\n"
    "2020-01-13 23:00     5.2                270\n"
    "2020-01-14 00:00     6.0                 90\n"
    "2020-01-14 01:00    10.5                180\n",
    "fixed width, to the left": "station     time              speed  direction\n"
    "Cape Point  2020-01-13 23:00  5.2    270\n"
    "Cape Point  2020-01-14 00:00  6.0    90\n"
    "Cape Point  2020-01-14 01:00  10.5   180\n",
    "one row a variable": "time,variable,value\n"
    + "".join(
        f"{t},wind_speed,{s}\n{t},wind_direction,{d}\n"
        for t, s, d in zip(TIMES, SPEEDS, DIRECTIONS, strict=True)
    ),
    "compass points": CLEAN.replace("270", "W").replace(",90", ",e").replace("180", "South"),
    "German compass points": CLEAN.replace("270", "W").replace(",90", ",O").replace("180", "S"),
    "Spanish compass points": CLEAN.replace("270", "O").replace(",90", ",E").replace("180", "S"),
    "units in the cells": "time,wind,dir\n2020-01-13 23:00,5.2 m/s,270°\n"
    "2020-01-14 00:00,6 m/s,90°\n2020-01-14 01:00,37.8 km/h,180°\n",
    "tenths": "time,speed (0.1 m/s),direction (10s deg)\n2020-01-13 23:00,52,27\n"
    "2020-01-14 00:00,60,9\n2020-01-14 01:00,105,18\n",
    "u and v": "time,u,v\n2020-01-13 23:00,5.2,0\n2020-01-14 00:00,-6,0\n2020-01-14 01:00,0,10.5\n",
    "day first": stamped("time", "13/01/2020 23:00", "14/01/2020 00:00", "14/01/2020 01:00"),
    "month first, AM and PM": stamped("t", "1/13/20 11:00 PM", "1/14/20 12:00 AM", "1/14/20 1:00 AM"),
    "AM and PM among spaces": stamped(
        "date time", "1/13/2020 11:00 PM", "1/14/2020 12:00 AM", "1/14/2020 1:00 AM", separator=" "
    ),
    "24:00": stamped("time", "2020-01-13 23:00", "2020-01-13 24:00", "2020-01-14 01:00"),
    "month names": stamped("time", "13-Jan-2020 23:00", "14 January 2020 00:00", "14JAN2020:01:00"),
    "month name first": stamped(
        "time", "Jan 13, 2020 11 PM", "Tue, Jan 14, 2020 0:00", "January 14th 2020 1:00 a.m.",
        separator=";",
    ),
    "French months": stamped("Date", "13 janv. 2020 23h00", "14 janvier 2020 00h00", "14 janv. 2020 01h"),
    "year last": stamped(
        "time", "Mon Jan 13 23:00:00 2020", "Tue Jan 14 00:00:00 2020", "Tue Jan 14 01:00:00 2020"
    ),
    "time before date": stamped("time", "23:00 13.01.2020", "00:00 14.01.2020", "01:00 14.01.2020"),
    "figures only": stamped("stamp", "202001132300", "202001140000", "202001140100"),
    "figures saved as numbers": stamped("time", "2020011323.0", "2020011400.0", "2020011401.0"),
    "AM and PM in a column": stamped(
        "date,hour,minute,half", "2020-01-13,11,0,PM", "2020-01-14,12,0,AM", "2020-01-14,1,0,AM"
    ),
    "spreadsheet days under any name": stamped("when", "43843.95833", "43844", "43844.04167"),
    "basic ISO": stamped("stamp", "20200113T230000Z", "20200114T000000Z", "20200114T010000Z"),
    "fractions of a second": stamped(
        "time", "2020-01-13 22:59:59.999", "2020-01-14 00:00:00.000", "2020-01-14 01:00:00.001"
    ),
    "spreadsheet days": stamped("Date", "43843.95833", "43844", "43844.04167"),
    "Unix seconds": stamped("timestamp", "1578956400", "1578960000", "1578963600"),
    "Unix milliseconds": stamped("time", "1578956400000", "1578960000000", "1578963600000"),
    "date and hour": stamped("date,hour", "2020-01-13,23", "2020-01-13,24", "2020-01-14,1"),
    "date and hhmm": stamped("date,time", "20200113,2300", "20200114,0", "20200114,100"),
    "date and part of a day": stamped("date,time", "43843,0.958333", "43844,0", "43844,0.041667"),
    "date only where it changes": stamped("date,time", "2020-01-13,23:00", "2020-01-14,00:00", ",01:00"),
    "date and span of hours": stamped(
        "date,time", "2020-01-13,23:00-24:00", "2020-01-14,00:00-01:00", "2020-01-14,01:00-02:00"
    ),
    "parts": stamped("Jahr,Monat,Tag,Stunde,Min", "2020,1,13,23,0", "2020,1,14,0,0", "2020,1,14,1,0"),
    "parts in Czech": stamped("rok,měsíc,den,hodina", "2020,1,13,23", "2020,1,14,0", "2020,1,14,1"),
    "parts with a month's name": stamped(
        "day,month,year,time", "13,Jan,2020,23:00", "14,Jan,2020,0:00", "14,Jan,2020,1:00"
    ),
    "day of year": stamped("Year,DOY,Hour", "2020,13,23", "2020,14,0", "2020,14,1"),
    "decimal day of year": stamped("year,doy", "2020,13.95833", "2020,14.0", "2020,14.04167"),
    "ISO day of year": stamped("time", "2020-013 23:00", "2020-014 00:00", "2020-014T01:00"),
    "offsets": stamped(
        "time", "2020-01-14T01:00+02:00", "2020-01-13T19:00-0500", "2020-01-14 02:00 CET"
    ),
    "zone in the header": stamped(
        "Time (UTC+2)", "2020-01-14 01:00", "2020-01-14 02:00", "2020-01-14 03:00"
    ),
    "zone in a title": "Time zone: UTC-03:00\n"
    + stamped("time", "2020-01-13 20:00", "2020-01-13 21:00", "2020-01-13 22:00"),
    "zone in a column": stamped(
        "time,utc_offset", "2020-01-14 01:00,+02:00", "2020-01-14 02:00,+02:00", "2020-01-14 03:00,+02:00"
    ),
    "start and end": stamped(
        "end,start",
        "2020-01-14 00:00,2020-01-13 23:00",
        "2020-01-14 01:00,2020-01-14 00:00",
        "2020-01-14 02:00,2020-01-14 01:00",
    ),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_values_of_the_clean_file(layout):
    reading = read(LAYOUTS[layout])
    assert (times(reading), speeds(reading), directions(reading)) == (TIMES, SPEEDS, DIRECTIONS)
    assert (reading.rows, reading.skipped_lines, reading.conflicts) == (3, 0, 0)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Zeit;Windgeschwindigkeit [m/s];Windrichtung [°]", "cp1252"),
        ("Zeit;Windgeschwindigkeit [m/s];Windrichtung [°]", "cp850"),
        ("Date;Vitesse du vent (m/s);Direction du vent (°)", "mac_roman"),
        ("Czas;Prędkość wiatru;Kierunek wiatru", "cp1250"),
        ("Время;Скорость ветра;Направление ветра", "cp1251"),
        ("Ημερομηνία;Ταχύτητα ανέμου;Διεύθυνση ανέμου", "cp1253"),
        ("Fecha;Velocidad del viento;Dirección del viento", "utf-16"),
        ("Data;Velocità del vento;Direzione del vento", "utf-16-be"),
        ("Data;Velocidade do vento;Direção do vento", "utf-8-sig"),
        ("Tijd;Windsnelheid;Windrichting", "utf-32"),
        ("Tid;Vindhastighet;Vindriktning", "utf-16-le"),
    ],
)
def test_names_are_read_in_their_language_and_encoding(header, encoding):
    text = f"{header}\n{ROWS.replace(',', ';')}".replace("\n", "\r\n")
    reading = read(text.encode(encoding))
    assert (speeds(reading), directions(reading)) == (SPEEDS, DIRECTIONS)
    assert list(reading.records.frame) == header.split(";")[1:]


def test_a_wholly_blank_column_leaves_the_rest_to_load():
    reading = read("time,gust,speed,direction\n" + ROWS.replace(":00,", ":00,,"))
    assert list(reading.records.frame) == ["speed", "direction"]
    assert speeds(reading) == SPEEDS


def test_an_id_keeps_its_zero_under_an_untidy_header():
    rows = "0,2020-01-13 23:00,5.2,02195\n1,2020-01-14 00:00,6,02195\n"
    reading = read(",Time, m/s Speed,Name\n" + rows)
    assert (reading.station.id, reading.id_from_name) == ("02195", False)
    assert list(reading.records.frame) == ["m/s Speed"]


def test_a_file_that_names_no_station_gives_its_own_name():
    reading = read(CLEAN, "folder/Hill 7.csv.gz")
    assert (reading.station.id, reading.id_from_name) == ("Hill 7", True)


def test_stations_in_one_table_are_parted_with_their_positions():
    first, second = read_all(
        "station,lat,lon,date,speed\n007,50.1,4.2,2020-01-01,5\nB,51,5,2020-01-01,7\n"
        "007,50.1,4.2,2020-01-02,6\n"
    )
    assert (first.station.id, first.station.lat, speeds(first)) == ("007", 50.1, [5, 6])
    assert (second.station.id, second.station.lon, speeds(second)) == ("B", 5, [7])


@pytest.mark.parametrize("header_again", ["time,speed,direction\n", ""])
def test_stations_in_blocks_are_parted_by_the_lines_between(header_again):
    first, second = read_all(
        f"Station: 001\nLatitude: 33.5 S\n{CLEAN}\nStation: 002\n{header_again}"
        + ROWS.replace("5.2", "7.7")
    )
    assert (first.station.id, first.station.lat, speeds(first)[0]) == ("001", -33.5, 5.2)
    assert (second.station.id, second.station.lat, speeds(second)[0]) == ("002", None, 7.7)


@pytest.mark.parametrize(
    "header",
    [
        "Station 0021178 CAPE TOWN\nLat -33.96 Lon 18.6 Height 44 m",
        "# station_id=0021178; latitude=-33.96; longitude=18.6",
        "Station No.,0021178,\nLatitude,33°57'36\"S,\nLongitude,18°36'E,",
        "0021178 CAPE TOWN -33.96 18.60",
        "ID: 0021178  LAT: -33,96  LON: 18,6",
    ],
)
def test_a_header_gives_the_id_and_position(header):
    station = read(f"{header}\n{ROWS}").station
    assert (station.id, station.lat, station.lon) == ("0021178", -33.96, 18.6)


def test_short_years_with_no_header_are_found_by_how_the_days_follow():
    reading = read(
        "".join(f"94 01 {13 + h // 24} {h % 24:02} {100 + h} 5.{h}\n" for h in range(30))
    )
    assert (times(reading)[-1], speeds(reading)[-1]) == ("1994-01-14T05:00", 5.29)


def test_an_id_that_never_repeats_is_no_station():
    reading = read("id,time,speed\nx1,2020-01-01,5\nx2,2020-01-02,6\nx3,2020-01-03,7\n")
    assert (reading.station.id, speeds(reading)) == ("site", [5, 6, 7])


def test_heights_in_rows_become_channels():
    reading = read("time,height,speed\n2020-01-01 00:00,40,5\n2020-01-01 00:00,80,6\n")
    assert [(c.name, c.height_m) for c in reading.records.channels] == [
        ("speed 40m", 40),
        ("speed 80m", 80),
    ]
    assert (speeds(reading), reading.conflicts) == ([6], 0)


def test_broken_lines_are_skipped_counted_and_shown_by_number():
    reading = read(
        "time,speed,direction\n2020-01-13 21:00,4\n2020-01-13 23:00,5.2,270\n@@ reboot @@\n"
        '"2020-01-13 23:3\n2020-01-14 00:00,6,90\n2020-13-45 00:00,1,2\n'
        "2020-01-14 00:30,1,2,3\n2020-01-14 01:00,10.5,180\n2020-01-14 02"
    )
    assert (speeds(reading), reading.skipped_lines) == (SPEEDS, 6)
    assert all(told(reading, f"line {line} (") for line in (2, 4, 5, 7, 8, 10))


def test_a_cell_that_is_no_number_is_missing_and_shown():
    reading = read(CLEAN.replace(",6,", ",6..1,"))
    assert (speeds(reading), directions(reading)) == ([5.2, None, 10.5], DIRECTIONS)
    assert told(reading, "'6..1'")
    assert told(reading, "line 3")


def test_zeros_left_by_a_power_cut_do_not_join_figures():
    reading = read(CLEAN.replace(",6,", ",6\0\0\0001,") + "\0" * 40)
    assert speeds(reading) == [5.2, None, 10.5]


def test_decimal_commas_among_separating_commas_are_refused():
    with pytest.raises(InputError, match="decimal marks"):
        read(CLEAN.replace("5.2", "5,2").replace(",6,", ",6,0,").replace("10.5", "10,5"))


def test_repeated_stamps_keep_the_last_value_and_count_those_that_differ():
    reading = read(CLEAN + "2020-01-13 23:00,5.2,270\n2020-01-14 00:00,7,\n")
    assert (speeds(reading), directions(reading)) == ([5.2, 7, 10.5], DIRECTIONS)
    assert (reading.rows, reading.conflicts) == (5, 1)
    assert told(reading, "2020-01-14T00:00:00Z")


MOMENTS = [datetime.fromisoformat(text) for text in TIMES]


def test_sheets_that_follow_on_are_one_station_named_on_the_cover():
    rows = [list(row) for row in zip(MOMENTS, SPEEDS, DIRECTIONS, strict=True)]
    book = workbook(
        Cover=[["Station", "Hill"], ["Latitude", 50.5]],
        January=[["Wind"], [], ["Time", "Speed", "Direction"], rows[0]],
        More=rows[1:],
        Visits=[["Date", "Cost"], [MOMENTS[0].replace(year=2019), 120.5]],
    )
    reading = read(book, "book.xls")
    assert (times(reading), speeds(reading), directions(reading)) == (TIMES, SPEEDS, DIRECTIONS)
    assert (reading.station.id, reading.station.lat) == ("Hill", 50.5)
    assert told(reading, "sheet Visits")


def test_sheets_with_a_variable_each_lie_side_by_side():
    days, clocks = [m.date() for m in MOMENTS], [time(m.hour) for m in MOMENTS]
    book = workbook(
        A=[["Date", "Time", "Speed"], *zip(days, clocks, SPEEDS, strict=True)],
        B=[["Date", "Time", "Direction"], *zip(days, clocks, DIRECTIONS, strict=True)],
    )
    reading = read(book, "book.xlsx")
    assert (times(reading), values(reading, "Direction"), reading.rows) == (TIMES, DIRECTIONS, 3)


def test_sheets_over_the_same_times_are_stations():
    sheet = [["Time", "Speed"], *zip(MOMENTS, SPEEDS, strict=True)]
    north, south = read_all(workbook(North=sheet, South=[*sheet[:-1], [MOMENTS[2], 3]]))
    assert (north.station.id, speeds(north)) == ("North", SPEEDS)
    assert (south.station.id, speeds(south)) == ("South", [5.2, 6, 3])

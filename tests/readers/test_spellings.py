"""Names, dates and header shapes that the general table reader knows. All values are invented."""

import pytest

from readers.columns.names import meaning_of
from tests.readers.samples import KNOT, directions, read, read_all, speeds, times, told, values
from tests.readers.test_other_sources import hourly
from wind.errors import InputError


@pytest.mark.parametrize(
    ("name", "kind", "statistic"),
    [
        ("WSpd", "speed", None),
        ("MaxWSpd", "speed", "max"),
        ("WMET_HorWdSpd", "speed", None),
        ("AcWindSp_mean", "speed", "mean"),
        ("Wind Speed 10 Min Avg", "speed", "mean"),
        ("High Wind Speed", "speed", "max"),
        ("Høyeste vindkast (1 t)", "speed", "max"),
        ("Mill Road wind speed", "speed", None),
        ("Wind Direction(Compass points)", "direction", None),
        ("WindDir Absolute", "direction", None),
        ("wind_angle", "direction", None),
        ("DirecciÃ³n del viento", "direction", None),
    ],
)
def test_names_of_wind_are_known(name, kind, statistic):
    meaning = meaning_of(name)
    assert (meaning.kind, meaning.statistic, meaning.height_m) == (kind, statistic, None)


@pytest.mark.parametrize(
    "name",
    [
        "windSpeedVariance",
        "Crosswind",
        "flg_windSpeed",
        "WindDir Relative",
        "True wind angle",
        "Shaft speed",
        "Gear Bearing Temp",
        "Hydraulic pressure",
        "REL Pressure(hPa)",
        "W speed",
    ],
)
def test_names_that_only_resemble_weather_are_other(name):
    assert meaning_of(name).kind == "other"


@pytest.mark.parametrize(
    "stamp",
    [
        "2021_03_14 15:05:00",
        "2021-03-14_15-05-00",
        "2021-3-14 15:5:0",
        "2021-03-14 15:05:00:000",
        "2021-03-14 15:05:00 +0000 UTC",
        "2021-03-14 16:05:00 GMT+0100 (CET)",
        "2021-03-14 오후 3:05:00",
        "(03/14/21 15:05:00)",
    ],
)
def test_spellings_of_one_time_read_alike(stamp):
    assert times(read(f"time,speed\n{stamp},4.5\n")) == ["2021-03-14T15:05"]


def test_figures_with_the_year_last_are_a_date_only_under_its_name():
    reading = read("station;fecha;hora;ff\n13022003;04052021;7;4.5\n13022003;04052021;8;5.5\n")
    assert (reading.station.id, times(reading)[0]) == ("13022003", "2021-05-04T07:00")
    assert told(reading, "day first")


def test_parts_of_the_time_may_have_a_prefix_and_sunrise_is_not_one():
    header = "year,month,day,SunRise,Time_hour,Time_min,speed\n"
    reading = read(header + "2021,3,14,06:10,15,5,4.5\n2021,3,14,06:10,15,10,5.5\n")
    assert times(reading) == ["2021-03-14T15:05", "2021-03-14T15:10"]


def test_a_clock_named_in_words_is_used():
    assert read(hourly("Tid(norsk normaltid),Middelvind", "4.5")).timezone == "+01:00"


def test_cst_beside_american_units_is_six_hours_behind():
    reading = read(hourly("Time (CST),Speed (mph)", "4.5"))
    assert times(reading) == ["2020-01-13T06:00"]
    assert told(reading, "CST")


def test_a_last_letter_may_give_the_system_of_units():
    assert speeds(read(hourly("time,_wspdm,_wdird", "18,200"))) == [5]


def test_a_legend_may_give_places_before_its_names():
    assert speeds(read("10-14 XG : wind speed in 0.1 m/s\n\nDATE,XG\n20210314,45\n")) == [4.5]


def test_directions_that_a_note_calls_oceanographic_are_turned():
    note = "Units: Winds (m/s), Direction (oceanographic)\n\n"
    assert directions(read(note + hourly("time,WSPD,WDIR", "4.5,280"))) == [100]


def test_each_bare_unit_column_is_for_the_measurement_before_it():
    reading = read(hourly("time,Speed,Status,Unit,Temp,Unit", "10,V,knots,41,°F"))
    assert (speeds(reading), values(reading, "Temp")) == ([round(10 * KNOT, 3)], [5])


def test_one_unit_column_makes_no_speeds_of_several_unknown_columns():
    with pytest.raises(InputError, match="--column"):
        read("date,unit,H01,H02\n2021-03-14,m/s,4.5,5.5\n")


def test_a_humidity_and_a_visibility_are_no_components():
    reading = read(hourly("time,u,v,ff", "70,9000,4.5", "75,8000,5.5"))
    assert [c.name for c in reading.records.channels if c.kind != "other"] == ["ff"]


def test_the_height_of_a_named_station_is_not_its_anemometer_s():
    header = "time,station,name,height,speed"
    readings = read_all(hourly(header, "11,Hill,310,4.5", "12,Dale,120,5.5"))
    assert [r.records.of_kind("speed")[0].height_m for r in readings] == [None, None]


def test_an_empty_gust_column_is_no_wind():
    with pytest.raises(InputError, match="--column"):
        read(hourly("time,gust,K1", ",4.5", ",5.5"))


def test_a_length_in_meters_is_no_speed():
    reading = read(hourly("time,Hmax,WindSpeed\nUTC,meters,knots", "2.5,10"))
    assert [c.name for c in reading.records.of_kind("speed")] == ["WindSpeed"]


@pytest.mark.parametrize(("name", "speed"), [("windspeedMiles", 4.47), ("sknt", 5.144)])
def test_a_name_may_imply_its_unit(name, speed):
    assert speeds(read(hourly(f"time,{name}", "10"))) == [speed]


def test_a_row_of_heights_under_the_names_places_the_sensors():
    reading = read(hourly("name,wind_speed,wind_speed\nheight,20,60", "4.5,5.5", "4.6,5.6"))
    assert sorted(c.height_m for c in reading.records.of_kind("speed")) == [20, 60]
    assert reading.skipped_lines == 0


def test_the_32_points_of_the_compass_are_read():
    assert directions(read(hourly("time,speed,dir", "4,North by West", "4,SEbS"))) == [
        348.75,
        146.25,
    ]


def test_columns_known_only_by_their_unit_yield_to_a_named_wind():
    header = "time,HCSP (m/s),VMDR (deg),Wind speed (m/s),Wind direction (deg)"
    reading = read(hourly(header, "0.3,100,4.5,200"))
    assert (speeds(reading), directions(reading)) == ([4.5], [200])


def test_a_cell_may_hold_direction_speed_and_gust():
    reading = read(hourly("time,Wind (km/h)", "NW 18 G 36", "Calm", "Vrbl 9"))
    assert (speeds(reading), directions(reading)) == ([5, 0, 2.5], [315, None, None])
    assert values(reading, "wind gust") == [10, None, None]


def test_the_wind_of_a_metar_is_the_observed_one():
    report = "XXXX 130000Z 31010KT 9999 05/01 Q1010 BECMG 20030KT"
    reading = read(
        f"station,time,report\nXXXX,2020-01-13 00:00,{report}\n"
        "XXXX,2020-01-13 01:00,XXXX 130100Z AUTO 30004MPS CAVOK\n"
    )
    assert (speeds(reading), directions(reading)) == ([round(10 * KNOT, 3), 4], [310, 300])


def test_a_program_whose_logs_come_in_any_unit_needs_one():
    with pytest.raises(InputError, match="--unit"):
        read(hourly("time,windspeed,gustspeed,rainlastmin", "4.5,6.5,0"))


def test_v_beside_vv_is_not_guessed_since_one_is_the_visibility():
    with pytest.raises(InputError, match="--column"):
        read(hourly("time,vv,v", "5.5,4.5", "6.5,4.7"))


def test_a_humidity_named_h_is_not_the_hour():
    reading = read("day,h,speed\n2021-03-14,72,4.5\n2021-03-15,68,5.5\n")
    assert times(reading) == ["2021-03-14T00:00", "2021-03-15T00:00"]

# The files' lines are kept whole.
# ruff: noqa: E501
"""Invented records in the layouts of loggers and lidars."""

import json

from readers.options import ReadOptions
from tests.readers.samples import directions, read, speeds, times, told, values

TOA5 = """"TOA5","Hill","CR1000","1","CR1000.Std.27","CPU:x.CR1","2","Table10"
"TIMESTAMP","RECORD","A1","A1_Std","Vane(1)","Batt"
"TS","RN","miles/hour","miles/hour","Deg","Volts"
"","","Avg","Std","WVc","Min"
"2020-01-01 00:10:00",1,10,1,200,12.1
"2020-01-01 00:20:00",2,"NAN",-7999,210,12.1
"""


def described(reading):
    return [(c.name, c.kind, c.statistic, c.height_m) for c in reading.records.channels]


def test_toa5_takes_its_unit_row_and_stamps_the_end():
    reading = read(TOA5)
    assert (reading.format, reading.station.id) == ("Campbell TOA5", "Hill")
    assert times(reading) == ["2020-01-01T00:00", "2020-01-01T00:10"]
    assert (speeds(reading), values(reading, "A1_Std")) == ([4.47, None], [0.447, None])
    assert [c.kind for c in reading.records.channels] == ["speed", "speed", "direction", "other"]


def test_toa5_keeps_its_stamps_when_rewritten_or_when_its_station_is_known_to():
    rewritten = read(TOA5.replace("TIMESTAMP", "Timestamp"))
    assert times(rewritten)[0] == "2020-01-01T00:10"
    assert told(rewritten, "rewritten by another program")
    assert times(read(TOA5, remembered=ReadOptions(stamp="start")))[0] == "2020-01-01T00:10"


def test_toa5_files_joined_end_to_end_are_one():
    reading = read(TOA5 + TOA5.replace("00:10", "00:30").replace("00:20", "00:40"))
    assert (reading.rows, reading.skipped_lines, len(reading.records.channels)) == (4, 0, 4)


def test_symphonie_pro_in_imperial_units():
    reading = read(
        "NRG Export Service\nSite Number:\t004310\nElevation:\t1000\nTime Zone:\tUTC-5:00\n"
        "Site Units:\tImperial\nChannel:\t1\nBearing:\t95.00\nData\n"
        "Timestamp\tCh1_Anem_100.00ft_E_Avg_mph\tCh1_Anem_100.00ft_E_Gust_mph\tCh13_Vane___Avg_deg\n"
        "2020-01-01 00:00:00\t10\t20\t5\n2020-01-01 00:10:00\t-1000.000000\t20\t5\n"
    )
    cup, gust, vane = reading.records.channels
    assert (cup.name, cup.height_m, cup.boom_deg) == ("Ch1_Anem_100.00ft_E_Avg", 30.48, 95)
    assert (gust.sensor, vane.height_m, speeds(reading)) == (cup.name, None, [4.47, None])
    assert (reading.station.id, reading.station.elevation_m) == ("004310", 304.8)
    assert times(reading)[0] == "2020-01-01T05:00"


def test_data_retriever_takes_meanings_from_its_blocks():
    reading = read(
        "SDR\t7.7\nSite #\t0012\nLatitude\tS 033° 30.000'\nLongitude\tE 018° 15.000'\n"
        "Time offset (hrs)\t2\nChannel #\t1\nDescription\tNRG #40\nHeight\t100 ft\nUnits\tmph\n"
        "Channel #\t7\nDescription\tVane\nHeight\t100 ft\nUnits\tdeg\n"
        "Date & Time Stamp\tCH1Avg\tCH2Avg\tCH7Avg\tCH7Min\n27/10/2007 02:00:00\t10\t\t67\t260\n"
    )
    assert described(reading) == [
        ("CH1Avg", "speed", "mean", 30.48),
        ("CH7Avg", "direction", "mean", 30.48),
    ]
    assert (speeds(reading), times(reading)) == ([4.47], ["2007-10-27T00:00"])
    assert (reading.station.id, reading.station.lat, reading.station.lon) == ("0012", -33.5, 18.25)


def test_nomad_leaves_out_rows_of_zeros_and_reads_a_bare_date_as_midnight():
    reading = read(
        '"Multi-Track Export - 7 Hill"\n\n"Site Name: Hill"\nNomad2 Name:7\n\nNotes: \n\n'
        "TimeStamp,C1-Top(m/s) @ 80m-10 min  Average,C1-Top(m/s) @ 80m-10 min  Min Value,"
        "A1-Thies(°)-10 min  Vec Average,A1-Thies(°)-10 min  Vec Std De\n"
        '"25.02.2012 23:40:00",0, 0, 0, 0, \n"25.02.2012 23:50:00",6, 4, 350, 8, \n'
        '"26.02.2012",7, 5, 0, 9, \n'
    )
    assert (times(reading), speeds(reading)) == (["2012-02-25T23:50", "2012-02-26T00:00"], [6, 7])
    assert [c[1:] for c in described(reading)] == [
        ("speed", "mean", 80), ("speed", "min", 80), ("direction", "mean", None), ("direction", "sd", None),
    ]  # fmt: skip
    assert (reading.station.id, reading.records.channels[1].sensor) == (
        "Hill",
        described(reading)[0][0],
    )


def test_ammonit_reads_the_settings_below_its_records():
    reading = read(
        "Date/time,Top;wind_speed;Avg,Top;wind_speed;Count,Vane;wind_direction;Avg,V;Avg\n"
        "2025-03-01 00:00:00,36,600,---,12\n2025-03-01 00:10:00,18,600,10,12\n\n"
        "[System]\nname=Hill\ntimezone=UTC-03:00\n[Top;wind_speed]\nunit=km/h\nsensor_height=99.5\n"
    )
    assert described(reading)[0] == ("Top;wind_speed;Avg", "speed", "mean", 99.5)
    assert (speeds(reading), directions(reading)) == ([10, 5], [None, 10])
    assert (reading.station.id, times(reading)[0]) == ("Hill", "2025-03-01T03:00")


def test_older_ammonit_names_are_letters_and_its_stamps_end():
    reading = read(
        '"date","time","period","s1a","s1s","d1a"\n'
        "2013-03-01,00:10:00,600, 8.5, 0.2,127\n2013-03-01,00:20:00,600, 8.9, 0.3,126\n"
    )
    assert [c[1:3] for c in described(reading)] == [
        ("speed", "mean"),
        ("speed", "sd"),
        ("direction", "mean"),
    ]
    assert times(reading)[0] == "2013-03-01T00:00"


def test_kintech_is_not_calibrated_twice_and_has_thousands_commas():
    channels = [
        {
            "ColumnPrefix": "FRQ(1)",
            "Name": "F1 Top",
            "Units": "m/s",
            "Height": 100.0,
            "Slope": 0.046,
        },
        {"ColumnPrefix": "FRQ(6)", "Name": "F6", "Units": "mBar", "Height": 0.0},
    ]
    reading = read(
        "DF30\nKintech Engineering Atlas Output Data File#2.0#UTC+05:30:00#yyyy/MM/dd#,#.# #Hill#15#9#c#"
        f"{json.dumps(channels)}#\nDateTime FRQ(1) FRQ(1)-Max FRQ(6) \nDateTime F1_Top F1_Top-Max F6 \n"
        "2021-03-24,05:30 9.409 9.68 1,008.0\n2021-03-24,05:40 9.049 9.48 999.0\n"
    )
    assert described(reading)[:2] == [
        ("F1_Top", "speed", "mean", 100),
        ("F1_Top-Max", "speed", "max", 100),
    ]
    assert (speeds(reading), values(reading, "F6")) == ([9.409, 9.049], [1008, 999])
    assert (reading.station.id, times(reading)[0]) == ("15", "2021-03-23T23:50")


def test_windographer_says_which_end_it_stamps_and_its_unit():
    reading = read(
        "Created 10-05-2019 14:36 by Windographer 4.1\n\nLatitude = S 3.5\nLongitude = W 9.0\n"
        "Calm threshold = 0 knots\n\nTime stamps indicate the end of the time step.\n\n"
        "Date/Time\tSpeed 80 m A\tTop [m/s]\n2020-01-01 01:00\t10\t5\n2020-01-01 02:00\t9999\t6\n"
    )
    assert (times(reading)[0], speeds(reading)) == ("2020-01-01T00:00", [5.144, None])
    assert (values(reading, "Top [m/s]"), reading.station.lat) == ([5, 6], -3.5)


def test_windcube_stamps_the_end_in_its_own_zone():
    reading = read(
        "HeaderSize=4\nID System=WLS7-1\ntimezone=UTC+1\nAltitudes (m)=\t40\t60\t80\n*****\n"
        "Timestamp (end of interval)\tInt Temp (°C)\t40m Wind Speed (m/s)\t40m Z-wind (m/s)\t\t\n"
        "2016/11/24 01:10\t24\t5\t0.1\t\t\n2016/11/24 01:20\t24\tNaN\t0.1\t\t\n"
    )
    assert [c[1] for c in described(reading)] == ["other", "speed", "other"]
    assert (reading.station.id, times(reading)[0], speeds(reading)) == (
        "WLS7-1",
        "2016-11-24T00:00",
        [5, None],
    )


def test_zx_with_semicolons_and_decimal_commas():
    reading = read(
        "CSV Converter: v1,114;Unit: 317;Time sync: UTC +1,0 hrs;Time stamps indicate the beginning "
        "of the averaging period;Measurement heights: 97m\n"
        "Reference;Time and Date;GPS;Wind Direction (deg) at 97m;Horizontal Wind Speed (m/s) at 97m;"
        "Checksum:M^[s,Zk|c\n"
        "21980722;02/12/2016 01:00:00;51,31546 9,16535;19,162;5,039;865?:9>\n"
        "21981114;02/12/2016 01:10:00;51,31546 9,16535;9998;9999,000;865?:n\n"
    )
    assert (speeds(reading), directions(reading)) == ([5.039, None], [19.162, None])
    assert (reading.station.id, reading.station.lat, times(reading)[0]) == (
        "317",
        51.31546,
        "2016-12-02T00:00",
    )


def test_wasa_names_give_heights():
    reading = read(
        "Wind Atlas for South Africa\n" + "notes\n" * 15
        + "date_time, Station_ID, WS_62_mean, WS_10_min, WD_60_mean, WD_60_stdv, Tair_mean\n"
        "2015-01-01 00:10:00, WM01, 7.5, 3, 200, 4, 18\n2015-01-01 00:20:00, WM01, NULL, 3, 210, 4, 18\n"
    )  # fmt: skip
    assert [c[2:] for c in described(reading)[:4]] == [
        ("mean", 62),
        ("min", 10),
        ("mean", 60),
        ("sd", 60),
    ]
    assert (reading.station.id, speeds(reading)) == ("WM01", [7.5, None])


def test_davis_with_tabs_shows_its_unit_by_its_steps():
    reading = read(
        "\t\tTemp\tWind\tWind\tHi\tHi\t\nDate\tTime\tOut\tSpeed\tDir\tSpeed\tDir\tBar\n"
        "28/05/24\t12:30a\t4.0\t3.2\tWSW\t8.0\tW\t1000.9\n28/05/24\t1:00a\t4.1\t0.0\t---\t1.6\t---\t1000.5\n"
    )
    assert (speeds(reading), directions(reading)) == ([0.889, 0], [247.5, None])
    assert times(reading)[0] == "2024-05-28T00:00"
    assert told(reading, "km/h was assumed")

# The files' lines are kept whole.
# ruff: noqa: E501
"""Invented records in the layouts of weather services."""

from datetime import datetime

import pytest

from readers.options import ReadOptions
from tests.readers.samples import (
    directions,
    read,
    read_all,
    speeds,
    times,
    told,
    values,
    workbook,
    zipped,
)  # fmt: skip

# Direction, its quality, the type, speed, its quality: normal, calm, variable, missing, erroneous.
ISD_WINDS = [
    "270,1,N,0051,1",
    "999,9,C,0000,1",
    "999,9,V,0015,1",
    "999,9,9,9999,9",
    "090,2,N,0400,3",
]


def isd_line(hour, wind, report="FM-15"):
    start = f"00000102309999920210101{hour:02}004+69056+018540{report}+007799999V020"
    return f"{start}{wind.replace(',', '')}9999999N009999199+00101-00401999999ADDMA1101301100391\n"


ISD_FIXED = "".join(isd_line(*w) for w in enumerate(ISD_WINDS)) + isd_line(
    23, ISD_WINDS[3], "SOD  "
)
ISD_CSV = '"STATION","DATE","REPORT_TYPE","WND","TMP"\n' + "".join(
    f'"01023099999","2021-01-01T0{hour}:00:00","FM-15","{wind}","+0010,1"\n'
    for hour, wind in enumerate(ISD_WINDS)
)


def flags(reading):
    return [(f.channel, f.severity, f.start.hour, f.end.hour, f.by) for f in reading.flags]


@pytest.mark.parametrize("text", [ISD_FIXED, ISD_CSV], ids=["fixed", "csv"])
def test_isd_calm_variable_and_missing_are_three_things_and_its_codes_are_flags(text):
    reading = read(text, remembered=ReadOptions(timezone="Europe/Oslo"))
    assert speeds(reading) == [5.1, 0, 1.5, None, 40]
    assert directions(reading) == [270, None, None, None, 90]
    assert flags(reading) == [
        ("speed", "bad", 4, 5, "NOAA"),
        ("direction", "suspect", 4, 5, "NOAA"),
    ]
    assert (times(reading)[0], values(reading, "temperature")[0]) == ("2021-01-01T00:00", 1)


def test_a_cut_isd_line_is_skipped_by_number():
    reading = read(ISD_FIXED + isd_line(6, ISD_WINDS[0])[:64])
    assert (reading.rows, reading.station.lat, values(reading, "pressure")[0]) == (
        5,
        69.056,
        1003.9,
    )
    assert told(reading, "line 7")


def test_isd_lite_is_in_tenths_and_named_by_its_file():
    reading = read(
        "2017 01 01 00    -6   -72 10110   270    51     2 -9999 -9999\n"
        "2017 01 01 01 -9999   -67  9999 -9999    31     0     0 -9999\n",
        "725300-94846-2017.gz",
    )
    assert (reading.station.id, speeds(reading), directions(reading)) == (
        "725300-94846",
        [5.1, 3.1],
        [270, None],
    )
    assert values(reading, "sea_level_pressure") == [1011, 999.9]


def test_the_daily_summary_is_in_knots():
    reading = read(
        '"STATION","DATE","TEMP","WDSP","MXSPD"\n"01","2020-01-01","  50.0"," 10.0","999.9"\n'
    )
    assert (speeds(reading), values(reading, "TEMP")) == ([5.144], [10])


@pytest.mark.parametrize(
    "text",
    [
        "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"
        "1998 01 01 01 00  MM   MM   MM\n1998 01 01 00 00  99  8.2  8.9\n",
        "YY MM DD hh WD   WSPD GST  BAR    TIDE\n98 01 01 00  99  8.2  8.9 1011.4\n"
        "98 01 01 01 999 99.0 99.0 9999.0\n",
    ],
)
def test_ndbc_has_missing_codes_by_column(text):
    reading = read(text, "41001h1998.txt")
    assert (reading.station.id, times(reading)[0]) == ("41001", "1997-12-31T23:00")
    assert (speeds(reading), directions(reading)) == ([8.2, None], [99, None])


def test_asos_holds_several_stations_in_the_zone_of_its_download():
    first, second = read_all(
        "#DEBUG: Format Typ    -> tdf\n#DEBUG: Time Zone     -> America/Chicago\n"
        "station\tvalid\tlon\tlat\tdrct\tsknt\talti\n"
        "DSM\t2020-01-01 00:54\t-93.6\t41.5\tM\t10.00\t29.9\nAMW\t2020-01-01 00:53\t-93.6\t42.0\t0.00\t0.00\t29.9\n"
    )
    assert (first.station.id, speeds(first), times(first)) == ("DSM", [5.144], ["2020-01-01T06:54"])
    assert (second.station.lat, second.station.elevation_m) == (42, None)


def test_knmi_hours_end_and_its_direction_codes_are_not_directions():
    reading = read(
        "# STN         LON(east)   LAT(north)  ALT(m)      NAME\n"
        "# 260         5.180       52.100      1.90        De Bilt\n"
        "# STN,YYYYMMDD,   HH,   DD,   FH,   FF\n\n  260,20000101,   22,  990,   10,   10\n"
        "  260,20000101,   23,    0,   10,    0\n  260,20000101,   24,    0,    0,    0\n"
        "  260,20000102,    1,  360,     ,   30\n"
    )
    assert (values(reading, "FH"), directions(reading)) == ([1, 1, 0, None], [None, None, 0, 360])
    assert times(reading)[2] == "2000-01-01T23:00"
    assert (reading.station.name, reading.station.lat) == ("De Bilt", 52.1)


def test_a_dwd_archive_is_read_without_its_histories():
    reading = read(
        zipped({
            "Metadaten_Geographie_00003.txt": "Stations_id;Stationshoehe;von_datum;bis_datum\n3;202;19370101;20110331\n",
            "produkt_ff_stunde_00003.txt": "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
            "          3;2010010101;   10;   4.2; 990;eor\n          3;2010010102;   10;-999; 130;eor\n",
        })
    )  # fmt: skip
    assert (times(reading), speeds(reading)) == (
        ["2010-01-01T00:00", "2010-01-01T01:00"],
        [4.2, None],
    )
    assert (list(reading.records.frame), directions(reading)) == (["F", "D"], [None, 130])


def test_met_eireann_indicators_become_flags():
    reading = read(
        "Station Name: MALIN HEAD\nStation Height: 20 M\nLatitude:55.372  ,Longitude: -7.339\n\n"
        "date,ind,rain,ind,wdsp,ind,wddir\n01-jan-2024 00:00,0,0.3,2,10,2,270\n"
        "01-jan-2024 01:00,0,0.0,4,11,111,260\n01-jan-2024 02:00,0,0.0,7, ,7, \n"
    )
    assert (speeds(reading), reading.station.lon) == ([5.144, 5.659, None], -7.339)
    assert [f[:4] for f in flags(reading)] == [("wdsp", "bad", 1, 2), ("wddir", "suspect", 1, 2)]


def test_environment_canada_keeps_standard_time_in_summer():
    reading = read(
        '"Station Name","VANCOUVER"\n"Latitude","49.19"\n"Longitude","-123.18"\n'
        '"Climate Identifier","1108395"\n\n"Legend"\n"E","Estimated"\n\n'
        '"Date/Time","Year","Month","Day","Time","Wind Dir (10\'s deg)","Wind Dir Flag","Wind Spd (km/h)","Wind Spd Flag"\n'
        '"2010-07-01 00:00","2010","07","01","00:00","21","","36","E"\n'
        '"2010-07-01 01:00","2010","07","01","01:00","","M","0",""\n',
        timezone="America/Vancouver",
    )
    assert (reading.station.id, speeds(reading), directions(reading)) == (
        "1108395",
        [10, 0],
        [210, None],
    )
    assert flags(reading) == [("Wind Spd", "suspect", 8, 9, "Environment Canada")]


def test_older_inmet_has_other_dates_and_codes():
    reading = read(
        (
            "REGIÃO:;CO\nESTAÇÃO:;BRASILIA\nCODIGO (WMO):;A001\nLATITUDE:;-15,78\nLONGITUDE:;-47,92\n"
            "DATA DE FUNDAÇÃO (YYYY-MM-DD):;2000-05-07\n"
            "DATA (YYYY-MM-DD);HORA (UTC);VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s);\n"
            "2010-01-01;00:00;2,8;,4;\n2010-01-01;01:00;-9999;-9999;\n"
        ).encode("latin-1")
    )
    assert (reading.station.id, reading.station.lat, speeds(reading)) == (
        "A001",
        -15.78,
        [0.4, None],
    )


def test_bom_observations_drop_the_direction_of_a_calm():
    reading = read(
        "wmo,aifstime_utc,aifstime_local,wind_dir,wind_dir_deg,wind_spd_kmh,wind_spd_kt\n"
        "99123,20231206055000,20231206155000,E,100,18,10\n99123,20231206054000,20231206154000,CALM,40,0,0\n"
    )
    assert (times(reading)[0], speeds(reading), directions(reading)) == (
        "2023-12-06T05:40",
        [0, 5],
        [None, 100],
    )


def test_a_bom_extract_is_read_in_standard_time_with_its_quality():
    clock = "Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local"
    reading = read(
        f"hm,Station Number,{clock} time,{clock} standard time,Wind speed in km/h,Wind speed quality,"
        "Wind direction in degrees true,Wind direction quality,#\n"
        "hm,066037,2020,01,01,12,00,2020,01,01,11,00, 36.0,Y,180,Y,#\n"
        "hm,066037,2020,01,01,13,00,2020,01,01,12,00, 18.0,W,190,Y,#\n",
        timezone="Australia/Sydney",
    )
    assert (reading.station.id, times(reading)[0], speeds(reading)) == (
        "066037",
        "2020-01-01T01:00",
        [10, 5],
    )
    assert flags(reading) == [("Wind speed", "bad", 2, 3, "BoM")]


def test_cliflo_names_hold_commas_and_its_footer_is_never_shown():
    reading = read(
        "Station information:\nName,Agent Number,Network Number,Latitude (dec.deg),Longitude (dec.deg)\n"
        "Wellington, Kelburn,3385,E14272,-41.286,174.767\n\nSurface Wind: Hourly\n"
        "Station,Date(NZST),Dir(DegT),Speed(m/s),Dir StdDev,Spd StdDev,Period(Hrs),Freq\n"
        "Wellington, Kelburn,20100101:1200,340,8.2,-,1.1,1,H\nWellington, Kelburn,20100101:1300,0,0,-,-,1,H\n"
        "\nUserName is = someone\nTotal number of rows output = 2\n"
    )
    assert (reading.station.id, reading.station.lat) == ("3385", -41.286)
    assert (times(reading)[0], speeds(reading), directions(reading)) == (
        "2010-01-01T00:00",
        [8.2, 0],
        [340, 0],
    )
    assert not told(reading, "someone")


def saws_block(variable, station, value):
    return [
        [f"HOURLY DATA :  {variable}    -    February 2016"],
        [
            f"CAPE {station}  -  Climate Number:002117{station} 3   Lat:-33.9630   Lon:18.6020   Height:42 m"
        ],
        ["DD", *(f"h{hour:02}" for hour in range(1, 25)), "avg", "mx", "mxtm"],
        [1, value, "***", *[value + 1] * 22, 1, 2, 3],
        [30, *["---"] * 24],
        ["avg", *[99] * 24],
    ]


def test_saws_blocks_join_their_sheets_for_each_station():
    legend = [["LEGEND"], ["***", "missing"], []]
    first, second = read_all(
        workbook(
            Speed=legend + saws_block("Wind Speed", 1, 4.5) + saws_block("Wind Speed", 2, 7.5),
            Direction=legend + saws_block("Wind Direction", 1, 200),
        )
    )
    assert (first.station.id, first.station.name, first.station.lat) == (
        "0021171 3",
        "CAPE 1",
        -33.963,
    )
    assert (first.rows, speeds(first)[:3], directions(first)[0]) == (24, [4.5, None, 5.5], 200)
    # The hour to 01:00 SAST begins at 22:00 UTC.
    assert (times(first)[0], speeds(second)[0]) == ("2016-01-31T22:00", 7.5)


def test_saws_long_tables_run_on_over_sheets_with_no_names():
    names = ["CompNo", "StasName", "Latitude", "Longitude", "DateT", "hour", "WindDir", "WindSpeed"]

    def rows(number, *hours):
        return [
            [number, f"PLACE {number}", -29.1, 26.3, datetime(2012, 1, 1), h, 200, h + 0.5]
            for h in hours
        ]

    first, second = read_all(workbook(A=[names, *rows(11, 3, 4)], B=rows(11, 5) + rows(12, 3, 4)))
    assert (first.station.id, first.station.name, speeds(first)) == (
        "11",
        "PLACE 11",
        [3.5, 4.5, 5.5],
    )
    assert (second.station.lat, times(second)) == (-29.1, ["2012-01-01T00:00", "2012-01-01T01:00"])

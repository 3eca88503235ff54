"""Small invented files in the layouts of further sources."""

# The files' lines are kept whole.
# ruff: noqa: E501
import json

import pytest

from readers.files import read_file
from readers.options import ReadOptions
from readers.summary import summarise
from tests.readers.samples import directions, read, read_all, speeds, times, zipped
from wind.errors import InputError

EPW_ROW = "1990,1,1,{},60,?,5,1,80,100100" + ",0" * 10 + ",200,5" + ",0" * 13 + "\n"
TMY2_ROW = " 900101{:02}" + "0" * 75 + "1010A7200A7050A7" + "0" * 42 + "\n"
SURFRAD_ROW = "2020 1 1 1 {0} 0 {0}.000 90" + " 1.0 0" * 17 + " 5.0 0 200.0 0 900.0 0\n"
USCRN_ROW = "12345 20200101 0{}00 20191231 1800 3 -100.00 40.00 3.3 0.0 0 0 4.0 C 0 87 0 -99.000 -9999.0 1182 0 5.00 0\n"
# Each has 5 m/s from 200° in its first record, which starts at the UTC time that is given.
SOURCES = {
    "Korean": ("지점,일시,풍속(m/s),풍향(16방위)\n108,2020-01-01 9:00,5,200\n".encode("cp949"), "2020-01-01T00:00"),
    "Japanese": (",A,A,A\n年月日時,風速(m/s),風速(m/s),風速(m/s)\n,,,風向\n,,品質情報,\n2020/1/1 1:00:00,5,8,200\n".encode("cp932"), "2020-01-01T01:00"),
    "keys over values": ("Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Wind Direction Units,Wind Speed Units\nX,77,40.5,-108.5,-7,2168,Degrees,km/h\nYear,Month,Day,Hour,Minute,Wind Speed,Wind Direction,Temperature\n2020,1,1,0,0,18,200,9\n2020,1,1,0,30,18,200,9\n2020,1,1,1,0,18,200,9\n", "2020-01-01T07:00"),
    "unit column": ("time,Speed,Speed_Units,Dir\n2020-01-01 00:00,18,km/h,200\n2020-01-01 00:10,5,m/s,200\n", "2020-01-01T00:00"),
    "hhmm under a zone": ("Year,DOY,PST,Wind Speed [m/s],Wind Dir\n2020,1,2,5,200\n2020,1,3,5,200\n", "2020-01-01T08:02"),
    "hour with a long name": ("Data Medicao;Hora Medicao;Vento, velocidade (m/s);Direcao\n2020-01-01;0100;5;200\n2020-01-01;0200;6;200\n", "2020-01-01T01:00"),
    "long form": ("elementId,value,unit,category,referenceTime\nwind_speed,5,m/s,2,2020-01-01 00:00\nwind_from_direction,200,degrees,2,2020-01-01 00:00\n", "2020-01-01T00:00"),
    "LCD": ("DATE,HourlyStationPressure,HourlyWindDirection,HourlyWindSpeed\n2020-01-01T00:52:00,29.1,200,11.185\n", "2020-01-01T00:52"),
    "Open-Meteo": ("latitude,longitude,utc_offset_seconds\n52.5,13.4,3600\n\ntime,wind_speed_10m (mp/h),wind_direction_10m (°)\n2020-01-01T01:00,11.185,200\n", "2020-01-01T00:00"),
    "MeteoSwiss": ("station;termin;nat_abbr;dkl010h0;fu3010h0\n1;20200101010000;A;200;18\n1;20200101020000;A;200;18\n", "2020-01-01T00:00"),
    "Meteostat": ("time,wdir,wspd,wpgt\n2020-01-01 00:00,200,18,30\n", "2020-01-01T00:00"),
    "DWD before 2000": ("STATIONS_ID;MESS_DATUM;QN;FF_10;DD_10;eor\n3;199901011200;1;5.0;200;eor\n3;199901011210;1;5.0;200;eor\n", "1999-01-01T10:50"),
    "DWD zip": (zipped({
        "Metadaten_Parameter.txt": "Stations_ID;Von_Datum;Bis_Datum;Parameter;Zusatz-Info\n3;19750101;20240531;F;Stundenwerte in MEZ\n",
        "produkt.txt": "STATIONS_ID;MESS_DATUM;QN_3;F;D;eor\n3;2020010112;1;5.0;200;eor\n3;2020010113;1;5.0;200;eor\n",
    }), "2020-01-01T10:00"),
    "EPW": ("LOCATION,A,-,B,C,1,52.3,4.8,1.0,2\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n" + EPW_ROW.format(2) + EPW_ROW.format(3), "1990-01-01T00:00"),
    "TMY2": (" 12345 " + "TOWN".ljust(22) + " FL  -5 N 25 48 W  80 16     2\n" + TMY2_ROW.format(1) + TMY2_ROW.format(2), "1990-01-01T05:00"),
    "TMY3": ("1,TOWN,AK,-9.0,55.3,-160.5,7\nDate (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),Wdir (degrees),Wspd (m/s),Wspd source\n01/01/1997,01:00,0,200,5,E\n01/01/1997,02:00,0,200,5,E\n", "1997-01-01T09:00"),
    "SURFRAD": (" Town\n 37.70 105.92 2317 m version 1\n" + SURFRAD_ROW.format(1) + SURFRAD_ROW.format(2), "2020-01-01T00:00"),
    "Oklahoma": (" 101 ! (c)\n 2 2020 01 01 00 00 00\n STID STNM TIME WSPD WDIR\n ABCD 1 5 5.0 200\n ABCD 1 10 -996 200\n", "2020-01-01T00:00"),
    "FLUXNET": ("TIMESTAMP_START,TIMESTAMP_END,TA_F,WS,WD\n202001010000,202001010030,2,5,200\n", "2020-01-01T00:00"),
    "SMET": ("SMET 1.1 ASCII\n[HEADER]\ntz = 1\nunits_multiplier = 1 0.1 1\nfields = timestamp VW DW\n[DATA]\n2020-01-01T01:00 50 200\n", "2020-01-01T00:00"),
    "Scintec": ("FORMAT-1\nwind speed # speed # m/s # G1 # 0 # 99.99\nwind direction # dir # deg # R1 # 0 # 999.9\n2020-01-01 00:10:00 00:10:00\n# z speed dir\n30 99.99 100\n40 5.0 200\n", "2020-01-01T00:00"),
    "keys and values in turn": ("SiteID,8,Site Timezone,-6,Data Timezone,-7,Longitude,-105.2\nYear,Month,Day,Hour,wind speed (m/s),wind direction\n2020,1,1,0,5,200\n", "2020-01-01T07:00"),
    "units over names": ("1;Unit;km/h;Grad\nDatum;Uhrzeit (UTC);Windgeschwindigkeit;Windrichtung\n13.01.2020;11:00;18;200\n", "2020-01-13T11:00"),
    "web page's line ends": ("Wind SpeedKm/h,WindDirDegrees,DateUTC<br />\n18,200,2020-01-01 08:53:00<br />\n", "2020-01-01T08:53"),
    "ISD abbreviated": ("  USAF  WBAN YR--MODAHRMN DIR    SPD GUS L M H W TEMP\n029750 99999 202001010050 200 11.185 *** * * * * ****\n", "2020-01-01T00:50"),
    "local and UTC": ("Date Local,Time Local,Date GMT,Time GMT,Speed,Dir\n2020-01-01,20:00,2020-01-02,02:00,5,200\n", "2020-01-02T02:00"),
    "offset in minutes": ("UTC offset [minutes]:\t60\nTimeStamp\tSpeed\tDir\n2020-01-01 01:00\t5\t200\n", "2020-01-01T00:00"),
    "short year in ten figures": ("YYMMDDhhmm,Speed,Dir\n2001010110,5,200\n", "2020-01-01T01:10"),
    "Campbell vector": ('"TOA5","m"\n"TIMESTAMP","WS_ms_Avg","WindDir_WVc(1)","WindDir_WVc(2)"\n"TS","m/s","Deg","Deg"\n"","Avg","WVc","WVc"\n"2020-01-01 00:10:00",5,200,10\n"2020-01-01 00:20:00",5,60,10\n', "2020-01-01T00:00"),
}  # fmt: skip


@pytest.mark.parametrize("source", SOURCES)
def test_a_source_gives_its_speed_direction_and_clock(source):
    content, start = SOURCES[source]
    reading = read(content)
    assert (speeds(reading)[0], directions(reading)[0], times(reading)[0]) == (5, 200, start)
    assert len(reading.records.of_kind("speed")) == 1


def test_uscrn_has_a_speed_at_one_and_a_half_metres():
    reading = read(USCRN_ROW.format(1) + USCRN_ROW.format(2))
    assert (reading.records.channel("speed").height_m, speeds(reading)) == (1.5, [5, 5])


def test_a_column_of_one_height_does_not_outrank_a_name():
    reading = read("time,Speed 10m,Other speed,height\n2020-01-01 00:00,5,8,100\n")
    assert [channel.height_m for channel in reading.records.channels] == [10, None]


def test_each_open_meteo_location_has_its_own_clock_and_position():
    first, second = read_all(
        "location_id,latitude,longitude,utc_offset_seconds\n0,50.5,10.5,3600\n1,40.5,-74.5,-18000\n\n"
        "location_id,time,wind_speed_10m (m/s)\n0,2020-01-01T01:00,5\n1,2020-01-01T01:00,8\n"
    )
    assert (times(first), first.station.lon, speeds(first)) == (["2020-01-01T00:00"], 10.5, [5])
    assert (times(second), second.station.lon, speeds(second)) == (["2020-01-01T06:00"], -74.5, [8])


def test_noaa_marks_erroneous_estimated_and_three_hour_winds():
    ghcnh = read(
        "STATION|DATE|wind_speed|wind_speed_Measurement_Code|wind_speed_Quality_Code\n"
        "A|2025-01-01T00:00:00|5|N|5\nA|2025-01-01T01:00:00|45|N|7\n"
    )
    isd = read(
        'DATE,REPORT_TYPE,WND\n2020-01-01T00:00:00,FM-12,"200,1,B,0050,1"\n2020-01-01T03:00:00,FM-12,"200,1,T,0050,1"\n'
    )
    assert [flag.severity for flag in (*ghcnh.flags, *isd.flags)] == ["bad", "suspect", "suspect"]


def test_a_buoys_sea_level_pressure_is_not_the_airs():
    reading = read("#YY MM DD hh mm WDIR WSPD GST PRES\n2020 06 01 00 10 200 5.0 6.0 1020.0\n")
    assert not reading.records.of_kind("pressure")


def test_a_source_whose_unit_is_chosen_at_download_asks_for_it():
    with pytest.raises(InputError, match="--unit"):
        read(
            "Date Time, Speed, Direction, Direction, Gust, X, R\n2020-01-01 00:00,5,200,SSW,7,0,0\n"
        )


def test_every_real_file_of_the_further_sources_gives_its_expected_values(shared_data):
    for expected in json.loads((shared_data / "more-formats/expected.json").read_text()):
        path = shared_data / "more-formats" / expected["file"]
        options = ReadOptions(date_order=expected["options"][1] if expected["options"] else None)
        summary = summarise(read_file(path.name, path.read_bytes(), options))
        for key in ("first", "last", "step_minutes"):
            assert expected[key] in (None, getattr(summary, key)), path
        right = (expected["speed_count"], pytest.approx(expected["speed_mean_ms"], abs=1e-4))
        [cup, *_] = (
            c for c in summary.channels if c.kind == "speed" and (c.count, c.mean) == right
        )
        assert expected.get("speed_height_m") in (None, cup.height_m), path
        vanes = [c.mean for c in summary.channels if (c.kind, c.statistic) == ("direction", "mean")]
        if "direction_mean" in expected:
            assert pytest.approx(expected["direction_mean"], abs=0.11) in vanes, path
        winds = {c.column for c in summary.channels if c.kind in ("speed", "direction")}
        assert not winds & set(expected.get("not_wind", ())), path


def test_rp5_has_sentences_for_directions_and_millimetres_of_mercury():
    reading = read(
        "Local time;T;Po;P;Pa;U;DD;Ff\n24.12.2023 06:00;1;750;760;0;90;Wind blowing from the west-southwest;5\n"
    )
    assert (directions(reading), round(reading.records.values("Po")[0])) == ([247.5], 1000)


def test_aemets_direction_is_the_gusts_in_tens_of_degrees():
    reading = read(
        '[{"fecha": "2022-01-01", "indicativo": "A1", "dir": "27", "velmedia": "2,5", "racha": "13,1"}]'
    )
    assert (reading.records.channel("dir").statistic, reading.records.values("dir")[0]) == (
        "max",
        270,
    )

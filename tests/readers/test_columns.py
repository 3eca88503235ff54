import numpy as np
import pytest

from readers.files import is_kept_unit
from readers.options import ReadOptions
from tests.readers.samples import KNOT, directions, read, speeds, told, values
from wind.errors import InputError


def table(header, *rows):
    lines = (f"2020-01-{1 + at // 24:02} {at % 24:02}:00,{row}" for at, row in enumerate(rows))
    return "\n".join([f"time,{header}", *lines])


@pytest.mark.parametrize(
    ("name", "kind", "statistic", "height_m", "boom_deg"),
    [
        ("Spd80mN", "speed", "mean", 80, 0),
        ("Spd80mSStd", "speed", "sd", 80, 180),
        ("spd40msmax", "speed", "max", 40, 180),
        ("Speed 60 m NW [m/s]", "speed", "mean", 60, 315),
        ("WS_62_min", "speed", "min", 62, None),
        ("WS2_Avg", "speed", "mean", None, None),
        ("WS_ms_Avg", "speed", "mean", None, None),
        ("wind_speed_100m", "speed", "mean", 100, None),
        ("10 min mean wind speed", "speed", "mean", None, None),
        ("Wind speed 10 min", "speed", "mean", None, None),
        ("Wind speed at 33 ft", "speed", "mean", 10.06, None),
        ("Hourly wind speed (1 hour mean)", "speed", "mean", None, None),
        ("Anemometer 49.5m", "speed", "mean", 49.5, None),
        ("V (m/s)", "speed", "mean", None, None),
        ("Wind", "speed", "mean", None, None),
        ("Vent moyen", "speed", "mean", None, None),
        ("Windgeschw.", "speed", "mean", None, None),
        ("Speed C", "speed", "mean", None, None),
        ("Rafale", "speed", "max", None, None),
        ("Windböe", "speed", "max", None, None),
        ("WindDir_SD1_WVT", "direction", "sd", None, None),
        ("Dir78mS", "direction", "mean", 78, 180),
        ("Wind (deg)", "direction", "mean", None, None),
        ("wind_from_direction", "direction", "mean", None, None),
        ("gust_dir_deg", "direction", "max", None, None),
        ("T2m", "temperature", "mean", 2, None),
        ("AirTC_Avg", "temperature", "mean", None, None),
        ("Luftdruck", "pressure", "mean", None, None),
        ("RH2m", "humidity", "mean", 2, None),
        ("Wind chill", "other", "mean", None, None),
        ("Vertical wind speed (m/s)", "other", "mean", None, None),
        ("Wind speed flag", "other", "mean", None, None),
        ("Rotor speed (rpm)", "other", "mean", None, None),
        ("Dew point (°C)", "other", "mean", None, None),
        ("Sea level pressure (hPa)", "other", "mean", None, None),
        ("PTemp_C", "other", "mean", None, None),
        ("Wave direction (deg)", "other", "mean", None, None),
    ],
)
def test_a_name_gives_the_kind_statistic_height_and_boom(name, kind, statistic, height_m, boom_deg):
    channel = read(table(f"speed,{name}", "4,5.5", "5,7.5")).records.channel(name)
    assert (channel.kind, channel.statistic) == (kind, statistic)
    assert (channel.height_m, channel.boom_deg) == (height_m, boom_deg)


@pytest.mark.parametrize(
    ("column", "name", "ms"),
    [
        ("Speed (knots)", "Speed", 10 * KNOT),
        ("speed_kt", "speed", 10 * KNOT),
        ("Vitesse en noeuds", "Vitesse", 10 * KNOT),
        ("WS_mph_Avg", "WS_Avg", 4.4704),
        ("windspeedmph", "windspeed", 4.4704),
        ("Wind [km/h]", "Wind", 10 / 3.6),
        ("wind_speed_km_h", "wind_speed", 10 / 3.6),
        ("Wind.Speed..km.h.", "Wind.Speed", 10 / 3.6),
        ("Speed (km h-1) 10m", "Speed 10m", 10 / 3.6),
        ("Speed (10 m; knots)", "Speed (10 m)", 10 * KNOT),
        ("knots", "speed", 10 * KNOT),
        ("Speed (m s⁻¹)", "Speed (m s⁻¹)", 10),
    ],
)
def test_a_converted_unit_leaves_the_name(column, name, ms):
    reading = read(table(column, "10"))
    assert values(reading, name) == [round(ms, 3)]
    assert not told(reading, "assumed")


@pytest.mark.parametrize(
    "text",
    [
        "Wind speed in knots\n" + table("speed", "10"),
        table("speed", "10") + "\n\nNote: speeds are in kt.",
        "X1 = mean wind speed (knots)\n" + table("X1", "10"),
        table("speed,unit", "10,knots"),
    ],
)
def test_a_unit_is_found_around_the_table(text):
    assert speeds(read(text)) == [5.144]


def test_air_is_converted_but_a_deviation_keeps_its_zero():
    reading = read(table("speed,Temp (°F),Temp SD (°F),Pressure (inHg)", "5,50,9,30"), unit="m/s")
    assert [values(reading, n) for n in ("Temp", "Temp SD", "Pressure")] == [[10], [5], [1015.917]]


def test_kelvin_and_pascals_are_known_by_their_size_and_announced():
    reading = read(table("speed,t2m,sp", "5,283.15,101300"))
    assert (values(reading, "t2m"), values(reading, "sp")) == ([10], [1013])
    assert told(reading, "t2m in K")


def test_thousands_marks_are_not_decimal_commas():
    reading = read("time;speed;pressure\n2020-01-01;7,911;1,013\n2020-01-02;8,120;998\n")
    assert (speeds(reading), values(reading, "pressure")) == ([7.911, 8.12], [1013, 998])


def test_a_bare_v_is_the_speed_where_nothing_else_is():
    [cup] = read(table("v80", "5.5")).records.channels
    assert (cup.kind, cup.height_m) == ("speed", 80)


def test_a_pressure_with_three_decimals_after_a_comma_has_no_thousands():
    assert values(read("time;speed;pressure\n2020-01-01;7;997,655\n"), "pressure") == [997.655]


def test_an_assumed_unit_is_announced():
    assert told(read(table("speed", "10")), "m/s was assumed")


def test_a_typed_unit_outranks_the_file_with_a_warning():
    reading = read(table("speed (mph)", "10"), unit="knots")
    assert speeds(reading) == [5.144]
    assert told(reading, "mph")


def test_a_remembered_unit_only_fills_in():
    earlier = ReadOptions(unit="knots")
    assert speeds(read(table("speed", "10"), remembered=earlier)) == [5.144]
    assert speeds(read(table("speed (m/s)", "10"), remembered=earlier)) == [10]


def test_beaufort_numbers_are_refused():
    with pytest.raises(InputError, match="Beaufort"):
        read(table("Wind (Bft)", "4"))


def test_missing_codes_go_and_impossible_values_stay():
    cells = ("-999", "-9999.0", "9999", "99.9", "NaN", "n/a", "---", "#N/A", "", "75", "-3", "5")
    assert speeds(read(table("speed", *cells))) == [None] * 9 + [75, -3, 5]


def test_a_code_that_could_be_measured_is_a_value():
    reading = read(table("speed,direction,pressure,temp", "5,99.9,999.9,-9.9", "5,999,9999,-99.9"))
    assert reading.records.frame.iloc[0].tolist() == [5, 99.9, 999.9, -9.9]
    assert reading.records.frame.iloc[1].isna().tolist() == [False, True, True, True]


def test_a_header_gives_the_height_and_its_own_missing_code():
    header = "Mast 80 m\nAnemometer height: 33 ft\nMissing value: 99\nMissing records: 12\n"
    reading = read(header + table("speed,direction", "99,99", "12,12"))
    assert (speeds(reading), directions(reading)) == ([None, 12], [99, 12])
    assert (reading.records.channels[0].height_m, reading.station.id) == (10.06, "site")


def test_calm_variable_and_north_differ():
    reading = read(table("speed,direction", "calm,", ",Calm", "2,VRB", "3,N", "0,0"))
    assert (speeds(reading), directions(reading)) == ([0, 0, 2, 3, 0], [None, None, None, 360, 0])
    assert not told(reading, "could not be read")


def test_a_compass_o_follows_the_language_and_is_never_guessed():
    assert directions(read(table("speed,Richtung", "5,SO"))) == [135]
    assert directions(read(table("speed,Dirección", "5,SO"))) == [225]
    assert told(read(table("speed,dir", "5,SO")), "'SO' could not be read")


def test_statistics_are_tied_to_their_sensor():
    header = "Spd80mN,Spd80mS,Spd80mSStd,Spd80mNMax,Dir78m,Std"
    sensors = {c.name: c.sensor for c in read(table(header, "5,5,1,7,90,4")).records.channels}
    assert [sensors[n] for n in ("Spd80mSStd", "Spd80mNMax", "Std")] == [
        "Spd80mS",
        "Spd80mN",
        "Dir78m",
    ]


def test_no_way_to_tell_the_speed_is_refused_with_the_option():
    with pytest.raises(InputError, match="--column 'A=speed'"):
        read(table("A,B", "5.5,200", "6.5,210"))


def test_two_columns_like_speeds_with_no_header_are_refused():
    with pytest.raises(InputError, match="--column"):
        read("2020-01-01,5.5,12.1,200\n2020-01-02,6.5,11.0,210\n2020-01-03,4.5,9.2,190\n")


def test_a_column_is_described_by_name_or_number():
    text = table("A,B,speed", "5.5,200,1", "6.5,210,2")
    reading = read(text, columns=("a=speed@80", "column3=direction", "speed=ignore"))
    assert [(c.name, c.kind, c.height_m) for c in reading.records.channels] == [
        ("A", "speed", 80),
        ("B", "direction", None),
    ]


@pytest.mark.parametrize(
    "options",
    [{"unit": "bananas"}, {"stamp": "middle"}, {"date_order": "x"}, {"columns": ("A=wind",)},
     {"timezone": "Mars/Olympus"}],
)  # fmt: skip
def test_a_bad_option_is_refused(options):
    with pytest.raises(InputError):
        read(table("speed", "5"), **options)


def test_swapped_columns_are_put_back_to_the_row_and_reported():
    wind = [
        (5.1, 200),
        (5.3, 40),
        (5.2, 20),
        (5.6, 10),
        (5.4, 30),
        *[(6.1, 200 + n) for n in range(5)],
    ]
    rows = [f"{d},{s}" if at >= 3 else f"{s},{d}" for at, (s, d) in enumerate(wind)]
    reading = read(table("speed,direction", *rows))
    assert list(zip(speeds(reading), directions(reading), strict=True)) == wind
    assert told(reading, "swapped places in 7 rows (lines 5 to 11)")


@pytest.mark.parametrize(
    "fast", [[99, 99, 99, 99, 99, 99], [62, 65, 70, 66, 63, 61], [5, 5, 180, 5, 5, 5]]
)
def test_a_stuck_sensor_a_gale_and_a_spike_in_a_north_wind_are_not_swaps(fast):
    reading = read(
        table("speed,direction", "5,200", *(f"{s},10" for s in fast), "5,200"), unit="m/s"
    )
    assert speeds(reading)[1:-1] == fast


def test_components_in_knots_give_metres_a_second():
    reading = read(table("u10 (kt),v10 (kt)", "-6,-8", "0,0", "-999,3"))
    assert values(reading, "speed_10m") == [5.144, 0, None]
    # From the north-east: atan(6 / 8) east of north.
    assert directions(reading) == [round(np.degrees(np.arctan2(6, 8)), 3), None, None]


def test_only_an_unconverted_unit_is_the_kept_one():
    assert is_kept_unit("speed", "meters/second")
    assert not is_kept_unit("speed", "knots")
    assert not is_kept_unit("speed", "V")

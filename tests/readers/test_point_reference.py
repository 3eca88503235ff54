import numpy as np
import pytest

from readers.point_reference import read_point_reference
from wind.errors import InputError

POWER = """-BEGIN HEADER-
NASA/POWER CERES/MERRA2 Native Resolution Hourly Data
Dates (month/day/year): 01/01/2018 through 01/01/2018 in LST
Location: Latitude  41.98   Longitude -87.9
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 200 meters
The value for missing source data that cannot be computed: -999
Parameter(s):
WS10M     MERRA-2 Wind Speed at 10 Meters (m/s)
WS50M     MERRA-2 Wind Speed at 50 Meters (m/s)
PS        MERRA-2 Surface Pressure (kPa)
-END HEADER-
YEAR,MO,DY,HR,WS10M,WD10M,WS50M,WD50M,T2M,PS
2018,1,1,0,5.0,300,7.0,310,-16.7,100.74
2018,1,1,1,-999,301,7.5,-999,-17.0,100.78
"""
OPEN_METEO = """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
52.5,13.4,38.0,3600,Europe/Berlin,GMT+1

time,temperature_2m (°C),wind_speed_10m (km/h),wind_direction_10m (°),wind_gusts_10m (km/h)
2020-01-01T01:00,2.0,36.0,250,50
2020-01-01T02:00,2.0,18.0,260,40
"""


def reference(text, height_m=None):
    return read_point_reference("cell.csv", text.encode(), height_m)


def hours(found):
    return [f"{moment:%H:%M}" for moment in found.frame.index]


def test_the_height_nearest_the_station_is_taken_else_ten_metres_and_nothing_is_invented():
    low, high = reference(POWER), reference(POWER, 80)
    np.testing.assert_allclose(low.frame, [[5, 300, -16.7, 1007.4], [np.nan, 301, -17, 1007.8]])
    np.testing.assert_allclose(high.frame[["speed", "direction"]], [[7, 310], [7.5, np.nan]])
    assert (low.height_m, high.height_m) == (10, 50)
    assert "WS50M at 50 m" in high.notes[0]


def test_nasa_power_keeps_solar_time_unless_it_says_utc():
    assert hours(reference(POWER))[0] == "06:00"
    assert hours(reference(POWER.replace("in LST", "in UTC")))[0] == "00:00"


def test_open_meteo_gives_its_offset_and_unit():
    found = reference(OPEN_METEO)
    assert (hours(found), found.frame["speed"].tolist()) == (["00:00", "01:00"], [10, 5])


def test_half_hour_stamps_move_to_the_start_and_components_give_the_wind():
    found = reference("time,U50M,V50M\n2020-01-01 00:30,3,4\n2020-01-01 01:30,0,-2\n")
    assert (hours(found), found.height_m) == (["00:00", "01:00"], 50)
    np.testing.assert_allclose(found.frame, [[5, 216.87], [2, 360]], atol=0.01)


def test_instants_six_hours_apart_keep_their_stamps_but_days_are_refused():
    assert hours(reference("time,speed\n2020-01-01 00:00,3\n2020-01-01 06:00,4\n")) == [
        "00:00",
        "06:00",
    ]
    with pytest.raises(InputError, match=r"cell\.csv.*1 to 6 hours"):
        reference("time,speed\n2020-01-01,3\n2020-01-02,4\n")


def test_the_masts_reference_has_every_hour(shared_data):
    found = read_point_reference(
        "merra2-ne.csv.gz", (shared_data / "mast/merra2-ne.csv.gz").read_bytes()
    )
    assert (found.name, found.height_m, found.frame.shape) == ("merra2-ne", 50, (153384, 4))

"""Tables in Parquet, netCDF and JSON, and long tables whose cells are kept as numbers."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.readers.samples import read, read_all, speeds, times, told, values
from wind.errors import InputError

STAMPS = pd.date_range("2020-01-01", periods=2, freq="10min", name="time")


def test_parquet_holds_a_station_for_each_turbine():
    frame = pd.DataFrame({"TurbineName": ["A", "B"], "WindSpeed": [5.5, 6.5]}, STAMPS[[0, 0]])
    stream = io.BytesIO()
    frame.to_parquet(stream)
    assert [(r.station.id, speeds(r)) for r in read_all(stream.getvalue())] == [
        ("A", [5.5]),
        ("B", [6.5]),
    ]


def test_a_stations_netcdf_gives_a_channel_for_each_height_and_a_grid_is_refused(tmp_path):
    wind = (("time", "height"), [[1.0, 2.0], [np.nan, 4.0]], {"units": "cm s-1"})
    heights = ("height", [40, 80], {"units": "m"})
    station = xr.Dataset({"wspd": wind, "lat": 52.5}, {"time": STAMPS, "height": heights})
    station.to_netcdf(tmp_path / "a.nc")
    reading = read((tmp_path / "a.nc").read_bytes())
    assert (values(reading, "wspd 40m"), speeds(reading)) == ([0.01, None], [0.02, 0.04])
    assert (reading.station.lat, times(reading)[1]) == (52.5, "2020-01-01T00:10")
    station.rename(height="longitude").to_netcdf(tmp_path / "b.nc")
    with pytest.raises(InputError, match="reference add"):
        read((tmp_path / "b.nc").read_bytes())


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"a": [{"dt": 1577836800 + 600 * n, "wind": {"speed": 5 + n}} for n in (0, 1)]}),
        '{"time": "2020-01-01T00:00Z", "speed": 5}\n{"time": "2020-01-01T00:10Z", "speed": 6}\n',
        json.dumps({
            "utc_offset_seconds": 3600, "hourly_units": {"wind_speed": "km/h"},
            "hourly": {"time": ["2020-01-01T01:00", "2020-01-01T01:10"], "wind_speed": [18, 21.6]},
        }),
    ],
    ids=["objects", "lines", "lists"],
)  # fmt: skip
def test_json_is_read_as_a_table(text):
    reading = read(text)
    assert (times(reading), speeds(reading)) == (["2020-01-01T00:00", "2020-01-01T00:10"], [5, 6])


@pytest.mark.parametrize("decimal", ".,")
def test_a_long_table_reads_like_a_short_one_even_with_a_late_word(decimal):
    wind = np.round(np.random.default_rng(0).weibull(2, 60_000) * 7, 2)
    stamps = pd.date_range("2020-01-01", periods=len(wind), freq="10min", name="time")
    frame = pd.DataFrame({"speed": wind, "speed 2": wind}, stamps)
    text = frame.to_csv(sep=";", decimal=decimal) + "2021-02-20 16:00:00;4;broken\n"
    reading = read(text)
    assert np.array_equal(reading.records.values("speed"), [*wind, 4])
    assert np.array_equal(reading.records.values("speed 2"), [*wind, np.nan], equal_nan=True)
    assert told(reading, "'broken'")

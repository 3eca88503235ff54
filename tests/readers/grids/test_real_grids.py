"""Real downloads, against the model-labelled values in the data's own expected.json."""

import json

import numpy as np
import pandas as pd
import pytest

from readers.grids.catalogue import open_grids
from readers.grids.fields import Area, FieldRequest, read_field
from tests.readers.grids.layouts import sampled
from wind.errors import InputError
from wind.fields import same_place
from wind.stations import Station


def expected(shared_data, name):
    point = json.loads((shared_data / "grids" / "expected.json").read_text())[name]["point"]
    return shared_data / "grids" / name, point, Station("a", lat=point["lat"], lon=point["lon"])


@pytest.mark.parametrize(
    "name",
    [
        "era5_old_int16_1yr_10m_100m.nc",
        "era5_new_validtime_24h.nc",
        "era5_point_10uv.grib",
        "MERRA2_400.tavg1_2d_slv_Nx.20200101.nc4.nc4",
        "MERRA2_400.tavg1_2d_slv_Nx.20200102.nc4.nc4",
        "standin_gfs_not_cfsr.grb2",
    ],
)
def test_real_wind_matches_the_expected_values(name, shared_data):
    path, point, station = expected(shared_data, name)
    sample, _ = sampled([path], station)
    cell = sample.stretches[0]
    assert same_place((cell.lat, cell.lon), (point["cell_lat"], point["cell_lon"]))
    for hour in point["first3"]:
        row = sample.frame.loc[pd.Timestamp(hour["time"], tz="UTC").floor("h")]
        assert row["speed"] == pytest.approx(hour["speed_ms"], abs=1e-4)
        assert row["direction"] == pytest.approx(hour["direction_from_deg"], abs=0.01)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("era5_old_expver_monthly_100m.nc", "monthly means"),
        ("MERRA2_401.tavg1_2d_slv_Nx.20200929.SUB.nc", "no wind.*PS, TO3, TQV"),
        ("era5_levels_members_z.grib", "no wind"),
        ("pgbhnl.gdas.19870906-19870910.grb2.nc", "no wind.*HGT_L100"),
    ],
)
def test_real_files_without_hourly_wind_are_refused(name, reason, shared_data):
    path, _, station = expected(shared_data, name)
    with pytest.raises(InputError, match=reason):
        sampled([path], station)


@pytest.mark.parametrize(
    ("name", "level", "rows", "key"),
    [
        ("era5_levels_members_z.grib", 850, "first3_z850_member0", "height_m"),
        ("pgbhnl.gdas.19870906-19870910.grb2.nc", 500, "first3", "hgt500_gpm"),
        ("pgbhnl.gdas.1987090900.grb2", 700, "first3", "hgt700_gpm"),
        ("pgbhnl.gdas.1987090906.grb2", 1000, "first3", "hgt1000_gpm"),
    ],
)
def test_real_heights_match_the_expected_values(name, level, rows, key, shared_data):
    path, point, station = expected(shared_data, name)
    with open_grids([path]) as catalogue:
        field, _ = read_field(catalogue, FieldRequest(level_hpa=level, area=Area(35, 45, -10, 5)))
        maps = field.read(np.arange(len(point[rows]))).reshape(-1, *field.grid.shape)
    heights = maps[:, *field.grid.locate(station.lat, station.lon)]
    assert list(heights) == pytest.approx([row[key] for row in point[rows]], abs=0.01)
    assert field.seconds[0] == pd.Timestamp(point[rows][0]["time"]).timestamp()

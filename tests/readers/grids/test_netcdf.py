"""Expected values come from `true_wind`, from which the simulated files are written."""

import gzip
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from readers.grids.files import is_grid
from readers.grids.winds import MissingComponentError
from tests.readers.grids import layouts
from tests.readers.grids.layouts import RUNS, sampled, saved, true_speed, valid_times
from wind.errors import InputError

LAYOUTS = {
    "rda": layouts.rda,
    "rda time0": lambda: layouts.rda(time="time0"),
    "thredds": layouts.thredds,
    "old ncei": lambda: layouts.thredds(str.upper),
    "wgrib2": layouts.wgrib2,
    "ncl": layouts.ncl,
    "cfgrib": layouts.cfgrib,
    "cfgrib without valid_time": lambda: layouts.cfgrib(with_valid_time=False),
    "era5": layouts.era5,
    "merra2": layouts.merra2,
    "dimensions in another order": lambda: layouts.ncl().transpose("lon_0", "forecast_time0", ...),
    "ensemble": lambda: xr.concat([layouts.era5(), layouts.era5() + 9], "number"),
}


def assert_true_wind(sample, times=None):
    times = valid_times() if times is None else times
    assert list(sample.frame.index) == list(times.tz_localize("UTC"))
    np.testing.assert_allclose(sample.frame["speed"], true_speed(times), atol=2e-3)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_nearest_cell_at_its_valid_times(layout, tmp_path):
    sample, _ = sampled([saved(LAYOUTS[layout](), tmp_path / "wind.nc")])
    assert_true_wind(sample)
    assert sample.height_m == 10


def test_direction_is_where_the_wind_comes_from(tmp_path):
    data = layouts.era5()
    data["u10"][:], data["v10"][:] = 3.0, 0.0
    assert set(sampled([saved(data, tmp_path / "w.nc")])[0].frame["direction"]) == {270}


def test_spin_ups_are_dropped_for_the_run_before(tmp_path):
    data = layouts.rda(steps=np.arange(7))
    data["U_GRD_L103"][::7] += 50
    assert_true_wind(sampled([saved(data, tmp_path / "w.nc")])[0])


def test_an_analysis_with_hours_one_to_five_keeps_its_analysis(tmp_path):
    steps = np.arange(6)
    sample, _ = sampled([saved(layouts.rda(steps=steps), tmp_path / "w.nc")])
    assert_true_wind(sample, valid_times(steps=steps))


def test_leads_above_six_hours_give_way_to_the_next_run(tmp_path):
    data = layouts.rda(steps=np.arange(1, 10))
    data["U_GRD_L103"] += 50 * (data["forecast_hour"] > 6)
    sample, _ = sampled([saved(data, tmp_path / "w.nc")])
    np.testing.assert_allclose(sample.frame["speed"][:24], true_speed(valid_times()), atol=2e-3)


def test_files_with_their_own_packing_and_expver_are_unpacked_and_merged(tmp_path):
    data = layouts.era5().rename(valid_time="time")
    late = data.isel(time=slice(12, None))
    is_final = late.time < late.time[6]
    mixed = xr.concat(
        [late.where(is_final), late.where(~is_final)], pd.Index([1, 5], name="expver")
    )
    paths = []
    for part, scale in ((data.isel(time=slice(12)), 5e-4), (mixed.transpose("time", ...), 7e-4)):
        packing = {"dtype": "i2", "scale_factor": scale, "add_offset": 1, "_FillValue": -32767}
        options = {"format": "NETCDF3_64BIT", "encoding": {"u10": packing, "v10": packing}}
        paths.append(saved(part, tmp_path / f"{scale}.nc", **options))
    assert_true_wind(sampled(paths)[0])


def test_final_era5_shows_over_provisional_whatever_the_order(tmp_path):
    final, early = (
        saved(data.assign_coords(expver=("valid_time", [version] * 24)), tmp_path / f"{version}.nc")
        for data, version in ((layouts.era5(), "0001"), (layouts.era5() + 9, "0005"))
    )
    assert_true_wind(sampled([final, early])[0])


def test_u_and_v_are_paired_across_files_and_a_lone_period_is_reported(tmp_path):
    data = layouts.rda()
    u = saved(data.drop_vars("V_GRD_L103"), tmp_path / "u.nc")
    v = saved(data.drop_vars("U_GRD_L103").isel(time=slice(18)), tmp_path / "v.nc")
    sample, warnings = sampled([v, u])
    assert_true_wind(sample, valid_times(RUNS[:3]))
    assert "u.nc: The v (northward) component is missing" in warnings[0]
    with pytest.raises(MissingComponentError, match=r"v \(northward\) component is missing"):
        sampled([u])


def test_packed_downloads_are_recognised_and_read(tmp_path):
    plain = saved(layouts.era5(), tmp_path / "w.nc")
    (gzipped := tmp_path / "a.gz").write_bytes(gzip.compress(plain.read_bytes()))
    with zipfile.ZipFile(zipped := tmp_path / "download.nc", "w") as archive:
        archive.writestr("README.txt", "about GRIB and netCDF")
        archive.write(plain, "../data.nc")
    with tarfile.open(tarred := tmp_path / "c.tgz", "w:gz") as archive:
        archive.add(gzipped, "inner/a.gz")
    for path in (gzipped, zipped, tarred):
        assert is_grid(path)
        assert_true_wind(sampled([path])[0])


def test_tables_and_missing_files_are_no_grids(tmp_path):
    (table := tmp_path / "t.csv.gz").write_bytes(gzip.compress(b"GRIB station,speed\n1,2\n"))
    assert not is_grid(table)
    assert not is_grid(tmp_path / "absent.nc")


@pytest.mark.parametrize(
    ("form", "lost"), [("NETCDF3_CLASSIC", 4), ("NETCDF3_64BIT", 4), ("NETCDF4", 2000)]
)
def test_a_file_that_was_cut_short_is_refused(form, lost, tmp_path):
    path = saved(layouts.wgrib2(), tmp_path / "w.nc", format=form)
    assert_true_wind(sampled([path])[0])
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match=r"w\.nc.*Download it again"):
        sampled([path])


@pytest.mark.parametrize(
    ("times", "reason"),
    [
        (pd.date_range("2011-01-01", periods=5, freq="MS"), "monthly means"),
        (valid_times(pd.date_range("2011-01-01", periods=3, freq="MS"), range(24)), "monthly"),
        (pd.date_range("2011-01-01", periods=9, freq="D"), "24 hours"),
    ],
)
def test_monthly_and_daily_means_are_refused_with_the_reason(times, reason, tmp_path):
    with pytest.raises(InputError, match=reason):
        sampled([saved(layouts.era5(times), tmp_path / "w.nc")])


@pytest.mark.parametrize(
    "names", [("u10n", "v10n"), ("U850", "V850"), ("U_GRD_L104", "V_GRD_L104")]
)
def test_other_winds_are_not_taken_for_the_wind_near_the_ground(names, tmp_path):
    with pytest.raises(InputError, match=f"no wind near the ground.*{names[0]}"):
        sampled([saved(layouts.era5(names=names), tmp_path / "w.nc")])


def test_units_are_converted_and_an_unknown_one_is_refused(tmp_path):
    data = layouts.era5()
    data["t2m"] = xr.full_like(data["u10"], 283.15).assign_attrs(units="K")
    data["sp"] = xr.full_like(data["u10"], 98_000).assign_attrs(units="Pa")
    data["u10"].attrs["units"] = data["v10"].attrs["units"] = "knots"
    row = sampled([saved(data, tmp_path / "knots.nc")])[0].frame.iloc[0]
    expected = [true_speed(valid_times())[0] * 1852 / 3600, 10, 980]
    assert list(row[["speed", "temperature", "pressure"]]) == pytest.approx(expected, abs=1e-3)
    data["u10"].attrs["units"] = "beaufort"
    with pytest.raises(InputError, match="'beaufort', is not known"):
        sampled([saved(data, tmp_path / "odd.nc")])


def test_fill_values_declared_or_not_give_no_row(tmp_path):
    data = layouts.era5()
    data["u10"][2], data["v10"][5] = np.nan, 9999
    sample, _ = sampled([saved(data, tmp_path / "w.nc")])
    assert_true_wind(sample, valid_times().delete([2, 5]))
    assert sample.warnings == ("The cell has no value at 2 of the times",)


def test_a_time_origin_with_an_offset_is_turned_to_utc(tmp_path):
    data = layouts.rda()
    data["time"].attrs["units"] = "hours since 2010-12-30 02:00:00 +2:00"
    assert_true_wind(sampled([saved(data, tmp_path / "w.nc")])[0])


def test_a_single_point_with_scalar_coordinates_is_read(tmp_path):
    point = layouts.era5().isel(latitude=2, longitude=2)
    assert_true_wind(sampled([saved(point, tmp_path / "w.nc")])[0])

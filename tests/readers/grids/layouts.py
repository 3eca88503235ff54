"""Small simulated files in the layouts of each download route, whose every value is known."""

import numpy as np
import pandas as pd
import xarray as xr

from readers.grids.catalogue import open_grids
from readers.grids.choices import Chooser, Target
from readers.grids.sampling import samples
from readers.grids.winds import products
from wind.stations import Station

STATION = Station("cape", lat=-33.9, lon=-1.1)
RUNS = pd.date_range("2010-12-30", periods=4, freq="6h")
STEPS = np.arange(1, 7)
# Rows run north to south and columns over Greenwich, in 0..360, as in a cut from NCEP's grid.
LATS = np.array([-33.0, -33.5, -34.0, -34.5])
LONS = np.array([358.0, 358.5, 359.0, 359.5, 0.0, 0.5])
CELL = (-34.0, -1.0)


def true_wind(times, lats, lons):
    """Return u and v by (time, row, column). Each hour and each cell has its own value."""
    hours = ((pd.DatetimeIndex(times) - RUNS[0]) / pd.Timedelta("1h")).to_numpy()[:, None, None]
    north = np.asarray(lats)[None, :, None] + 34
    east = (np.asarray(lons)[None, None, :] + 180) % 360 - 180
    return 3 + 0.1 * hours + north + 0 * east, -4 + 0.05 * hours + east + 0 * north


def true_speed(times, cell=CELL):
    return np.hypot(
        *true_wind(pd.DatetimeIndex(times).tz_localize(None), *np.array(cell)[:, None])
    )[:, 0, 0]


def valid_times(runs=RUNS, steps=STEPS):
    return pd.DatetimeIndex([run + pd.Timedelta(hours=int(step)) for run in runs for step in steps])


def hours_since(times, origin, dtype="f8"):
    hours = ((times - pd.Timestamp(origin[:19])) / pd.Timedelta("1h")).to_numpy().astype(dtype)
    return hours, {"units": f"hours since {origin}"}


def _dataset(names, dims, shape, coords, times, lats=LATS, lons=LONS, **attrs):
    """`dims` end with latitude and longitude; `shape` is that of the ones before."""
    plane = {
        dims[-2]: (dims[-2], lats.astype("f4"), {"units": "degree_north"}),
        dims[-1]: (dims[-1], lons.astype("f4"), {"units": "degree_east"}),
    }
    parts = (x.reshape(*shape, len(lats), len(lons)) for x in true_wind(times, lats, lons))
    variables = {
        name: (dims, part.astype("f4"), {"units": "m s-1", **attrs})
        for name, part in zip(names, parts, strict=True)
    }
    return xr.Dataset(variables, {**plane, **coords})


def rda(runs=RUNS, steps=STEPS, time="time", **grid):
    times = valid_times(runs, steps)
    coords = {
        time: (time, *hours_since(times, "2010-12-30 00:00:00.0 +0:00", "f4")),
        "level0": ("level0", [10.0], {"units": "m"}),
    }
    dims = (time, "level0", "lat", "lon")
    data = _dataset(("U_GRD_L103", "V_GRD_L103"), dims, (-1, 1), coords, times, **grid)
    return data.assign(forecast_hour=(time, np.tile(steps, len(runs)), {"units": "hours"}))


def thredds(case=str.lower):
    times = valid_times()
    origin = "2010-12-30T00:00:00Z"
    coords = {
        "time1": ("time1", *hours_since(times, origin)),
        "reftime": ("time1", *hours_since(RUNS.repeat(6), origin)),
        "height_above_ground2": ("height_above_ground2", [10.0], {"units": "m"}),
    }
    names = [f"{case(part)}-component_of_wind_height_above_ground" for part in "uv"]
    return _dataset(names, ("time1", "height_above_ground2", "lat", "lon"), (-1, 1), coords, times)


def wgrib2():
    names, times = ("UGRD_10maboveground", "VGRD_10maboveground"), valid_times()
    return _dataset(names, ("time", "latitude", "longitude"), (-1,), {"time": times}, times)


def ncl():
    run, lead = "initial_time0_hours", "forecast_time0"
    coords = {
        run: (run, *hours_since(RUNS, "1800-01-01 00:00")),
        lead: (lead, STEPS, {"units": "hours"}),
    }
    return _dataset(
        ("UGRD_P0_L103_GGA0", "VGRD_P0_L103_GGA0"), (run, lead, "lat_0", "lon_0"), (4, 6), coords,
        valid_times(), level=np.float32(10), level_type="Specified height level above ground (m)",
    )  # fmt: skip


def cfgrib(with_valid_time=True):
    coords = {"time": RUNS, "step": pd.to_timedelta(STEPS, "h"), "heightAboveGround": 10.0}
    dims = ("time", "step", "latitude", "longitude")
    data = _dataset(("u10", "v10"), dims, (4, 6), coords, valid_times())
    return data.assign_coords(valid_time=data.time + data.step) if with_valid_time else data


def era5(times=None, names=("u10", "v10")):
    times = valid_times() if times is None else times
    dims = ("valid_time", "latitude", "longitude")
    data = _dataset(names, dims, (-1,), {"valid_time": times, "number": 0}, times)
    return data.assign_attrs(GRIB_centre="ecmf")


def merra2():
    times = valid_times()
    coords = {"time": times + pd.Timedelta("30min")}
    grid = {"lats": LATS[::-1], "lons": (LONS + 180) % 360 - 180}
    return _dataset(("U10M", "V10M"), ("time", "lat", "lon"), (-1,), coords, times, **grid)


def land_mask(name, land, lats=LATS, lons=LONS):
    return xr.Dataset({name: (("lat", "lon"), np.asarray(land, "f4"))}, {"lat": lats, "lon": lons})


def saved(data, path, **options):
    data.to_netcdf(path, **options)
    return path


def sampled(paths, station=STATION, height_m=None, with_neighbours=False, **target):
    """Return a station's sample from files of one product, and the warnings about the files."""
    with open_grids(paths) as catalogue:
        (product,), warnings = products(catalogue)
        choice = Chooser(product, height_m, use_mask=True).choose(Target(station, **target))
        (sample,) = samples(
            product, {station.id: choice}, catalogue.workspace, with_neighbours=with_neighbours
        )
        return sample, [*warnings, *product.warnings]

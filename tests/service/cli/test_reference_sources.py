"""Which reference a download joins, on simulated files in the layouts of each route."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sqlalchemy import text

from service.app import create_app
from service.pipeline.operations.jobs import list_jobs
from service.store.references.series import list_references, read_reference
from tests.service.samples import as_csv, wind, write
from tests.service.scheduler.watched import configure, drop

ECMWF = {"GRIB_centre": "ecmf"}
HOURS = pd.date_range("2021-03-01", periods=24, freq="h")


@pytest.fixture(autouse=True)
def _station(windkeep):
    windkeep("station", "set", "hill", "--lat", "48", "--lon", "10")


def grid(path, spacing, values, about=ECMWF, times=HOURS, size=3, **attributes):
    """`values` is a speed from the west, or each variable's value and unit."""
    if not isinstance(values, dict):
        values = {"u10": (values, "m s**-1"), "v10": (0, "m s**-1")}
    offsets, dims = spacing * (np.arange(size) - size // 2), ("valid_time", "latitude", "longitude")
    shape = len(times), size, size
    variables = {
        name: (dims, np.full(shape, value, "f4"), {"units": unit, **attributes})
        for name, (value, unit) in values.items()
    }
    coordinates = dict(zip(dims, (times, 48 - offsets, 10 + offsets), strict=True))
    path.parent.mkdir(parents=True, exist_ok=True)
    xr.Dataset(variables, coordinates, about).to_netcdf(path)
    return path


def held(store, column="speed"):
    with store.read() as connection:
        names = [reference.name for reference in list_references(connection)]
        frames = {name: read_reference(connection, "hill", name).frame for name in names}
    return {name: sorted({round(x, 2) for x in frame[column]}) for name, frame in frames.items()}


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("about", "other", "names"),
    [
        (ECMWF, {"spacing": 0.1}, ("era5", "era5-land")),
        (ECMWF, {"spacing": 0.25, "name": "ERA5_Land_2021.nc"}, ("era5", "era5-land")),
        (ECMWF, {"spacing": 0, "size": 1, "GRIB_iDirectionIncrementInDegrees": 0.1},
         ("era5", "era5-land")),
        (ECMWF, {"spacing": 1.0}, ("era5", "era5-1deg")),
        (ECMWF, {"spacing": 0.5, "about": {}}, ("era5", "reanalysis")),
        ({}, {"spacing": 0.5, "about": {}}, ("reanalysis", "reanalysis-0.5deg")),
        ({"title": "NMC reanalysis"}, {"spacing": 0.25, "about": {"title": "NCEP/DOE AMIP-II"}},
         ("ncep", "ncep2")),
    ],
)  # fmt: skip
def test_two_products_or_resolutions_are_two_references(
    windkeep, store, tmp_path, about, other, names, together
):
    other = dict(other)
    second = grid(tmp_path / other.pop("name", "b.nc"), values=4, **other)
    first = grid(tmp_path / "a.nc", 0.25, 6, about)
    for paths in [[second, first]] if together else [[first], [second], [second], [first]]:
        windkeep("reference", "add", *paths)
    assert held(store) == dict(zip(names, ([6], [4]), strict=True))


def test_each_product_keeps_its_own_temperature(windkeep, store, tmp_path):
    for name, spacing, kelvin in (("a", 0.25, 283.15), ("b", 0.1, 293.15), ("c", 1, 303.15)):
        grid(tmp_path / "in" / f"{name}-wind.nc", spacing, 5)
        grid(tmp_path / "in" / f"{name}-air.nc", spacing, {"t2m": (kelvin, "K")})
    windkeep("reference", "add", tmp_path / "in")
    assert held(store, "temperature") == {"era5": [10], "era5-land": [20], "era5-1deg": [30]}


def test_a_name_joins_resolutions_with_a_warning_and_never_products(windkeep, store, tmp_path):
    add, later = ("reference", "add", "--name", "mine"), HOURS + pd.Timedelta(days=1)
    windkeep(*add, grid(tmp_path / "a.nc", 0.25, 6))
    assert "level may step" in windkeep(*add, grid(tmp_path / "b.nc", 1, 5, times=later)).err
    assert "from era5-land" in windkeep(*add, grid(tmp_path / "c.nc", 0.1, 4), status=1).err
    assert held(store) == {"mine": [5, 6]}


def test_era5_land_that_was_stored_as_era5_is_extended_only_by_name(windkeep, store, tmp_path):
    windkeep("reference", "add", grid(tmp_path / "a.nc", 0.25, 6))
    with store.write() as connection:
        as_released = "replace(about::jsonb::text, 'grids of 0.25°', 'grids')::jsonb"
        connection.execute(text(f"UPDATE windkeep.series SET about = {as_released}"))
    land = grid(tmp_path / "b.nc", 0.1, 4, times=HOURS + pd.Timedelta(days=1))
    assert "kept apart from 'era5'" in windkeep("reference", "add", land).err
    windkeep("reference", "add", land, "--name", "era5")
    assert held(store) == {"era5": [4, 6], "era5-land": [4]}


@pytest.mark.parametrize(
    ("names", "height_m"),
    [
        ("VAR_10U VAR_10V VAR_2T SP", 10),
        ("VAR_100U VAR_100V VAR_2T SP", 100),
        ("10U_GDS0_SFC 10V_GDS0_SFC 2T_GDS0_SFC SP_GDS0_SFC", 10),
        (
            "100_metre_U_wind_component_surface 100_metre_V_wind_component_surface "
            "2_metre_temperature_surface Surface_pressure_surface",
            100,
        ),
    ],
)
def test_era5_from_ncar_reads_whole(windkeep, store, tmp_path, names, height_m):
    values = (6, "m s**-1"), (8, "m s**-1"), (278.15, "K"), (95_000, "Pa")
    others = {"VAR_2D": (250, "K"), "VAR_10FG": (30, "m s**-1"), "MSL": (101_000, "Pa")}
    for name, value in (*zip(names.split(), values, strict=True), *others.items()):
        grid(tmp_path / "in" / f"{name}.nc", 0.25, {name: value}, {"DATA_SOURCE": "ECMWF"})
    [added] = windkeep("reference", "add", tmp_path / "in", "--json").json["added"]
    assert (added["name"], added["height_m"]) == ("era5", height_m)
    found = [held(store, column)["era5"] for column in ("speed", "temperature", "pressure")]
    assert found == [[10], [5], [950]]


@pytest.mark.parametrize("suffix", ["csv", "nc"])
@pytest.mark.parametrize("groups", ["d2m,t2m sp,tp u10,v10", "u10,skt,v10,fg10,msl,t2m,sp,sst"])
def test_a_cds_time_series_reads_whole(windkeep, store, tmp_path, groups, suffix):
    values = {"u10": (6, "m s**-1"), "v10": (8, "m s**-1"), "t2m": (278.15, "K")}
    values |= {"sp": (95_000, "Pa"), "msl": (101_000, "Pa"), "tp": (0, "m"), "fg10": (30, "m/s")}
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for number, group in enumerate(groups.split()):
            own = {name: values.get(name, (250, "K")) for name in group.split(",")}
            path = tmp_path / f"reanalysis-era5-land-timeseries-{number}.{suffix}"
            point = xr.load_dataset(grid(tmp_path / "cell.nc", 0, own, size=1)).squeeze()
            if suffix == "nc":
                point.to_netcdf(path)
            else:
                point.to_dataframe()[[*own, "latitude", "longitude"]].to_csv(path)
            archive.write(path, path.name)
    done = windkeep("reference", "add", tmp_path / "download.zip")
    assert "assumed" not in done.out + done.err
    assert "no time zone" not in done.out + done.err
    found = [[*held(store, column).values()] for column in ("speed", "temperature", "pressure")]
    assert found == [[[10]], [[5]], [[950]]]


def test_other_values_for_stored_hours_are_counted_by_the_command(windkeep, store, tmp_path):
    first = grid(tmp_path / "a.nc", 0.25, 6)
    for _ in range(2):
        assert windkeep("reference", "add", first, "--json").json["added"][0]["replaced"] == 0
    calm = grid(tmp_path / "b.nc", 0.25, 0, times=HOURS + pd.Timedelta(hours=19))
    said = windkeep("reference", "add", calm).err
    assert "5 stored times of reference 'era5' got other values" in said
    assert "by up to 6.00 m/s" in said
    with store.read() as connection:
        assert read_reference(connection, "hill").frame["direction"].count() == 19

    frame, add = wind(100), ("reference", "add", "--name", "point")
    windkeep(*add, write(tmp_path / "all.csv", frame))
    parts = [write(tmp_path / f"{at}.csv", frame[at : at + 7] + 1) for at in (0, 50)]
    [added] = windkeep(*add, *parts, "--json").json["added"]
    assert (added["replaced"], added["largest_change_ms"]) == (14, pytest.approx(1))
    assert [warning[:15] for warning in added["warnings"]] == ["14 stored times"]


def test_other_values_for_stored_hours_are_counted_by_the_route_and_the_inbox(windkeep, store):
    client, frame = create_app(store, public=False).test_client(), wind(100)
    for part in (frame, frame[:3] + 1):
        form = {"file": (io.BytesIO(as_csv(part)), "a.csv"), "name": "point"}
        [added] = client.post("/api/v1/stations/hill/references", data=form).json["added"]
    assert added["replaced"] == 3
    configure(store)
    drop(store, "hill/reference/point/b.csv", frame[10:14] + 1)
    for name, speed in (("a.nc", 6), ("b.nc", 7)):
        grid(store.home / "inbox" / name, 0.25, speed)
        windkeep("sync")
    assert "4 stored times" in list_jobs(store, kind="ingest")[0].message
    assert "24 stored times" in list_jobs(store, kind="grids")[0].message

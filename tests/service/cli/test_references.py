"""The commands, on simulated files. Expected speeds come from `layouts.true_wind`."""

import numpy as np
import pandas as pd
import pytest

from service.pipeline.stations.description import state_station
from service.store.references.series import list_references, read_reference
from tests.readers.grids import layouts
from tests.readers.grids.gribs import T382, T574, wind_grib
from tests.readers.grids.layouts import RUNS, saved, true_speed, valid_times


@pytest.fixture
def cape(store):
    with store.write() as connection:
        state_station(connection, "cape", {"lat": -33.9, "lon": -1.1})


def stored(store, station="cape", name=None):
    with store.read() as connection:
        return read_reference(connection, station, name)


def names(store):
    with store.read() as connection:
        return [(held.station, held.name) for held in list_references(connection)]


def table(path, start, speed):
    times = pd.date_range(start, periods=48, freq="h")
    path.parent.mkdir(exist_ok=True)
    wind = {"time": times, "speed": speed + np.arange(48) / 100, "direction": 200}
    pd.DataFrame(wind).to_csv(path, index=False)
    return path


def test_grids_go_to_every_station_they_cover_and_the_rest_are_told_why(
    windkeep, store, cape, tmp_path
):
    with store.write() as connection:
        state_station(connection, "east", {"lat": -33.1, "lon": 0.4})
        state_station(connection, "far", {"lat": 50.0, "lon": 0.0})
        state_station(connection, "lost", {})
    path = saved(layouts.rda(), tmp_path / "w.nc")
    done = windkeep("reference", "add", path)
    assert names(store) == [("cape", "cfsr"), ("east", "cfsr")]
    east = stored(store, "east").frame["speed"]
    np.testing.assert_allclose(east, true_speed(valid_times(), (-33, 0.5)), atol=1e-4)
    assert "cape: Cell at 34.000° S, 1.000° W, 14.4 km from the station" in done.out
    assert "far at latitude 50" in done.err
    assert "lost has no position" in done.err
    assert (
        "outside the grid" in windkeep("reference", "add", path, "--station", "far", status=1).err
    )
    again = windkeep("reference", "add", path, "--json").json
    assert [entry["changed"] for entry in again["added"]] == [False, False]


def test_months_that_arrive_one_by_one_make_one_series_with_its_gap_and_seam(
    windkeep, store, cape, tmp_path
):
    runs = pd.date_range("2010-12-31 12:00", periods=4, freq="6h")
    windkeep("reference", "add", wind_grib(tmp_path / "a.grb2", runs[:2], grid=T382))
    late = windkeep("reference", "add", wind_grib(tmp_path / "c.grb2", runs[3:], grid=T574))
    assert "missing 6 times in 1 gap, from 2011-01-01 01:00 to 2011-01-01 07:00" in late.err
    filled = windkeep("reference", "add", wind_grib(tmp_path / "b.grb2", runs[2:3], grid=T574))
    assert "missing" not in filled.err
    assert "changes at 2011-01-01T01:00:00Z" in filled.err
    assert stored(store).seams == (pd.Timestamp("2011-01-01T01:00Z"),)
    assert len(stored(store).frame) == 24


def test_later_months_keep_the_land_cell_without_the_mask(windkeep, store, cape, tmp_path):
    mask = saved(
        layouts.land_mask("LAND_L1", np.tile([0, 0, 0, 0, 1, 1], (4, 1))), tmp_path / "m.nc"
    )
    windkeep("reference", "add", mask, saved(layouts.rda(RUNS[:2]), tmp_path / "a.nc"))
    windkeep("reference", "add", saved(layouts.rda(RUNS[2:]), tmp_path / "b.nc"))
    on_land = true_speed(valid_times(), (-34, 0))
    np.testing.assert_allclose(stored(store).frame["speed"], on_land, atol=1e-4)
    windkeep("reference", "add", tmp_path, "--ignore-land-mask")
    np.testing.assert_allclose(stored(store).frame["speed"], true_speed(valid_times()), atol=1e-4)
    assert stored(store).seams == ()


def test_two_reanalyses_become_two_references_and_never_one(windkeep, store, cape, tmp_path):
    era5, merra2 = (
        saved(make(), tmp_path / f"{i}.nc") for i, make in enumerate((layouts.era5, layouts.merra2))
    )
    assert "several" in windkeep("reference", "add", era5, merra2, "--name", "x", status=1).err
    windkeep("reference", "add", era5, merra2, "--neighbours")
    assert names(store) == [("cape", "era5"), ("cape", "merra2")]
    assert {"u_n", "v_w"} < set(stored(store).frame)
    assert "is from era5" in windkeep("reference", "add", merra2, "--name", "era5", status=1).err
    windkeep("reference", "remove", "cape", "era5")
    assert [r["name"] for r in windkeep("reference", "list", "--json").json] == ["merra2"]


def test_one_bad_file_stores_nothing(windkeep, store, cape, tmp_path):
    good = saved(layouts.era5(), tmp_path / "w.nc")
    (page := tmp_path / "failed.nc").write_text("<html>Please log in</html>")
    assert "No netCDF or GRIB" in windkeep("reference", "add", good, page, status=1).err
    windkeep("reference", "add", good, tmp_path / "absent.csv", status=1)
    assert names(store) == []


def test_monthly_tables_of_one_source_join_and_another_source_stays_apart(
    windkeep, store, tmp_path
):
    july, august = (table(tmp_path / f"era5_2019-0{m}.csv", f"2019-0{m}", 5) for m in (7, 8))
    windkeep("reference", "add", july, august, "--station", "new")
    assert names(store) == [("new", "era5")]
    assert len(stored(store, "new").frame) == 96
    other = table(tmp_path / "elsewhere" / "era5.csv", "2019-07", 7)
    assert "differ from these by 2.00 m/s" in windkeep("reference", "add", other, status=1).err
    windkeep("reference", "add", other, "--name", "other", "--height", 100)
    assert stored(store, "new", "other").height_m == 100

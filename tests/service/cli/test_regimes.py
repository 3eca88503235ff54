"""The command from files to results, on simulated weather whose states and groups are planted."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sklearn.metrics import adjusted_rand_score

from service.demo.fields import write_fields
from service.pipeline.regimes.stored import stored_regimes
from service.pipeline.stations.description import state_station
from service.store.correction import replace_corrected
from tests.regimes.planted import GRID, weather
from wind.errors import NotFoundError

# Four states over 2010 and 2011, and three groups that couple to them in different ways.
PLANTED = weather(count=4, step_hours=6, days=600)
COUPLINGS = np.array([[0.9, 0.9, 0.8, 0.8], [0.8, 0.2, 0.7, 0.2], [0.1, 0.3, 0.0, 0.4]])
QUICK = ("--rows", 2, "--cols", 2, "--iterations", 100)


@pytest.fixture(autouse=True)
def _one_other_size(monkeypatch):
    monkeypatch.setattr("regimes.robustness._SIZES", ((1, 2),))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_fields(PLANTED.field, tmp_path_factory.mktemp("fields"))


def add_station(store, station, group, seed, **place):
    place = {"lat": -36.0 + seed, "lon": 14.0 + 2 * seed, **place}
    wind = PLANTED.station_wind(place["lat"] or -30, place["lon"], COUPLINGS[group], seed)
    with store.write() as connection:
        state_station(connection, station, place)
        replace_corrected(connection, station, wind)


def test_planted_states_and_groups_come_out_in_the_files_and_on_the_page(
    windkeep, store, files, tmp_path, page
):
    for n in range(9):
        add_station(store, f"s{n}", n % 3, n, name="<b>Cape</b> %{x}")
    add_station(store, "nowhere", 0, 1, lat=None)
    add_station(store, "far", 0, 1, lat=60.0)
    done = windkeep("regimes", *files, *QUICK, "--out", tmp_path)
    states, regions = (pd.read_csv(tmp_path / name) for name in ("states.csv", "regions.csv"))
    assert states["time"][1] == "2010-01-01T06:00:00Z"
    assert adjusted_rand_score(PLANTED.states, states["state"]) > 0.95
    assert list(regions["region"]) == [1, 2, 3] * 3
    planted_of = pd.Series(PLANTED.states).groupby(states["state"]).median().astype(int)
    coupling = pd.read_csv(tmp_path / "coupling.csv", index_col="station")
    np.testing.assert_allclose(coupling[:3], COUPLINGS[:, planted_of], atol=0.12)
    assert "geostrophic" in done.out
    assert "no position): nowhere" in done.err
    assert "outside the field): far" in done.err

    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("html[data-figures=drawn]")
    assert page.locator("#states .contour").count() == 4
    rose_titles = page.locator("#coupling .annotation-text")
    assert f"r {coupling.loc['s0', 'state_1']:.2f}" in rose_titles.first.text_content()
    page.locator(".updatemenu-header").click()
    page.locator(".updatemenu-dropdown-button", has_text="s2 <b>Cape</b> %{x}").click()
    rose_titles.filter(has_text=f"1 · r {coupling.loc['s2', 'state_1']:.2f}").wait_for()


def test_later_fields_are_assigned_to_the_stored_map_which_stays_as_it_was(
    windkeep, store, files, tmp_path
):
    with pytest.raises(NotFoundError, match="windkeep regimes"):
        stored_regimes(store)
    fitted = windkeep("regimes", files[0], *QUICK, "--json").json
    assert fitted["regions"] == []
    later = windkeep("regimes", files[1], "--assign", "--json", "--out", tmp_path).json
    assert later == stored_regimes(store).document
    assert [s["mean_field"] for s in later["states"]] == [s["mean_field"] for s in fitted["states"]]
    assert adjusted_rand_score(PLANTED.states, pd.read_csv(tmp_path / "states.csv")["state"]) > 0.95
    windkeep("regimes", files[1], "--assign", "--rows", 5, status=2)
    assert not later["stale"]
    add_station(store, "new", 0, 1)
    assert stored_regimes(store).document["changed_stations"] == ["new"]


def test_the_files_own_wind_and_pressure_are_used_when_given(windkeep, store, files, tmp_path):
    add_station(store, "s", 2, 4)
    speed = PLANTED.station_wind(-32, 22, COUPLINGS[2], 4)["speed"].to_numpy()
    data = xr.load_dataset(files[0])
    u = xr.zeros_like(data["hgt"])
    u.loc[{"lat": -32, "lon": 22}] = speed[: data.sizes["time"], None]
    more = {
        "z": (9.80665 * data["hgt"]).assign_attrs(units="m**2 s**-2"),
        "u": u.assign_attrs(units="m s**-1"),
        "v": (0 * u).assign_attrs(units="m s**-1"),
        "msl": (101_300 + 0 * u.isel(level=0, drop=True)).assign_attrs(units="Pa"),
    }
    xr.Dataset(more).to_netcdf(tmp_path / "era5.nc")
    found = windkeep("regimes", tmp_path / "era5.nc", *QUICK, "--area=-36,-24,14,30", "--json").json
    assert found["wind_aloft"] == "files"
    assert found["stations"][0]["correlations"] == pytest.approx([1] * 4, abs=1e-5)
    assert np.shape(found["states"][0]["mean_mslp"]) == (7, 9)
    assert np.unique(found["states"][0]["mean_mslp"]).tolist() == [1013]
    assert np.mean(found["states"][0]["mean_field"]) == pytest.approx(1500, abs=150)


def test_bad_input_gets_a_clear_message_and_stores_nothing(windkeep, store, files, tmp_path):
    data = xr.load_dataset(files[1])
    data.assign_coords(lon=GRID.lons + 0.5).to_netcdf(shifted := tmp_path / "shifted.nc")
    data.where(data.lat > -38).to_netcdf(holed := tmp_path / "holed.nc")
    add_station(store, "only", 0, 1)
    for words, message in [
        ((files[0], "--level", 500), "no geopotential height at 500 hPa. Found: hgt (850 hPa)"),
        ((files[0], "--variable", "vorticity"), "no variable 'vorticity'"),
        ((files[0], shifted), "different grids"),
        ((holed,), "has holes"),
        ((files[0], "--end", "2010-01-02"), "Too few times: 4"),
        ((files[0], "--start", "2020"), "no time in that period"),
        ((files[0], "--area", "40,50,0,10"), "holds no point"),
        ((files[0], "--regions", 3), "Too few stations: 1"),
    ]:
        assert message in windkeep("regimes", *words, status=1).err
    with pytest.raises(NotFoundError):
        stored_regimes(store)


def test_the_iberian_stations_fall_into_six_compact_regions(windkeep, shared_data):
    iberia = shared_data / "iberia"
    windkeep("ingest", iberia / "wind.csv.gz")
    windkeep("station", "import", iberia / "stations.csv")
    found = windkeep("regimes", iberia / "hgt850.nc", "--regions", 6, "--json").json
    # k-means with twelve centres explains 79.2 %; regions by chance would give a ratio of 1.
    assert found["explained_variance"] >= 0.78
    assert sum(len(region["stations"]) for region in found["regions"]) == 69
    assert found["clustering"]["distance_ratio"] <= 0.9

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from readers.grids.cells import cells_around
from readers.grids.choices import NotCoveredError
from readers.grids.layers import ordered_axes
from readers.grids.spill import Spill
from readers.grids.winds import MissingComponentError
from tests.readers.grids import layouts
from tests.readers.grids.layouts import land_mask, sampled, saved, true_wind, valid_times
from wind.errors import InputError
from wind.geography import distance_km
from wind.stations import Station

EAST_IS_LAND = np.tile([0, 0, 0, 0, 1, 1], (4, 1))


@pytest.fixture
def wind(tmp_path):
    return saved(layouts.era5(), tmp_path / "wind.nc")


@pytest.mark.parametrize(
    "name",
    [
        "LAND_L1", "LAND_L1_Avg", "Land_cover_0__sea_1__land_surface", "LAND_surface",
        "LAND_P0_L1_GGA0", "lsm", "FRLAND",
    ],
)  # fmt: skip
def test_a_mask_by_any_of_its_names_gives_the_nearest_land_cell(name, wind, tmp_path):
    (stretch,) = sampled([wind, saved(land_mask(name, EAST_IS_LAND), tmp_path / "m.nc")])[
        0
    ].stretches
    assert (stretch.lat, stretch.lon, stretch.reason) == (-34, 0, "the nearest land cell")
    # 1.1° of longitude at 34° S is 101.5 km, and 0.1° of latitude is 11.1 km.
    assert stretch.distance_km == pytest.approx(102.1, abs=0.2)


def test_a_station_far_from_land_keeps_its_own_cell_with_a_warning(wind, tmp_path):
    sample, _ = sampled([wind, saved(land_mask("lsm", 0 * EAST_IS_LAND), tmp_path / "m.nc")])
    assert sample.stretches[0].lon == -1
    assert "no land" in sample.warnings[0]


def test_later_files_without_the_mask_keep_to_the_cell_in_use(wind):
    assert sampled([wind], held_cells=((-34.0, 0.0),))[0].stretches[0].lon == 0


def test_a_mask_alone_asks_for_the_wind(tmp_path):
    with pytest.raises(MissingComponentError, match="land mask and no wind"):
        sampled([saved(land_mask("lsm", EAST_IS_LAND), tmp_path / "m.nc")])


@pytest.mark.parametrize(
    ("wishes", "height"),
    [({}, 10), ({"anemometer_m": 80}, 100), ({"anemometer_m": 80, "height_m": 10}, 10)],
)
def test_the_height_is_the_one_asked_for_else_the_anemometers_else_ten(wishes, height, tmp_path):
    data = layouts.era5().merge(2 * layouts.era5(names=("u100", "v100")), compat="override")
    sample, _ = sampled([saved(data, tmp_path / "w.nc")], **wishes)
    assert sample.height_m == height
    expected = layouts.true_speed(valid_times()) * (2 if height == 100 else 1)
    np.testing.assert_allclose(sample.frame["speed"], expected, atol=1e-3)


def test_a_height_that_the_files_lack_is_refused(wind):
    with pytest.raises(InputError, match=r"no wind at 50 m.*at 10 m"):
        sampled([wind], height_m=50)


@pytest.mark.parametrize(
    ("station", "reason"),
    [(Station("a"), "has no position"), (Station("a", lat=-33.9, lon=0.9), "outside the grid")],
)
def test_a_station_that_cannot_be_placed_is_told_why(station, reason, wind):
    with pytest.raises(NotCoveredError, match=reason):
        sampled([wind], station)


def test_files_of_another_area_do_not_hide_the_stations_own(wind, tmp_path):
    elsewhere = layouts.era5().assign_coords(latitude=layouts.LATS + 70)
    assert len(sampled([wind, saved(elsewhere, tmp_path / "z.nc")])[0].frame) == 24


def test_a_later_download_for_a_nearby_mast_does_not_replace_the_nearer_cell(tmp_path):
    own = saved(layouts.era5().isel(latitude=[2], longitude=[2]), tmp_path / "own.nc")
    nearby = layouts.era5().isel(latitude=[2], longitude=[1], valid_time=slice(6, None))
    other = saved(nearby.assign_coords(longitude=[358.7]), tmp_path / "other.nc")
    assert [stretch.lon for stretch in sampled([own, other])[0].stretches] == [-1]


def test_neighbours_lie_to_the_side_that_they_are_named_for(wind):
    row = sampled([wind], with_neighbours=True)[0].frame.iloc[0]
    places = {"n": (-33.5, -1), "e": (-34, -0.5), "s": (-34.5, -1), "w": (-34, -1.5)}
    for side, (lat, lon) in places.items():
        expected = np.ravel(true_wind(valid_times()[:1], [lat], [lon]))
        assert [row[f"u_{side}"], row[f"v_{side}"]] == pytest.approx(expected)


@given(st.integers(-360, 359), st.sampled_from([3, 40, 180]), st.floats(0, 1), st.floats(-59, 59))
def test_the_first_cell_is_the_nearest_wherever_the_grid_starts(west, count, across, lat):
    lats, lons = np.arange(60.0, -61, -2), (west + 2.0 * np.arange(count)) % 360
    lon = (west + across * 2 * (count - 1) + 180) % 360 - 180
    axes = ordered_axes(lats, lons)
    cell = cells_around(axes.grid, lat, lon)[0]
    row, column = axes.in_file(np.array([cell.number]))
    least = distance_km(lat, lon, lats[:, None], lons).min()
    assert distance_km(lat, lon, lats[row], lons[column]) == pytest.approx(least, abs=1e-3)


def test_a_spill_returns_the_columns_of_uneven_blocks(tmp_path):
    table, spill = np.arange(30, dtype="f4").reshape(10, 3), Spill(tmp_path)
    for block in np.split(table, [1, 7]):
        spill.append(block)
    assert [list(spill.column(i)) for i in range(3)] == table.T.tolist()

"""Expected values come from `true_wind`, from which the simulated files are written."""

import eccodes
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from readers.grids.grib_messages import records_of
from readers.grids.winds import MissingComponentError
from tests.readers.grids.gribs import T382, T574, gaussian_cut, message, wind_grib
from tests.readers.grids.layouts import RUNS, STATION, sampled, true_speed, valid_times
from wind.errors import InputError


def nearest(grid):
    lats, lons = gaussian_cut(grid)
    return lats[np.abs(lats - STATION.lat).argmin()], lons[np.abs(lons - 358.9).argmin()] - 360


@pytest.mark.parametrize(
    "manner", [{}, {"together": True}, {"steps": range(7)}, {"packingType": "grid_jpeg"}]
)
def test_a_run_at_midnight_with_steps_one_to_six_gives_one_to_six_o_clock(manner, tmp_path):
    sample, _ = sampled([wind_grib(tmp_path / "wnd10m.grb2", RUNS[:1], **manner)])
    assert list(sample.frame.index.hour) == [1, 2, 3, 4, 5, 6]
    expected = true_speed(valid_times(RUNS[:1]), nearest(T382))
    np.testing.assert_allclose(sample.frame["speed"], expected, atol=1e-3)


def test_a_file_with_u_alone_asks_for_v(tmp_path):
    with pytest.raises(MissingComponentError, match=r"v \(northward\)"):
        sampled([wind_grib(tmp_path / "u.grb2", RUNS[:1], parts="u")])


def test_nothing_is_written_beside_a_file_in_a_read_only_folder(tmp_path):
    path = wind_grib(tmp_path / "w.grb2", RUNS[:1])
    tmp_path.chmod(0o555)
    assert len(sampled([tmp_path])[0].frame) == 6
    assert list(tmp_path.iterdir()) == [path]


def test_each_side_of_the_change_of_grid_has_its_own_cell(tmp_path):
    old = wind_grib(tmp_path / "gdas.grb2", RUNS[:2], grid=T382)
    new = wind_grib(tmp_path / "cdas1.grb2", RUNS[1:3], grid=T574)
    sample, _ = sampled([new, old])
    before, after = valid_times(RUNS[:1]), valid_times(RUNS[1:3])
    expected = [*true_speed(before, nearest(T382)), *true_speed(after, nearest(T574))]
    np.testing.assert_allclose(sample.frame["speed"], expected, atol=1e-3)
    assert [s.first_s for s in sample.stretches] == [before[0].timestamp(), after[0].timestamp()]


def test_a_land_mask_in_grib_moves_the_cell(tmp_path):
    lats, lons = gaussian_cut(T382)
    land = np.tile(lons > 359.3, (len(lats), 1))
    (tmp_path / "land.grb2").write_bytes(message("land", pd.Timestamp("1979-01-01"), 0, land))
    wind_grib(tmp_path / "w.grb2", RUNS[:1])
    # 359.375° is the first column of the 0.3125° grid east of the simulated shore.
    assert sampled([tmp_path])[0].stretches[0].lon == -0.625


@pytest.mark.parametrize("lost", [3, 100])
def test_a_file_that_was_cut_short_is_refused(lost, tmp_path):
    path = wind_grib(tmp_path / "w.grb2", RUNS[:1])
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="damaged or cut short"):
        sampled([path])


def test_hourly_means_are_stamped_at_their_start(tmp_path):
    mean = {
        "productDefinitionTemplateNumber": 8, "typeOfStatisticalProcessing": 0, "stepRange": "2-3",
    }  # fmt: skip
    sample, _ = sampled([wind_grib(tmp_path / "w.grb2", RUNS[:1], steps=[2], **mean)])
    assert list(sample.frame.index.hour) == [2]


@given(
    st.sampled_from([1, 2]), st.integers(1, 24), st.integers(-1, 2), st.sampled_from([0, 3, 900])
)
def test_simple_packing_is_unpacked_as_eccodes_unpacks_it(edition, bits, decimals, spread):
    handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    count = eccodes.codes_get(handle, "numberOfPoints")
    eccodes.codes_set(handle, "decimalScaleFactor", decimals if spread else 0)
    eccodes.codes_set(handle, "bitsPerValue", bits)
    eccodes.codes_set_values(handle, np.random.default_rng(bits).normal(-2.5, spread, count))
    (record,) = records_of(eccodes.codes_get_message(handle))
    expected = eccodes.codes_get_values(handle)
    eccodes.codes_release(handle)
    np.testing.assert_allclose(record.packing.values(record.message, np.arange(count)), expected)


def test_cells_that_a_bitmap_leaves_out_are_never_read_as_wind(tmp_path):
    lats, lons = gaussian_cut(T382)
    values = np.where(np.tile(lons > 359.3, (len(lats), 1)), 3.0, 9999)
    parts = (message(part, RUNS[0], 1, values, bitmapPresent=1) for part in "uv")
    (tmp_path / "w.grb2").write_bytes(b"".join(parts))
    sample, _ = sampled([tmp_path])
    assert (sample.stretches[0].lon, sample.frame["direction"].iloc[0]) == (-0.625, 225)

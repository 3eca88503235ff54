import json

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet

from service.exports.delimited import table_csv
from tests.service.samples import exported, wind, write


@pytest.fixture
def corrected(windkeep, tmp_path):
    """A station measured for days 10 to 70 of its reference's 100."""
    reference = wind(2400)
    measured = (reference[240:1680] * [1.2, 1]).round(2)
    windkeep("ingest", write(tmp_path / "a.csv", measured))
    windkeep("station", "set", "a", "--lat", -30, "--lon", 20)
    windkeep("reference", "add", write(tmp_path / "era.csv", reference), "--station", "a")
    windkeep("correct")
    return measured


def test_times_are_iso_and_missing_values_are_empty(windkeep, tmp_path):
    windkeep("ingest", write(tmp_path / "a.csv", wind(2).assign(speed=[1.5, None], direction=90)))
    assert windkeep("export", "a", "--series", "raw").out.splitlines() == [
        "time,speed,direction",
        "2020-01-01T00:00:00Z,1.5,90",
        "2020-01-01T01:00:00Z,,90",
    ]


def test_text_that_a_spreadsheet_would_run_stays_text():
    assert table_csv(["=1+1"], [["@x"], [-1.5]]) == "'=1+1\n'@x\n-1.5\n"


def test_merged_is_observed_where_clean_and_corrected_elsewhere(windkeep, corrected):
    windkeep("flag", "add", "a", "--start", "2020-01-20", "--end", "2020-01-21")
    merged, long_term = exported(windkeep, "a", "merged"), exported(windkeep, "a", "corrected")
    seen = merged["source"] == "observed"
    assert (len(merged), seen.sum()) == (2400, 1440 - 24)
    assert merged["speed"][seen].tolist() == corrected["speed"][merged.index[seen]].tolist()
    assert merged["speed"][~seen].tolist() == long_term["speed"][~seen].tolist()
    assert "windkeep correct" in windkeep("export", "a", "--series", "corrected").err


def test_parquet_and_netcdf_hold_the_same_values_and_say_how_they_were_made(
    windkeep, corrected, tmp_path
):
    import xarray

    for name in ("m.parquet", "m.nc"):
        windkeep("export", "a", "--series", "merged", "-o", tmp_path / name)
    merged, table = exported(windkeep, "a", "merged"), parquet.read_table(tmp_path / "m.parquet")
    assert json.loads(table.schema.metadata[b"windkeep"])["about"]["method"] == "integrated"
    np.testing.assert_allclose(table["speed"], merged["speed"])
    with xarray.open_dataset(tmp_path / "m.nc") as dataset:
        assert (dataset.attrs["method"], float(dataset["lat"])) == ("integrated", -30)
        assert dataset["direction"].attrs["standard_name"] == "wind_from_direction"
        assert pd.DatetimeIndex(dataset["time"], tz="UTC").tolist() == merged.index.tolist()
        np.testing.assert_allclose(dataset["speed"], merged["speed"])


@pytest.mark.parametrize("series", ["raw", "clean", "reference", "corrected", "merged"])
def test_a_period_with_no_values_gives_only_the_header(windkeep, corrected, series):
    out = windkeep("export", "a", "--series", series, "--start", "2031").out
    assert out.startswith("time,speed,direction")
    assert out.count("\n") == 1

"""Real files of each format, against the values that come with them."""

import json

import pytest

from readers.files import read_file
from readers.options import ReadOptions
from readers.summary import summarise


def test_every_sample_gives_its_expected_values(shared_data):
    for expected in json.loads((shared_data / "formats/expected.json").read_text()):
        path = shared_data / "formats" / expected["file"]
        options = ReadOptions(unit=expected["options"][1] if expected["options"] else None)
        summary = summarise(read_file(path.name, path.read_bytes(), options))
        means = [c for c in summary.channels if c.statistic == "mean"]
        cups = [(c.count, c.mean) for c in means if c.kind == "speed"]
        vanes = [c.mean for c in means if c.kind == "direction"]
        assert (summary.format != "table", summary.skipped_lines) == (True, 0), path
        assert (summary.rows, summary.step_minutes) == (expected["rows"], expected["step_minutes"])
        assert expected["first"] in (None, summary.first), path
        assert expected["last"] in (None, summary.last), path
        mean = pytest.approx(expected["speed_mean_ms"], abs=1e-4)
        assert (expected["speed_count"], mean) in cups, path
        assert bool(vanes) == bool(expected["direction_column"]), path
        if "direction_mean" in expected:
            assert vanes[0] == pytest.approx(expected["direction_mean"], abs=0.051), path


def test_the_mast_has_29_channels_and_keeps_its_stamps(shared_data):
    [mast] = read_file("mast", (shared_data / "mast/mast-toa5.dat.gz").read_bytes())
    top = mast.records.frame["Spd80mN"]
    assert (len(mast.records.channels), top.count(), round(top.mean(), 4)) == (29, 95629, 7.4987)
    # Its publisher's own export of these records says that 15:30 is the beginning of a step.
    assert top.index[0].isoformat() == "2016-01-09T15:30:00+00:00"


def test_the_iberian_table_holds_69_daily_stations(shared_data):
    readings = read_file("wind.csv.gz", (shared_data / "iberia/wind.csv.gz").read_bytes())
    assert (len(readings), sum(reading.rows for reading in readings)) == (69, 477924)
    assert {reading.records.step_s for reading in readings} == {86400}
    assert "0076" in {reading.station.id for reading in readings}

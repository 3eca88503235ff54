import pandas as pd

from benchmarks.simulated_archive import simulated_archive, write_archive
from readers.files import read_file


def test_the_simulated_archive_reads_back_exactly_and_its_swaps_are_reported(tmp_path):
    files = write_archive(tmp_path, stations=12, days=30, seed=3)
    assert any(file.swapped_rows for file in files)
    for file in files:
        [reading] = read_file(file.name, (tmp_path / file.name).read_bytes())
        pd.testing.assert_frame_equal(reading.records.frame[["speed", "direction"]], file.wind)
        assert (reading.station, reading.skipped_lines) == (file.station, 0)
        changes_order = 0 < file.swapped_rows < len(file.wind)
        assert any("swapped places" in warning for warning in reading.warnings) == changes_order


def test_the_archive_is_seeded_says_that_it_is_simulated_and_holds_a_station_twice():
    files = simulated_archive(stations=2, days=10)
    assert [f.text for f in files] == [f.text for f in simulated_archive(stations=2, days=10)]
    assert all(file.text.startswith("SIMULATED") for file in files)
    assert (files[2].copy_of, files[2].station.id) == (files[1].name, files[1].station.id)
    assert files[2].station.name != files[1].station.name

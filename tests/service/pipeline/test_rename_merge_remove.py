import io

import pytest

from tests.service.samples import exported, sql, wind, write
from tests.service.scheduler.watched import configure, drop

WIND = wind(96)


@pytest.fixture
def two(windkeep, tmp_path):
    windkeep("ingest", write(tmp_path / "hill.csv", WIND[:48]))
    windkeep("ingest", write(tmp_path / "hil.csv", WIND[48:] * [2, 1]))


def ids(windkeep):
    return [station["id"] for station in windkeep("stations", "--json").json]


def test_files_that_name_a_former_id_go_to_the_renamed_station(windkeep, store, tmp_path):
    configure(store, "[qc.stations.hil]\ncut_in_ms = 1")
    drop(store, "hil/a.csv", WIND[:24])
    windkeep("sync")
    assert "has settings for 'hil'" in windkeep("station", "rename", "hil", "hill").err
    drop(store, "hil/b.csv", WIND[24:48])
    windkeep("sync")
    windkeep("ingest", write(tmp_path / "hil.csv", WIND[48:]))
    assert ids(windkeep) == ["hill"]
    assert len(exported(windkeep, "hill")) == 96


def test_a_station_is_not_renamed_over_another(windkeep, two):
    assert "station merge" in windkeep("station", "rename", "hil", "hill", status=1).err
    assert "cannot be a station's id" in windkeep("station", "rename", "hil", "a/b", status=1).err


def test_a_merge_keeps_a_repair_on_the_values_that_it_was_made_for(windkeep, two):
    windkeep("repair", "add", "hil", "--channel", "speed", "--factor", 0.5)
    assert "had an open end" in windkeep("station", "merge", "hil", "hill").err
    clean = exported(windkeep, "hill", "clean")["speed"]
    assert clean.tolist() == pytest.approx(WIND["speed"].tolist())
    assert ids(windkeep) == ["hill"]


def test_a_merge_keeps_two_heights_of_one_column_apart(windkeep, two):
    for station, height in (("hill", 80), ("hil", 40)):
        windkeep("channel", "set", station, "speed", "--height", height)
    windkeep("station", "merge", "hil", "hill")
    counts = exported(windkeep, "hill").count().to_dict()
    assert counts == {"speed": 48, "speed@40m": 48, "direction": 96}


@pytest.mark.parametrize(("factor", "names"), [(1, ["era"]), (2, ["era", "era-hil"])])
def test_references_of_one_name_are_joined_only_if_they_agree(
    windkeep, two, tmp_path, factor, names
):
    for station, frame in (("hill", WIND[:60]), ("hil", WIND[40:] * [factor, 1])):
        windkeep("reference", "add", write(tmp_path / "era.csv", frame), "--station", station)
    windkeep("station", "merge", "hil", "hill")
    held = windkeep("reference", "list", "--json").json
    assert [reference["name"] for reference in held] == names
    assert held[0]["rows"] == (96 if factor == 1 else 60)


def test_a_station_is_removed_only_after_a_yes(windkeep, two, store, monkeypatch):
    for answer in ("n\n", ""):
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        assert "Nothing was removed" in windkeep("station", "remove", "hil", status=1).err
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    windkeep("station", "remove", "hil")
    assert ids(windkeep) == ["hill"]
    assert sql(store, "SELECT count(*) FROM windkeep.contents") == [(1,)]


@pytest.mark.parametrize("how", ["calibration", "repair"])
def test_a_merge_keeps_each_stations_own_factor(windkeep, two, how):
    for station, factor in (("hill", 3), ("hil", 1.5)):
        words = {
            "calibration": ("channel", "set", station),
            "repair": ("repair", "add", station, "--channel"),
        }
        windkeep(*words[how], "speed", "--factor", factor)
    windkeep("station", "merge", "hil", "hill")
    clean = exported(windkeep, "hill", "clean")["speed"]
    assert clean.tolist() == pytest.approx((3 * WIND["speed"]).tolist())


def test_a_merge_says_that_a_calibration_covers_the_values_that_arrive(windkeep, two):
    windkeep("channel", "set", "hill", "speed", "--factor", 3)
    assert "applies to the values from hil too" in windkeep("station", "merge", "hil", "hill").err

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.service.samples import as_csv, exported, sql, wind, write

KNOTS = "time,speed,direction\n2020-01-01 00:00,10,90\n2020-01-01 01:00,10,90\n"


def status(finished):
    return [one["status"] for one in finished.json["ingested"]]


def test_every_value_comes_back_and_a_second_ingest_changes_nothing(windkeep, store, tmp_path):
    frame = wind(5000, step="10min")
    path = write(tmp_path / "hill.csv.gz", gzip.compress(as_csv(frame)))
    assert status(windkeep("ingest", path, "--json")) == ["new"]
    before = sql(store, "SELECT values_version FROM windkeep.stations")
    assert status(windkeep("ingest", path, "--json")) == ["unchanged"]
    assert sql(store, "SELECT values_version FROM windkeep.stations") == before
    pd.testing.assert_frame_equal(exported(windkeep, "hill"), frame, check_freq=False)


def test_the_kept_file_comes_back_byte_for_byte(windkeep, tmp_path):
    path = write(tmp_path / "hill.csv", wind(50))
    number = windkeep("ingest", path, "--json").json["ingested"][0]["file_id"]
    windkeep("files", "get", number, "-o", tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_bytes() == path.read_bytes()


def test_ten_knots_ingested_twice_are_converted_once(windkeep, tmp_path):
    for _ in range(2):
        windkeep("ingest", write(tmp_path / "a.csv", KNOTS), "--unit", "knots")
    assert exported(windkeep, "a")["speed"].round(2).tolist() == [5.14, 5.14]


def test_other_options_replace_the_reading(windkeep, tmp_path):
    path = write(tmp_path / "a.csv", KNOTS)
    windkeep("ingest", path)
    assert status(windkeep("ingest", path, "--timezone", "+02:00", "--json")) == ["replaced"]
    assert exported(windkeep, "a").index.hour.tolist() == [22, 23]
    assert len(windkeep("files", "a", "--json").json) == 1


def test_options_hold_for_the_next_files_but_never_reach_older_ones(windkeep, tmp_path):
    days = [write(tmp_path / f"{d}.csv", KNOTS.replace("01-01", f"01-0{d}")) for d in (1, 2, 3)]
    windkeep("ingest", days[0], "--station", "a")
    windkeep("ingest", days[1], "--station", "a", "--unit", "knots")
    windkeep("ingest", *days, "--station", "a")
    assert exported(windkeep, "a")["speed"].round(2).tolist() == [10] * 2 + [5.14] * 4


def test_a_stations_clock_is_that_of_files_that_state_none(windkeep, tmp_path):
    windkeep("station", "set", "a", "--timezone", "America/Chicago")
    windkeep("ingest", write(tmp_path / "a.csv", KNOTS))
    assert exported(windkeep, "a").index.hour.tolist() == [6, 7]


def test_the_later_file_shows_until_it_is_removed(windkeep, store, tmp_path):
    early = wind(4).assign(speed=[1.0, 2, 3, 4])
    late = early[1:].assign(speed=[2.0, 9, np.nan])
    windkeep("ingest", write(tmp_path / "early.csv", early), "--station", "a")
    done = windkeep("ingest", write(tmp_path / "late.csv", late), "--station", "a", "--json")
    assert done.json["ingested"][0]["conflicts"] == 1
    assert exported(windkeep, "a")["speed"].tolist() == [1, 2, 9, 4]
    view = "SELECT value FROM windkeep.observations WHERE channel = 'speed' ORDER BY time"
    assert sql(store, view) == [(1,), (2,), (9,), (4,)]
    windkeep("files", "remove", "a", "late.csv")
    assert exported(windkeep, "a")["speed"].tolist() == [1, 2, 3, 4]
    assert sql(store, "SELECT count(*) FROM windkeep.contents") == [(1,)]


def test_the_same_bytes_can_belong_to_two_stations(windkeep, tmp_path):
    path = write(tmp_path / "x.csv", wind(10))
    for station in "ab":
        assert status(windkeep("ingest", path, "--station", station, "--json")) == ["new"]
    windkeep("files", "remove", "a", "x.csv")
    windkeep("files", "get", windkeep("files", "--json").json[0]["id"], "-o", tmp_path / "y")
    assert (tmp_path / "y").read_bytes() == path.read_bytes()


def test_a_growing_file_adds_only_its_new_rows(windkeep, store, tmp_path):
    frame, path = wind(6060, step="10min"), tmp_path / "logger.csv"
    windkeep("ingest", write(path, frame[:6000]))
    january = sql(store, "SELECT min(id) FROM windkeep.spans")
    for rows in range(6001, 6061):
        assert status(windkeep("ingest", write(path, frame[:rows]), "--json")) == ["extended"]
    pd.testing.assert_frame_equal(exported(windkeep, "logger"), frame, check_freq=False)
    assert sql(store, "SELECT min(id), sum(rows) FROM windkeep.spans") == [(*january[0], 6060)]
    assert sql(store, "SELECT count(*) < 20 FROM windkeep.spans") == [(True,)]
    [file] = windkeep("files", "--json").json
    assert file["rows"] == 6060
    windkeep("files", "get", file["id"], "-o", tmp_path / "kept")
    assert (tmp_path / "kept").read_bytes() == path.read_bytes()
    assert status(windkeep("ingest", write(path, frame[:6010]), "--json")) == ["unchanged"]


@pytest.mark.parametrize("cut", [3, 9, 20])
def test_a_file_caught_in_mid_line_is_whole_once_it_has_grown(windkeep, tmp_path, cut):
    frame, path = wind(6010, step="10min"), tmp_path / "logger.csv"
    windkeep("ingest", write(path, as_csv(frame[:6000])[:-cut]))
    windkeep("ingest", write(path, frame))
    pd.testing.assert_frame_equal(exported(windkeep, "logger"), frame, check_freq=False)


def test_one_bad_file_in_a_folder_stops_no_other(windkeep, tmp_path):
    for name, content in {"a.csv": wind(9), "b.csv": b"", "c.csv": wind(9), ".x": b""}.items():
        write(tmp_path / "in" / name, content)
    done = windkeep("ingest", tmp_path / "in", status=1)
    assert "2 of 3 files read" in done.out
    assert "b.csv" in done.err
    assert [station["id"] for station in windkeep("stations", "--json").json] == ["a", "c"]


def test_files_keep_their_order_when_read_in_parallel(windkeep, tmp_path):
    for number in range(6):
        write(tmp_path / "in" / f"{number}.csv", wind(20_000 // 4**number).assign(speed=number + 1))
    windkeep("ingest", tmp_path / "in", "--station", "a", "--workers", 2)
    assert exported(windkeep, "a")["speed"].iloc[[0, 30, 100, 400, 2000, -1]].tolist() == [
        6,
        5,
        4,
        3,
        2,
        1,
    ]


@pytest.mark.parametrize("content", [None, b"", bytes(range(256)) * 20, b"\x1f\x8b\x08 cut short"])
def test_an_unusable_file_gets_one_message_and_stores_nothing(windkeep, tmp_path, content):
    path = tmp_path / "broken.dat"
    if content is not None:
        write(path, content)
    message = windkeep("ingest", path, "--station", "a", status=1).err
    assert "broken.dat" in message
    assert message.count("\n") == 1
    assert windkeep("stations", "--json").json == []


def test_an_archives_members_go_to_the_named_station_or_to_their_own(windkeep, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", as_csv(wind(24)))
        archive.writestr("b.csv", as_csv(wind(24, "2020-01-02")))
    windkeep("ingest", tmp_path / "all.zip", "--station", "both")
    windkeep("ingest", tmp_path / "all.zip")
    assert [len(exported(windkeep, station)) for station in ("both", "a", "b")] == [48, 24, 24]


def test_several_stations_are_never_poured_into_one(windkeep, tmp_path):
    both = pd.concat([wind(5).assign(station="A"), wind(5, seed=1).assign(station="B")])
    path = write(tmp_path / "two.csv", both)
    assert "2 stations" in windkeep("ingest", path, "--station", "C", status=1).err
    windkeep("ingest", path, "--station", "B")
    assert exported(windkeep, "B")["speed"].tolist() == wind(5, seed=1)["speed"].tolist()


def test_two_column_names_can_be_one_sensor(windkeep, store, tmp_path):
    old, new = wind(3), wind(3, "2020-02-01").rename(columns={"speed": "ws"})
    windkeep(
        "ingest", write(tmp_path / "1.csv", old), write(tmp_path / "2.csv", new), "--station", "a"
    )
    windkeep("flag", "add", "a", "--channel", "ws", "--start", "2020-02", "--end", "2020-03")
    windkeep("channel", "join", "a", "ws", "speed")
    assert exported(windkeep, "a")["speed"].tolist() == [*old["speed"], *new["ws"]]
    assert exported(windkeep, "a", "clean")["speed"].count() == 3
    view = "SELECT count(*), sum(flagged::int) FROM windkeep.observations WHERE channel = 'speed'"
    assert sql(store, view) == [(6, 3)]
    windkeep("channel", "split", "a", "ws")
    assert exported(windkeep, "a").count().to_dict() == {"speed": 3, "direction": 6, "ws": 3}


def test_a_height_set_by_hand_outlives_new_files(windkeep, tmp_path):
    windkeep("ingest", write(tmp_path / "1.csv", wind(3)), "--station", "a")
    windkeep("channel", "set", "a", "speed", "--height", 42, "--boom", 180)
    windkeep("ingest", write(tmp_path / "2.csv", wind(3, "2021")), "--station", "a")
    speed = windkeep("channels", "a", "--json").json[0]
    assert (speed["height_m"], speed["boom_deg"]) == (42, 180)


@pytest.mark.parametrize(
    "words", [["a", "--lat", 91], ["a", "--lon", "nan"], ["../a"], ["a", "--timezone", "x"]]
)
def test_an_impossible_station_is_refused(windkeep, words):
    windkeep("station", "set", *words, status=1)
    assert windkeep("stations", "--json").json == []


def test_the_real_mast_gives_back_every_value_and_takes_its_metadata(windkeep, store, shared_data):
    windkeep("ingest", shared_data / "mast" / "mast-toa5.dat.gz", "--station", "mast")
    speed = exported(windkeep, "mast", "raw", "--channel", "Spd80mN")["Spd80mN"]
    assert (speed.count(), round(speed.mean(), 4)) == (95_629, 7.4987)
    windkeep("station", "import", shared_data / "mast" / "iea43.json")
    assert [(s["id"], s["lat"]) for s in windkeep("stations", "--json").json] == [("mast", 53.3049)]
    assert len(windkeep("channels", "mast", "--json").json) == 29


def test_files_that_share_only_a_name_are_not_joined_in_silence(windkeep, tmp_path):
    for site, year in (("north", "2020"), ("south", "2021")):
        write(tmp_path / "in" / site / "data.csv", wind(9, year))
    assert "share a name" in windkeep("ingest", tmp_path / "in").err

"""Files that are delivered again, read again and taken back. All are simulated."""

import gzip
import json
from dataclasses import replace

import pandas as pd
import pytest

from tests.service.pipeline.histories import PROVIDER, Delivery
from tests.service.samples import as_csv, exported, sql, wind, write
from tests.service.scheduler.watched import configure, drop

WIND = wind(2400, step="10min")


@pytest.fixture
def deliver(windkeep, tmp_path):
    def ingest(content, *options, name="log.csv"):
        return windkeep("ingest", write(tmp_path / name, content), "--station", "m", *options)

    return ingest


def speeds(windkeep):
    return exported(windkeep, "m")["speed"].tolist()


def test_a_delivery_that_takes_back_a_wrong_one_shows_again(windkeep, deliver):
    for frame in (WIND, WIND * [2, 1], WIND):
        deliver(frame)
    assert speeds(windkeep) == WIND["speed"].tolist()


def test_a_file_that_another_hides_stays_hidden_and_says_so(windkeep, deliver):
    deliver(WIND)
    deliver(WIND[:10] * [2, 1], name="fix.csv")
    assert "hide 10 of its values" in deliver(WIND).err
    assert speeds(windkeep)[0] == 2 * WIND["speed"].iloc[0]


def test_a_rolling_window_is_stored_once_and_each_delivery_stays_whole(windkeep, deliver, store):
    windows = [WIND[first : first + 2000] for first in range(0, 50, 10)]
    for window in windows:
        deliver(window)
    assert sql(store, "SELECT sum(rows) FROM windkeep.spans") == [(2040,)]
    sizes = sql(store, "SELECT sum(length(zstd)), max(length(zstd)) FROM windkeep.contents")
    assert sizes[0][0] < 1.1 * sizes[0][1]
    windkeep("files", "remove", 1, 3)
    assert speeds(windkeep) == WIND["speed"][10:2040].tolist()
    assert sql(store, "SELECT sum(rows) FROM windkeep.spans") == [(2030,)]
    windkeep("files", "get", 5, "-o", store.home / "last.csv")
    assert (store.home / "last.csv").read_bytes() == as_csv(windows[-1])
    windkeep("files", "remove", 2, 4, 5)
    assert sql(store, "SELECT count(*) FROM windkeep.contents") == [(0,)]


def test_a_providers_flag_holds_only_while_its_value_shows(windkeep, deliver):
    # The first version doubts hours 0 to 2 of every eight, and the second only 0 and 1.
    first = Delivery("", PROVIDER, 1, 0, 1)
    deliver(first.data, name="first.csv")
    deliver(replace(first, version=0).data, name="second.csv")
    assert exported(windkeep, "m", "clean")["speed"].isna().sum() == 6
    windkeep("files", "remove", "second.csv")
    assert exported(windkeep, "m", "clean")["speed"].isna().sum() == 9


def test_the_checks_flags_go_with_the_file_that_earned_them(windkeep, deliver):
    deliver(WIND)
    deliver(WIND[500:1500].assign(speed=6.66), name="stuck.csv")
    windkeep("qc")
    assert exported(windkeep, "m", "clean")["speed"].isna().sum() >= 1000
    windkeep("files", "remove", "stuck.csv")
    assert exported(windkeep, "m", "clean")["speed"].notna().all()


def test_a_position_and_a_unit_go_with_the_file_that_brought_them(windkeep, deliver):
    deliver(Delivery("", PROVIDER, 0, 0, 1).data, name="stray.csv")
    deliver(WIND, "--unit", "knots")
    windkeep("files", "remove", "stray.csv", "log.csv")
    deliver(WIND)
    assert windkeep("stations", "--json").json[0]["lat"] is None
    assert speeds(windkeep) == WIND["speed"].tolist()


def test_a_clock_that_is_imported_late_names_the_files_and_one_command_rereads_them(
    windkeep, deliver, tmp_path
):
    deliver(WIND.tz_localize(None).to_csv())
    logger = {"offset_from_utc_hrs": 2, "timestamp_is_end_of_period": True}
    document = {"measurement_location": [{"name": "m", "logger_main_config": [logger]}]}
    said = windkeep("station", "import", write(tmp_path / "m.json", json.dumps(document))).err
    assert "log.csv" in said
    assert "windkeep files reread m" in said
    windkeep("files", "reread", "m")
    assert exported(windkeep, "m").index[0] == WIND.index[0] - pd.Timedelta("2h10min")
    assert "reread" not in windkeep("station", "import", tmp_path / "m.json").err


def test_a_watched_folder_does_not_bring_back_a_removed_file(windkeep, store):
    configure(store)
    drop(store, "m/a.csv", WIND[:100])
    wrong = drop(store, "m/b.csv", WIND[:100] * [2, 1])
    windkeep("sync")
    windkeep("files", "remove", "b.csv")
    wrong.touch()
    windkeep("sync")
    drop(store, "m/b.csv", WIND[:110] * [2, 1])
    assert "grown from a file that was removed" in windkeep("sync", status=1).err
    assert speeds(windkeep) == WIND["speed"][:100].tolist()
    windkeep("ingest", wrong, "--station", "m")
    assert len(speeds(windkeep)) == 110


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_bytes_that_wait_on_disk_are_read_and_kept_alike(
    windkeep, deliver, monkeypatch, store, pack
):
    monkeypatch.setattr("readers.unpack.large_bytes._LARGE_BYTES", 1)
    long = wind(6000, step="10min")
    for frame in (long[:5000], long[:5500], long[100:]):
        data = pack(as_csv(frame).replace(b"\n", b"\r\n"))
        number = deliver(data, "--json").json["ingested"][0]["file_id"]
        windkeep("files", "get", number, "-o", store.home / "kept")
        assert (store.home / "kept").read_bytes() == data
    assert speeds(windkeep) == long["speed"].tolist()

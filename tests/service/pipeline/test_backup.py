"""Backup and restore. The winds are simulated, and what must come back is what went in."""

import json
import os
import stat
import zipfile

import pytest

from readers.options import ReadOptions
from service.pipeline.ingest.files import ingest_path
from service.pipeline.operations.backup import back_up, restore
from service.saving import OWNER_ONLY, drafting
from service.store.database import snapshots
from service.store.database.connection import open_store, store_at
from service.store.database.migrate import revisions, stored_revision
from service.store.operations import tokens
from service.store.operations.job_locks import announce_server
from tests.service.samples import sql, wind, write
from wind.errors import InputError

SERIES = "raw", "clean", "reference", "corrected", "merged"


@pytest.fixture
def other(new_database, tmp_path):
    with open_store(tmp_path / "other", new_database()) as opened:
        yield opened


@pytest.fixture
def saved(store, tmp_path):
    ingest_path(store, write(tmp_path / "hill.csv", wind(50)), ReadOptions())
    return back_up(store, tmp_path / "saved.backup").file


def all_rows(store):
    tables = sql(store, "SELECT tablename FROM pg_tables WHERE schemaname = 'windkeep'")
    return {
        name: sorted(sql(store, f"SELECT t::text FROM windkeep.{name} t")) for (name,) in tables
    }


def station_ids(store):
    return sql(store, "SELECT id FROM windkeep.stations ORDER BY id")


def test_a_restored_store_has_the_same_rows_and_exports_and_goes_on_working(
    windkeep, store, other, tmp_path, monkeypatch
):
    reference = wind(24 * 60)
    write(store.home / "windkeep.toml", "[scheduler]\nsettle_seconds = 0\n")
    write(store.home / "inbox/hill/reference.csv", reference)
    write(store.home / "inbox/hill/a.csv", reference[: 24 * 40] * [1.1, 1])
    windkeep("sync")
    period = "--start", "2020-01-02", "--end", "2020-01-03"
    windkeep("flag", "add", "hill", "--channel", "speed", *period, "--note", "iced\t\\ é")
    windkeep("token", "create", "ann")
    made = windkeep("backup", tmp_path, "--json").json["file"]
    before = [windkeep("export", "hill", "--series", name).out for name in SERIES]

    monkeypatch.setenv("WINDKEEP_DATABASE_URL", other.engine.url.render_as_string())
    monkeypatch.setenv("WINDKEEP_HOME", str(other.home))
    assert "1 station and 1 file" in windkeep("restore", made).out
    assert all_rows(other) == all_rows(store)
    assert other.settings == store.settings
    assert [windkeep("export", "hill", "--series", name).out for name in SERIES] == before
    later = write(tmp_path / "later.csv", wind(5, "2020-01-01", seed=3))
    windkeep("ingest", later, "--station", "hill")
    assert sql(other, "SELECT name FROM windkeep.files ORDER BY precedence")[-1] == ("later.csv",)


def test_only_its_owner_can_read_a_backup_and_it_overwrites_nothing_else(store, saved, tmp_path):
    assert stat.S_IMODE(back_up(store, saved).file.stat().st_mode) == 0o600
    with pytest.raises(InputError, match="not a backup"):
        back_up(store, tmp_path / "hill.csv")


def test_a_backup_is_of_one_instant_though_files_arrive_meanwhile(
    store, other, tmp_path, monkeypatch
):
    copy = snapshots.copy_table_out

    def copy_while_a_file_arrives(connection, table, *rest):
        if table == "files":
            ingest_path(store, write(tmp_path / "late.csv", wind(5)), ReadOptions())
        return copy(connection, table, *rest)

    monkeypatch.setattr(snapshots, "copy_table_out", copy_while_a_file_arrives)
    restore(other, back_up(store, tmp_path / "b").file)
    assert (station_ids(store), station_ids(other)) == ([("late",)], [])


def test_a_store_with_data_is_replaced_only_on_request_and_never_under_a_server(
    store, saved, tmp_path
):
    ingest_path(store, write(tmp_path / "dale.csv", wind(5)), ReadOptions())
    with pytest.raises(InputError, match="--force"):
        restore(store, saved)
    restore(store, saved, replace=True)
    assert station_ids(store) == [("hill",)]
    server = store_at(store.address)
    announce_server(server)
    station_ids(server)
    with pytest.raises(InputError, match="server is using"):
        restore(store, saved, replace=True)
    server.engine.dispose()


def test_a_backup_of_every_earlier_revision_is_restored_and_migrated(store, other, tmp_path):
    for revision in revisions()[:-1]:
        with other.write() as connection:
            snapshots.start_afresh(connection, revision)
            connection.exec_driver_sql(f"INSERT INTO windkeep.stations (id) VALUES ('{revision}')")
        made = back_up(other, tmp_path / "old.backup")
        assert made.revision == revision
        restore(store, made.file, replace=True)
        with store.read() as connection:
            assert stored_revision(connection) == revisions()[-1]
        assert station_ids(store) == [(revision,)]


def test_a_table_that_someone_added_is_backed_up_and_does_not_stop_a_restore(
    store, other, tmp_path
):
    with store.write() as connection:
        connection.exec_driver_sql('CREATE TABLE windkeep."My ""notes""" AS SELECT 1 AS "a b"')
    made = back_up(store, tmp_path / "b")
    assert made.rows['My "notes"'] == 1
    assert "not restored" in restore(other, made.file).warnings[0]


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {**members, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, content)
    return path.read_bytes()


def test_a_damaged_or_newer_backup_changes_nothing(store, saved):
    whole, rows = saved.read_bytes(), all_rows(store)
    at = whole.index(b"tables/blocks") + 100
    spoilt = [
        (lambda: whole[:-200], "damaged"),
        (lambda: whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :], "checksum"),
        (lambda: rewritten(saved, lambda _, m: m.pop("tables/blocks.copy.zst")), "damaged"),
        (lambda: rewritten(saved, lambda m, _: m["tables"]["blocks"].update(rows=9)), "damaged"),
        (lambda: rewritten(saved, lambda m, _: m.update(revision="9999")), "Upgrade"),
    ]
    for spoil, words in spoilt:
        saved.write_bytes(whole)
        saved.write_bytes(spoil())
        with pytest.raises(InputError, match=words):
            restore(store, saved, replace=True)
    assert all_rows(store) == rows


def test_a_backup_clears_the_drafts_of_killed_ones_and_nothing_else(store, saved, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    killed = [".windkeep-0123456789abcdef.part", ".windkeep-old_1234"]
    kept = [".windkeep-new_1234", ".windkeep-settings"]
    for name in (*killed, *kept):
        (folder / name).write_bytes(b"mine" if "settings" in name else saved.read_bytes()[:500])
        if "new" not in name:
            os.utime(folder / name, (0, 0))
    with drafting(folder / "running.backup", OWNER_ONLY):
        back_up(store, folder / "b.backup")
    assert {path.name for path in folder.iterdir()} == {*kept, "b.backup", "running.backup"}


def test_no_restore_revives_a_revoked_token_or_an_ended_session(windkeep, store, tmp_path):
    early = back_up(store, tmp_path / "early.backup").file
    secrets = {name: name * 9 for name in ("leaked", "sound")}
    with store.write() as connection:
        leaked, sound = (tokens.add_token(connection, n, "write", s) for n, s in secrets.items())
        sessions = [tokens.open_session(connection, token) for token in (leaked, sound, sound)]
    late = back_up(store, tmp_path / "late.backup").file
    windkeep("token", "revoke", "leaked")
    windkeep("token", "create", "leaked")
    with store.write() as connection:
        tokens.close_session(connection, sessions[1])

    said = windkeep("restore", late, "--force").err
    assert "stay revoked: leaked." in said
    assert "no longer work: leaked." in said
    with store.read() as connection:
        assert [tokens.token_of_session(connection, s) for s in sessions] == [None, None, sound]
    for backup in (early, late):
        restore(store, backup, replace=True)
    with store.read() as connection:
        assert [tokens.token_with(connection, s) for s in secrets.values()] == [None, sound]

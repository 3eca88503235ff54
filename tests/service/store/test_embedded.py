import os
import shutil
import socket
import stat
import subprocess
import sys
import time

import psutil
import pytest

from service.store.database.connection import open_embedded
from service.store.stations.description import all_stations, lock_station
from tests.service.samples import sql
from wind.errors import UnavailableError


def servers(home):
    return [
        p
        for p in psutil.process_iter(["cmdline"])
        if str(home) in " ".join(p.info["cmdline"] or ())
    ]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A private home whose path is too long, and too odd, for a socket."""
    private = tmp_path_factory.mktemp("private")
    private.chmod(0o700)
    return private / ("wind, data " + "x" * 90)


def test_two_first_commands_at_once_share_a_server_and_leave_none(program, home):
    commands = [subprocess.Popen([program, "station", "set", s, "--home", home]) for s in "ab"]
    assert [command.wait() for command in commands] == [0, 0]
    wait_until(lambda: not servers(home))
    with open_embedded(home) as store, store.read() as connection:
        assert [station.id for station in all_stations(connection)] == ["a", "b"]
    assert not (home / "database" / "data" / "postmaster.pid").exists()


def test_only_the_owner_can_reach_the_server(home):
    with open_embedded(home) as store:
        folder = os.stat(store.engine.url.query["host"])  # noqa: PTH116
        assert sql(store, "SHOW listen_addresses") == [("",)]
    assert (folder.st_uid, stat.S_IMODE(folder.st_mode)) == (os.geteuid(), 0o700)
    assert stat.S_IMODE(home.parent.stat().st_mode) == 0o700


def test_a_killed_command_leaves_no_server(home):
    holding = (
        "import sys, pathlib; from service.store.database.embedded import EmbeddedServer;"
        "EmbeddedServer(pathlib.Path(sys.argv[1])).socket_folder(); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding, home], **pipes) as command:
        command.stdout.readline()
        assert len(servers(home)) > 1
        command.kill()
    wait_until(lambda: not servers(home))


def test_a_crashed_server_is_started_again_with_nothing_lost(home):
    with open_embedded(home) as store:
        with store.write() as connection:
            lock_station(connection, "kept", create=True)
        pid = int((home / "database" / "data" / "postmaster.pid").read_text().split()[0])
        psutil.Process(pid).kill()
        wait_until(lambda: not psutil.pid_exists(pid))
        store.engine.dispose()
        assert ("kept",) in sql(store, "SELECT id FROM windkeep.stations")


def test_a_copied_home_opens_by_itself(home, tmp_path):
    with open_embedded(home) as store, store.write() as connection:
        lock_station(connection, "copied", create=True)
    shutil.copytree(home, tmp_path / "copy")
    with open_embedded(tmp_path / "copy") as store:
        assert ("copied",) in sql(store, "SELECT id FROM windkeep.stations")


def test_an_unreachable_database_gets_one_message_without_its_password(windkeep, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"postgres://wind:secret@127.0.0.1:{unused.getsockname()[1]}/wind"
        monkeypatch.setenv("WINDKEEP_DATABASE_URL", url)
        message = windkeep("stations", status=1).err
    assert "WINDKEEP_DATABASE_URL" in message
    assert "secret" not in message
    assert message.count("\n") == 1


def test_a_store_from_a_newer_version_is_refused(windkeep, store):
    with store.write() as connection:
        connection.exec_driver_sql("UPDATE windkeep.alembic_version SET version_num = '9999'")
    assert "newer windkeep" in windkeep("stations", status=1).err


def test_a_copy_of_a_running_home_opens_and_leaves_the_original_running(tmp_path, caplog):
    with open_embedded(tmp_path / "a") as original:
        with original.write() as connection:
            lock_station(connection, "both", create=True)
        started = sql(original, "SELECT pg_postmaster_start_time()")
        subprocess.run(["cp", "-a", tmp_path / "a", tmp_path / "b"], check=True)
        with open_embedded(tmp_path / "b") as copy, copy.write() as connection:
            lock_station(connection, "copy", create=True)
            assert [station.id for station in all_stations(connection)] == ["both", "copy"]
        assert "was copied or moved while its database ran" in caplog.text
        assert sql(original, "SELECT pg_postmaster_start_time()") == started
        assert sql(original, "SELECT id FROM windkeep.stations") == [("both",)]

        # A home that is moved is still in use, and must not get a second server.
        lock_file = (tmp_path / "a").rename(tmp_path / "c") / "database/data/postmaster.pid"
        held = lock_file.read_text()
        with pytest.raises(UnavailableError, match="already exists"):
            open_embedded(tmp_path / "c").__enter__()
        assert lock_file.read_text() == held
        (tmp_path / "c").rename(tmp_path / "a")

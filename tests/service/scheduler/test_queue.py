"""Jobs under faults, restarts and several servers."""

import multiprocessing
import random
import threading
import time

import pytest

from service.pipeline.operations.jobs import (
    get_job,
    list_jobs,
    queue_refresh,
    rejected_files,
    retry_files,
    start_job,
)
from service.pipeline.operations.settings import Folder, inbox_of
from service.pipeline.operations.watched_folders.watcher import Watcher
from service.pipeline.stations.description import state_station
from service.scheduler import runner, tasks
from service.scheduler.tasks import Ending, attempt
from service.store.database.connection import store_at
from service.store.operations import jobs
from tests.service.samples import sql, wind
from tests.service.scheduler.watched import drop, outcomes, run_one
from wind.errors import InputError, NotFoundError

DONE = Ending("done", "")


def queue_files(store, count=1):
    for number in range(count):
        drop(store, f"s{number}/a.csv", wind(30))
    Watcher(store, Folder(inbox_of(store)), 0).look()


def test_a_job_that_is_already_waiting_is_not_queued_twice(windkeep, store):
    with store.write() as connection:
        state_station(connection, "hill", {})
    first = queue_refresh(store, "hill", by="ann")
    assert windkeep("jobs", "start", "refresh", "hill", "--json").json[0]["id"] == first.id
    run_one(store, lambda claim: queue_refresh(store, "hill", by="bob") and DONE)
    listed = windkeep("jobs", "--station", "hill", "--json").json
    assert [(job["by"], job["status"]) for job in listed] == [("bob", "queued"), ("ann", "done")]
    with pytest.raises(NotFoundError):
        start_job(store, "refresh", "nowhere", by="ann")
    with pytest.raises(InputError, match="The choices"):
        start_job(store, "webhook", by="ann")


def test_a_passing_fault_is_retried_with_doubling_waits_and_then_given_up(store):
    queue_files(store)
    waits = []
    while (job := run_one(store, lambda _: Ending("unavailable", "Gone."))).status == "queued":
        waits.append(float(job.message.split()[-2]))
        assert job.due_at > job.started_at
        assert run_one(store) is None
        with store.write() as connection:
            jobs.hurry(connection)
    assert waits == [10, 20, 40, 80, 160, 320, 640, 1280, 2560, *[3600] * 5]
    assert [file.reason for file in rejected_files(store)] == ["Gone. It was tried 15 times."]


def test_servers_on_one_database_do_each_job_once(store):
    queue_files(store, 30)
    done = []

    def serve():
        own = store_at(store.address)
        while run_one(own, lambda claim: done.append(claim.job.id) or DONE):
            pass
        own.engine.dispose()

    servers = [threading.Thread(target=serve) for _ in range(4)]
    for server in servers:
        server.start()
    for server in servers:
        server.join()
    assert sorted(done) == sorted(job.id for job in list_jobs(store))
    assert len(done) == 30


def test_a_server_that_lost_its_claim_stores_nothing(store):
    queue_files(store)
    holder = (
        "FROM pg_locks WHERE locktype = 'advisory' "
        "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    )

    def outlast_the_session(claim):
        assert run_one(store) is None
        sql(store, f"SELECT pg_terminate_backend(pid, 10000) {holder}")
        run_one(store, lambda _: Ending("done", "Taken over."))
        return attempt(store, claim.job)

    job = run_one(store, outlast_the_session)
    assert (job.status, job.message, job.attempts) == ("done", "Taken over.", 2)
    assert sql(store, "SELECT * FROM windkeep.files") == []


def test_a_job_for_a_folder_that_this_server_lacks_is_left_to_another(store, tmp_path):
    with store.write() as connection:
        job = jobs.queue(connection, jobs.Work("sync", folder=str(tmp_path / "other")), "test")
    assert run_one(store) is None
    assert get_job(store, job.id).status == "queued"


def test_old_jobs_are_forgotten_and_waiting_ones_are_not(windkeep, store):
    queue_files(store, 2)
    run_one(store)
    with store.write() as connection:
        connection.exec_driver_sql(
            "UPDATE windkeep.jobs SET finished_at = finished_at - interval '31 days'"
        )
    windkeep("sync")
    assert [job.station for job in list_jobs(store, kind="ingest")] == ["s1"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_kill_9_at_twenty_random_moments_loses_and_doubles_nothing(windkeep, store):
    def sync_until_killed():
        list(runner.sync(store_at(store.address), "test"))

    frame, chance = wind(20 * 200, step="10min"), random.Random(1)
    started = "SELECT sum(attempts) FROM windkeep.jobs WHERE kind = 'ingest'"
    for turn in range(20):
        drop(store, "grows/log.csv", frame[: 200 * (turn + 1)])
        drop(store, f"parts/{turn:02}.csv", frame[200 * turn : 200 * (turn + 1)])
        before, deadline = sql(store, started), time.monotonic() + 60
        # Forked, since starting Python twenty times would take longer than all the other tests.
        process = multiprocessing.get_context("fork").Process(target=sync_until_killed)
        process.start()
        while sql(store, started) in (before, [(0,)]) and time.monotonic() < deadline:
            time.sleep(0.005)
        time.sleep(chance.uniform(0, 0.08))
        process.kill()
        process.join()
    windkeep("sync")
    assert any(job.attempts > 1 for job in list_jobs(store, kind="ingest"))
    assert set(outcomes(store, "ingest")) == {"done"}
    for station, files in (("grows", 1), ("parts", 20)):
        own = f"WHERE station = '{station}'"
        values = sql(
            store,
            f"SELECT value FROM windkeep.observations {own} AND channel = 'speed' ORDER BY time",
        )
        assert [value for (value,) in values] == list(frame["speed"])
        spans = f"windkeep.spans s JOIN windkeep.files f ON f.id = s.file {own}"
        assert sql(store, f"SELECT count(DISTINCT f.id), sum(s.rows) FROM {spans}") == [
            (files, len(frame))
        ]


def test_giving_up_on_a_file_spares_the_version_that_came_meanwhile(store):
    def crash_while_the_file_is_mended(_claim):
        queue_files(store)
        return Ending("crashed", "Died.")

    queue_files(store)
    with store.write() as connection:
        connection.exec_driver_sql("UPDATE windkeep.jobs SET faults = 2")
    assert run_one(store, crash_while_the_file_is_mended).status == "failed"
    assert run_one(store).message.startswith("s0: new, 30 rows")


def test_a_sound_file_is_never_rejected_for_a_lost_connection(windkeep, store, monkeypatch):
    def dropping(store, *_):
        with store.write() as connection:
            connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")

    drop(store, "hill/a.csv", wind(30))
    with monkeypatch.context() as patch:
        patch.setitem(tasks._TASKS, "ingest", dropping)
        windkeep("sync", status=1)
        for _ in range(16):
            retry_files(store, by="test")
            assert run_one(store).status == "queued"
    windkeep("sync", "--retry")
    assert outcomes(store, "ingest") == ["done"]

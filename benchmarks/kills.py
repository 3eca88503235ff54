"""`kill -9` during ingest, removal, merge and migration: `python -m benchmarks.kills [COUNT]`.

Each kill falls at a random moment of the command's writing transaction, and every fifth takes
PostgreSQL too. The store must then be as it was before the command or as it is after it, and the
command must go through when it is run again. The stations are simulated.
"""

import gzip
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import WINDKEEP
from readers.options import ReadOptions
from service.pipeline.ingest.files import ingest_path
from service.pipeline.operations.backup import back_up, restore
from service.pipeline.quality.decisions import add_flag
from service.store.database import server_process
from service.store.database.connection import open_embedded
from service.store.database.embedded import program
from service.store.quality.decisions import Signature
from service.store.series.blocks import Period
from tests.migrations.make_store import STORES
from tests.service.samples import sql, wind, write
from wind.errors import UnavailableError

WIND = wind(9000, step="10min")
OTHERS = "FROM pg_stat_activity WHERE application_name = 'windkeep' AND pid <> pg_backend_pid()"
WRITING = f"SELECT 1 {OTHERS} AND backend_xid IS NOT NULL"
CONTENTS = (
    "SELECT version_num FROM windkeep.alembic_version",
    "SELECT station, channel, count(*), sum(value::numeric), sum(flagged::int) "
    "FROM windkeep.observations GROUP BY 1, 2 ORDER BY 1, 2",
    "SELECT station, name, sha256 FROM windkeep.files ORDER BY precedence",
    "SELECT station, action, channels FROM windkeep.decisions ORDER BY id",
    "SELECT station, name FROM windkeep.channels ORDER BY 1, 2",
    "SELECT id FROM windkeep.stations ORDER BY id",
    "SELECT sha256 FROM windkeep.contents ORDER BY 1",
    "SELECT count(*), sum(rows) FROM windkeep.spans",
)


def contents(store):
    """Wait for the database, and for the killed command's transaction to end."""
    while True:
        with suppress(UnavailableError):
            if not sql(store, WRITING):
                return [sql(store, query) for query in CONTENTS]
        time.sleep(0.05)


def run(store, words, kill_after_s=None, database_too=False):
    """Return how long the command wrote for."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([WINDKEEP, *words, "--home", store.home], **quiet) as command:
        while command.poll() is None and not sql(store, WRITING):
            time.sleep(0.002)
        began = time.monotonic()
        if kill_after_s is not None:
            time.sleep(kill_after_s)
            command.kill()
            if database_too:
                server = server_process.running_server(store.home / "database/data")
                os.kill(server.pid, signal.SIGKILL)
        while kill_after_s is None and sql(store, WRITING):
            time.sleep(0.002)
        wrote_s = time.monotonic() - began
    assert kill_after_s is not None or command.returncode == 0, words
    return wrote_s


def old_store(store):
    url = store.engine.url.set(drivername="postgresql").render_as_string()
    dump = gzip.decompress((STORES / "0004" / "store.sql.gz").read_bytes())
    psql = [program("psql"), "--no-psqlrc", "--quiet", "--set", "ON_ERROR_STOP=1", url]
    subprocess.run(
        psql, input=b"DROP SCHEMA windkeep CASCADE;\n" + dump, check=True, capture_output=True
    )


def trial(store, name, prepare, words, count, chance):
    prepare()
    before = contents(store)
    wrote_s = run(store, words)
    after = contents(store)
    assert before != after
    endings = Counter()
    for number in range(count):
        prepare()
        run(store, words, chance.uniform(0, 1.2 * wrote_s), database_too=number % 5 == 4)
        now = contents(store)
        assert now in (before, after), f"{name} was left half done"
        endings["rolled back" if now == before else "done"] += 1
        if now == before:
            run(store, words)
            assert contents(store) == after, f"{name} did not go through afterwards"
    print(f"{name}: {count} kills, {dict(endings)}", flush=True)


def main(count=200):
    with tempfile.TemporaryDirectory() as scratch, open_embedded(Path(scratch)) as store:
        folder, chance = store.home, random.Random(0)
        for first in (0, 500, 1000):
            ingest_path(
                store, write(folder / "w.csv", WIND[first : first + 6000]), ReadOptions(), "hill"
            )
        stray = WIND[6500:].rename(columns={"speed": "ws"})
        ingest_path(store, write(folder / "hil.csv", stray), ReadOptions())
        add_flag(store, "hil", (), Period(*WIND.index[[7000, 7100]]), "bad", Signature("analyst"))
        backup = back_up(store, folder / "start.backup").file
        latest = write(folder / "w.csv", WIND[1500:7500])

        def reset():
            restore(store, backup, replace=True)

        trials = {
            "ingest": (reset, ["ingest", latest, "--station", "hill"]),
            "removal": (reset, ["files", "remove", "1"]),
            "merge": (reset, ["station", "merge", "hil", "hill"]),
            "migration": (lambda: old_store(store), ["stations"]),
        }
        for name, (prepare, words) in trials.items():
            trial(store, name, prepare, words, count // len(trials), chance)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""The service under the conditions that it is left running in, on a simulated 20-channel mast.

python -m benchmarks.operations [arrival] [kills] [growth] [backup]
"""

import io
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import requests

from benchmarks.measure import WINDKEEP, seconds_of
from service.pipeline.operations.settings import Folder, inbox_of, service_settings
from service.pipeline.operations.watched_folders.watcher import Watcher
from service.scheduler.runner import run_next
from service.scheduler.tasks import attempt
from service.store.database import server_process as server_process
from service.store.database.connection import open_embedded
from tests.service.samples import as_csv, sql, wind, write
from wind.errors import UnavailableError

ROWS = 2 * 52_560
KILLS = 20
SERIES = "raw", "clean", "reference", "corrected", "merged"
# A worker's transaction that has locked its job and has come to the list of files.
WRITING = """
SELECT 1 FROM pg_locks job JOIN pg_locks file USING (pid)
WHERE job.relation = 'windkeep.jobs'::regclass AND job.mode = 'RowShareLock'
  AND file.relation = 'windkeep.file_parts'::regclass
"""


def simulated():
    """Return two years of a mast at 10 minutes, and ten of a reference."""
    long = wind(5 * ROWS, "2010-01-01", "10min")
    base, noise = long[-ROWS:], np.random.default_rng(0)
    mast = {}
    for height in range(10, 110, 10):
        speed = base["speed"] * (height / 50) ** 0.14 * noise.normal(1, 0.02, ROWS)
        mast[f"speed_{height}m"] = speed.round(2)
        mast[f"direction_{height}m"] = ((base["direction"] + noise.normal(0, 3, ROWS)) % 360).round(
            1
        )
    return pd.DataFrame(mast), long[3::6].shift(-30, "min")


@contextmanager
def serving(home):
    words = [WINDKEEP, "serve", "--port", "0", "--home", home]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield server, server.stdout.readline().split()[3].decode()
        finally:
            server.terminate()


def wait_for(find, seconds=300):
    deadline = time.monotonic() + seconds
    while not find():
        if time.monotonic() > deadline:
            raise SystemExit("The server did not get there in time.")
        time.sleep(0.05)


def command(home, *words):
    return subprocess.run(
        [WINDKEEP, *words, "--home", home], check=True, capture_output=True
    ).stdout


def arrival(home, mast, reference):
    with serving(home) as (_, address), requests.Session() as session:
        session.trust_env = False
        write(home / "inbox/mast/logger.csv", mast)
        write(home / "inbox/mast/reference/model.csv", reference)
        dropped = time.monotonic()
        for series in ("raw", "corrected"):
            url = f"{address}/api/v1/stations/mast/series/{series}?start=2019-06-01&end=2019-06-02"
            wait_for(lambda url=url: session.get(url).ok or time.sleep(0.2))
            print(f"{series} at the API {time.monotonic() - dropped:.1f} s after the drop")


def kills(home, mast, _reference):
    """Kill the server while it reads; every fourth time its database too."""
    write(home / "windkeep.toml", "[scheduler]\npoll_seconds = 0.2\nsettle_seconds = 0.2\n")
    chance, step = random.Random(0), ROWS // KILLS
    text = as_csv(mast).splitlines(keepends=True)
    with open_embedded(home) as store:
        for turn in range(KILLS):
            rows = slice(1 + step * turn, 1 + step * (turn + 1))
            write(home / "inbox/grows/logger.csv", b"".join(text[: rows.stop]))
            write(home / f"inbox/parts/{turn:02}.csv", b"".join([text[0], *text[rows]]))
            with serving(home) as (server, _):
                wait_for(lambda: sql(store, WRITING))
                time.sleep(chance.uniform(0, 0.3))
                server.kill()
                if turn % 4 == 3:
                    os.kill(
                        server_process.running_server(home / "database/data").pid, signal.SIGKILL
                    )
            wait_for(lambda: is_quiet(store))
        command(home, "sync")
        ((cut_short,),) = sql(
            store, "SELECT sum(attempts - 1) FROM windkeep.jobs WHERE kind = 'ingest'"
        )
        print(f"{KILLS} kills cut {cut_short} ingest jobs short")
        for station, files in (("grows", 1), ("parts", KILLS)):
            raw = pd.read_csv(io.BytesIO(command(home, "export", station, "--series", "raw")))
            spans = (
                f"windkeep.spans JOIN windkeep.files f ON f.id = file WHERE station = '{station}'"
            )
            stored = sql(store, f"SELECT count(DISTINCT f.id), sum(spans.rows) FROM {spans}")
            same = np.array_equal(raw[mast.columns], mast) and stored == [(files, ROWS)]
            print(f"{station}: {len(raw):,} rows; each value stored once, as written: {same}")
            if not same:
                raise SystemExit(1)


def is_quiet(store):
    try:
        return not sql(store, WRITING)
    except UnavailableError:
        return False


def growth(home, mast, _reference):
    added = 20
    text = as_csv(mast).splitlines(keepends=True)
    size = (
        "SELECT (SELECT sum(length(zstd)) FROM windkeep.contents) "
        "+ (SELECT sum(pg_column_size(numbers)) FROM windkeep.blocks)"
    )
    with open_embedded(home) as store:

        def read():
            Watcher(store, Folder(inbox_of(store)), 0).look()
            began = time.perf_counter()
            run_next(store, service_settings(store), lambda claim: attempt(store, claim.job))
            return time.perf_counter() - began

        path = write(home / "inbox/mast/logger.csv", b"".join(text[:-added]))
        whole_s, ((before,),) = read(), sql(store, size)
        seconds = []
        for line in text[-added:]:
            with path.open("ab") as logger:
                logger.write(line)
            seconds.append(read())
        ((after,),) = sql(store, size)
    print(f"whole file, {path.stat().st_size / 1e6:.0f} MB: {whole_s:.2f} s, {before / 1e6:.0f} MB")
    print(f"one more row: {statistics.median(seconds):.2f} s, {(after - before) / added:.0f} bytes")


def backup(home, mast, reference):
    write(home / "inbox/mast/logger.csv", mast)
    write(home / "inbox/mast/reference/model.csv", reference)
    command(home, "sync")
    file, other = home / "store.backup", home / "restored"
    seconds = seconds_of(WINDKEEP, "backup", file, home=home)
    print(f"backup: {seconds:.1f} s, {file.stat().st_size / 1e6:.0f} MB")
    print(f"restore into a new home: {seconds_of(WINDKEEP, 'restore', file, home=other):.1f} s")
    same = [
        command(home, "export", "mast", "--series", name)
        == command(other, "export", "mast", "--series", name)
        for name in SERIES
    ]
    print(f"{sum(same)} of {len(same)} exports are identical, byte for byte")
    if not all(same):
        raise SystemExit(1)


if __name__ == "__main__":
    os.environ.pop("WINDKEEP_DATABASE_URL", None)
    trials = {trial.__name__: trial for trial in (arrival, kills, growth, backup)}
    data = simulated()
    for name in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory() as folder:
            trials[name](Path(folder), *data)

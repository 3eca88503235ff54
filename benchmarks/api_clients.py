"""20 clients read without pause while a station's files arrive and are checked.

Beyond its status, each series is tested: it must hold whole files, and never go back in time.
"""

import io
import itertools
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import requests

from benchmarks.api_server import server
from tests.service.samples import as_csv, wind

CLIENTS, FILES, ROWS = 20, 24, 30 * 144
RECORD = wind(FILES * ROWS, "2020", "10min")
STATION = "/api/v1/stations/mast"
WHOLE = f"{STATION}/series/raw?format=parquet"
PATHS = (
    WHOLE,
    f"{STATION}/series/clean?start=2020-01&end=2020-02",
    f"{STATION}/series/clean?resample=1d",
    f"{STATION}/series/raw?format=json&limit=1000",
    f"{STATION}/flags",
    f"{STATION}/climate",
    "/api/v1/stations",
    "/api/v1/jobs",
    "/",
    "/healthz",
)


def upload(url, number):
    file = f"{number}.csv", as_csv(RECORD[number * ROWS : (number + 1) * ROWS])
    response = requests.post(f"{url}{STATION}/files", files={"file": file})
    response.raise_for_status()
    return response.elapsed.total_seconds()


def client(url, first, finished):
    """Return each request's path, seconds and fault."""
    log, rows_seen = [], 0
    with requests.Session() as session:
        for path in itertools.islice(itertools.cycle(PATHS), first, None):
            if finished.is_set():
                return log
            started, fault = time.perf_counter(), None
            try:
                response = session.get(url + path, timeout=60)
                response.raise_for_status()
                if path == WHOLE:
                    rows_seen = checked_rows(response.content, rows_seen)
            except (requests.RequestException, ValueError) as error:
                fault = repr(error)
            log.append((path, time.perf_counter() - started, fault))
    return log


def checked_rows(parquet, before):
    speed = pd.read_parquet(io.BytesIO(parquet))["speed"]
    rows = len(speed)
    if rows % ROWS or rows < before or not np.array_equal(speed, RECORD["speed"][:rows]):
        raise ValueError(f"{rows} rows after {before} are not whole files")
    return rows


def finished_jobs(url):
    while True:
        jobs = requests.get(f"{url}/api/v1/jobs").json()
        if all(job["status"] in ("done", "failed") for job in jobs):
            return jobs
        time.sleep(0.5)


def main():
    finished = threading.Event()
    with tempfile.TemporaryDirectory() as home, server(home) as url:
        upload(url, 0)
        started = time.perf_counter()
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(client, url, n, finished) for n in range(CLIENTS)]
            try:
                uploads = [upload(url, number) for number in range(1, FILES)]
                jobs = finished_jobs(url)
            finally:
                finished.set()
        elapsed = time.perf_counter() - started
    log = [entry for one in clients for entry in one.result()]
    faults = [fault for *_, fault in log if fault]
    faults += [job["message"] for job in jobs if job["status"] == "failed"]
    seconds = defaultdict(list, {"uploads": uploads})
    for path, taken, _ in log:
        seconds[path].append(taken)
        seconds["all reads"].append(taken)
    for path, taken in sorted(seconds.items()):
        print(f"median {np.median(taken):5.2f} s, 99 % {np.quantile(taken, 0.99):5.2f} s  {path}")
    print(f"{len(log):,} requests and {len(jobs)} jobs in {elapsed:.0f} s: {len(faults)} errors")
    sys.exit("\n".join(faults[:10]) or None)


if __name__ == "__main__":
    main()

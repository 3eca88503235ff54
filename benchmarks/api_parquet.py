"""32 years of one simulated station: over HTTP as Parquet, and by `pandas.read_sql`."""

import io
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import requests

from benchmarks.api_server import server
from readers.options import ReadOptions
from service.exports.delimited import frame_csv
from service.pipeline.ingest.files import ingest_bytes
from service.store.database.connection import open_embedded
from tests.service.samples import wind

REPEATS = 3
STEPS = {"hourly": ("h", 1), "10-minute": ("10min", 6)}


def store_both_ways(store, name, frame):
    text = b"".join(frame_csv(frame))
    ingest_bytes(store, f"{name}.csv", text, ReadOptions(), name)
    with store.write() as connection:
        columns = "time timestamptz PRIMARY KEY, speed float8, direction float8"
        connection.exec_driver_sql(f'CREATE TABLE public."{name}" ({columns})')
        copying = f'COPY public."{name}" FROM STDIN (FORMAT csv, HEADER)'
        connection.connection.cursor().copy_expert(copying, io.BytesIO(text))
        connection.exec_driver_sql(f'ANALYZE public."{name}"')


def median_seconds(read, expected, before=lambda: None):
    seconds = []
    for _ in range(REPEATS):
        before()
        started = time.perf_counter()
        frame = read()
        seconds.append(time.perf_counter() - started)
        assert np.array_equal(frame["time"].values, expected.index.values)
        assert np.array_equal(frame[list(expected)], expected)
    return statistics.median(seconds)


def compare(store, url, name, frame):
    series = f"{url}/api/v1/stations/{name}/series/raw"

    def evict():
        # The server keeps the last station that it read, so it is given another in between.
        requests.get(f"{url}/api/v1/stations/other/series/raw").raise_for_status()

    ours = median_seconds(lambda: pd.read_parquet(f"{series}?format=parquet"), frame, evict)
    query = f'SELECT * FROM public."{name}"'
    theirs = median_seconds(lambda: pd.read_sql(query, store.engine), frame)
    print(
        f"{name:9} {len(frame):9,} rows: Parquet over HTTP {ours:.3f} s, "
        f"read_sql {theirs:.3f} s, {theirs / ours:.1f} times as fast"
    )


def main():
    with tempfile.TemporaryDirectory() as home, open_embedded(Path(home)) as store:
        frames = {
            n: wind(32 * 8766 * per_hour, "1990", step) for n, (step, per_hour) in STEPS.items()
        }
        for name, frame in {**frames, "other": wind(9)}.items():
            store_both_ways(store, name, frame)
        with server(home, "--no-scheduler") as url:
            for name, frame in frames.items():
                compare(store, url, name, frame)


if __name__ == "__main__":
    main()

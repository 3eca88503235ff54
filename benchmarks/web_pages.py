"""How long the pages take at the sizes that windkeep is made for. All data is simulated.

One station has 32 years of 10-minute records. The other 999 are copies of its stored results,
without values, which the network page must not need.
"""

import statistics
import tempfile
import time
from pathlib import Path

from readers.options import ReadOptions
from service.app import create_app
from service.pipeline.ingest.files import ingest_bytes
from service.pipeline.quality.checks import check_station
from service.store.database.connection import open_embedded
from tests.service.samples import as_csv, wind

YEARS, STATIONS, REPEATS = 32, 1000, 5
FIGURE = "/stations/s0/figure?channel=speed&channel=direction"
PAGES = {
    f"network page, {STATIONS:,} stations": "/",
    f"station page, {YEARS} years": "/stations/s0",
    f"time series, all {YEARS} years": f"{FIGURE}&start=1990&end=2022",
    "time series, one week": f"{FIGURE}&start=2005-03-01&end=2005-03-08",
}
COPIES = {
    "stations": "'lat', 36 + 8 * random(), 'lon', -9 + 12 * random(), 'id', 's' || n",
    "files": "'id', id + 1000 * n, 'station', 's' || n",
    "results": "'station', 's' || n",
}


def build(store):
    record = as_csv(wind(round(YEARS * 365.25 * 144), "1990", "10min"))
    ingest_bytes(store, "s0.csv", record, ReadOptions(), "s0")
    check_station(store, "s0")
    with store.write() as connection:
        for table, changes in COPIES.items():
            connection.exec_driver_sql(
                f"INSERT INTO windkeep.{table} SELECT copy.* "
                f"FROM windkeep.{table} AS original, generate_series(1, {STATIONS - 1}) AS n, "
                f"json_populate_record(original, json_build_object({changes})) AS copy"
            )


def seconds(client, path):
    """Return the time to the first piece of the answer, and to its end."""
    started = time.perf_counter()
    with client.get(path) as response:
        first = time.perf_counter() - started
        assert response.status_code == 200
        response.get_data()
    return first, time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as home, open_embedded(Path(home)) as store:
        build(store)
        client = create_app(store, public=False).test_client()
        for name, path in PAGES.items():
            runs = [seconds(client, path) for _ in range(REPEATS)]
            first, whole = (statistics.median(part) for part in zip(*runs, strict=True))
            print(f"{name}: starts after {first:.2f} s, is whole after {whole:.2f} s")
    print(f"Medians of {REPEATS} requests, on the server alone.")


if __name__ == "__main__":
    main()

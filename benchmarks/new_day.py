"""Ingest and checks after one new day, at a 1-year and a 30-year 10-minute mast.

`python -m benchmarks.new_day`. The masts are simulated, and were delivered in monthly files.
"""

import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import WINDKEEP, seconds_of
from service.store.database.connection import open_embedded
from tests.service.samples import sql, wind, write

DAY, NEW_DAYS = 144, 5
FLAGS = "SELECT channel, check_name, severity, starts, ends FROM windkeep.flags"


def mast(years):
    """Three heights with deviations, two vanes and a thermometer, and a stuck sensor each month."""
    count = DAY * (365 * years + NEW_DAYS)
    base, random = wind(count, "1995-01-01", "10min"), np.random.default_rng(0)
    columns = {}
    for height in (80, 60, 40):
        speed = base["speed"] * (height / 80) ** 0.15 * random.normal(1, 0.01, count)
        columns |= {
            f"Spd{height}m": speed,
            f"Spd{height}mStd": speed * random.normal(0.1, 0.01, count),
        }
    for height in (78, 38):
        columns[f"Dir{height}m"] = (base["direction"] + random.normal(0, 2, count)) % 360
    columns["T2m"] = (
        12 + 4 * np.sin(np.arange(count) * 2 * np.pi / DAY) + random.normal(0, 0.1, count)
    )
    frame = pd.DataFrame(columns).round(2)
    for stop in range(count - 2 * DAY, DAY, -30 * DAY):
        frame.iloc[stop - DAY : stop, 2] = 5.55
    return frame


def one_new_day(years, folder):
    frame, home = mast(years), folder / "home"
    old = frame[: -NEW_DAYS * DAY]
    for month, rows in old.groupby(old.index.year * 100 + old.index.month):
        write(folder / "old" / f"{month}.csv", rows)
    # The server stays up, as under `serve`.
    with open_embedded(home) as store:
        seconds_of(WINDKEEP, "ingest", folder / "old", "--station", "mast", home=home)
        full = seconds_of(WINDKEEP, "qc", home=home)
        days = []
        for start in range(len(old), len(frame), DAY):
            path = write(folder / f"day-{start}.csv", frame[start : start + DAY])
            commands = ("ingest", path, "--station", "mast"), ("qc",)
            days.append(sum(seconds_of(WINDKEEP, *words, home=home) for words in commands))
        quick = set(sql(store, FLAGS))
        subprocess.run([WINDKEEP, "qc", "--force", "--home", home], check=True, capture_output=True)
        differing = quick ^ set(sql(store, FLAGS))
    print(
        f"{years:2} years: all in {full:.1f} s, a new day {statistics.median(days):.2f} s; "
        f"{len(differing)} of {len(quick):,} flags differ from a full run's"
    )
    return statistics.median(days)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        short, long = (one_new_day(years, Path(scratch, str(years))) for years in (1, 30))
    print(f"30 years cost {long / short:.2f} times as much as one")


if __name__ == "__main__":
    main()

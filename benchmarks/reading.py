"""Time and memory of reading, from the mast file to ten times it, and of a national archive.

    python -m benchmarks.reading

Each file is read in a process of its own. Memory is that process's peak, less its peak at start.
"""

import gzip
import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.simulated_archive import simulated_archive
from readers.files import read_file

MAST = Path(__file__).resolve().parents[2] / "shared/data/mast/mast-toa5.dat.gz"
STATIONS, YEARS = 107, 17


def longer_mast(times, european=False):
    """The mast's rows again and again, at fresh 10-minute stamps."""
    lines = gzip.decompress(MAST.read_bytes()).decode("utf-8-sig").splitlines()
    header, rows = lines[:4], [line.partition(",")[2] for line in lines[4:]] * times
    stamps = pd.date_range("2000-01-01", periods=len(rows), freq="10min").astype(str)
    if european:
        stamps = [f"{s[8:10]}/{s[5:7]}/{s[:4]} {s[11:16]}" for s in stamps]
    text = "\n".join([*header, *map(",".join, zip(stamps, rows, strict=True)), ""])
    return (text.replace(",", ";").replace(".", ",") if european else text).encode()


def hourly_station():
    random = np.random.default_rng(0)
    stamps = pd.date_range("1994-01-01", periods=YEARS * 8766, freq="1h", name="time")
    wind = {
        "speed": random.weibull(2, len(stamps)) * 6,
        "direction": random.random(len(stamps)) * 360,
    }
    return pd.DataFrame(wind, stamps).round(1).to_csv().encode()


def peak_megabytes():
    """Linux's own high-water mark; `ru_maxrss` would inherit the parent's."""
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def measure(path, repeats):
    before, started = peak_megabytes(), time.process_time()
    rows = sum(read_file(path.name, path.read_bytes())[0].rows for _ in range(repeats))
    return rows, time.process_time() - started, peak_megabytes() - before


def report(what, data, repeats=1):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "station.csv")
        path.write_bytes(data)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            rows, seconds, megabytes = pool.apply(measure, (path, repeats))
    size = len(data) * repeats / 1e6
    print(
        f"{what:<46}{size:6.0f} MB {rows:>11,} rows {seconds:6.2f} CPU s {megabytes:6.0f} MB peak"
    )
    sys.stdout.flush()


def wrong_rows_in_archive():
    wrong = rows = 0
    for file in simulated_archive(stations=STATIONS, days=60, seed=2015):
        frame = read_file(file.name, file.text.encode())[0].records.frame
        read = frame.reindex(file.wind.index)[["speed", "direction"]]
        wrong += (~np.isclose(read, file.wind, equal_nan=True)).any(axis=1).sum()
        rows += len(file.wind)
    print(f"Simulated untidy archive: {wrong:,} of {rows:,} rows lost or misread")


def main():
    report("The mast, gzipped", MAST.read_bytes())
    for times in (1, 10):
        report(f"The mast x {times}", longer_mast(times))
    for times in (1, 10):
        report(f"The mast x {times}, day first, decimal commas", longer_mast(times, european=True))
    report(f"{STATIONS} simulated files of {YEARS} hourly years", hourly_station(), STATIONS)
    wrong_rows_in_archive()


if __name__ == "__main__":
    main()

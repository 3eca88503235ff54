"""The whole study on a simulated archive, through the real commands, beside pandas' `to_sql`.

With `--scaling N` it instead runs N stations on one core and on all, and then 10 N stations.
"""

import argparse
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.measure import WINDKEEP, Cost, cost_of
from benchmarks.study_archive import STATIONS, write_archive
from service.store.database.connection import open_embedded

STATION_STAGES = "ingest", "qc", "correct"


def run_stages(archive, count, *options, whole=False):
    """Run the commands in a new home, and return what the three stages of station work cost."""
    stages = {
        "station import": ["station", "import", archive.station_list(count)],
        "ingest": ["ingest", *archive.files[:count], *options],
        "reference add": ["reference", "add", archive.folder / "wind"],
        "qc": ["qc", *options],
        "correct": ["correct", *options],
    }
    if whole:
        stages["regimes"] = ["regimes", archive.folder / "heights", "--regions", 6]
        stages["ingest again"], stages["qc again"] = stages["ingest"], stages["qc"]
        stages["correct again"] = stages["correct"]
    print(f"\n{count} stations {' '.join(options)}")
    costs = {}
    with tempfile.TemporaryDirectory() as home:
        for name, words in stages.items():
            costs[name] = cost_of(WINDKEEP, *words, home=home)
            print(f"  {name:15} {costs[name]}", flush=True)
        with open_embedded(Path(home)) as store, store.read() as connection:
            size = connection.exec_driver_sql("SELECT pg_database_size(current_database())")
            print(f"  the store holds {size.scalar() / 1e6 / count:.1f} MB a station")
    print(f"  {'all':15} {together(c for name, c in costs.items() if 'again' not in name)}")
    work = together(costs[name] for name in STATION_STAGES)
    print(f"  {'+'.join(STATION_STAGES)} {work}")
    return work


def together(costs):
    seconds, megabytes = zip(*((cost.seconds, cost.megabytes) for cost in costs), strict=True)
    return Cost(sum(seconds), max(megabytes))


def pandas_load(files):
    """Time loading the observations into one plain table, a row for each hour, with no index."""
    with tempfile.TemporaryDirectory() as home, open_embedded(Path(home)) as store:
        started = time.perf_counter()
        for path in files:
            names = ["time", "speed", "direction"]
            table = pd.read_csv(path, header=0, names=names, parse_dates=["time"])
            table = table.assign(station=path.stem)
            table.to_sql("plain", store.engine, schema="public", if_exists="append", index=False)
        return time.perf_counter() - started


def study(folder):
    archive = write_archive(folder, STATIONS)
    work = run_stages(archive, STATIONS, whole=True)
    plain = pandas_load(archive.files[:STATIONS])
    print(f"\npandas needs {plain:.1f} s to load; windkeep's work takes {work.seconds / plain:.2f}")


def scaling(folder, count):
    archive = write_archive(folder, 10 * count)
    one_core = run_stages(archive, count, "--workers", "1")
    few, many = run_stages(archive, count), run_stages(archive, 10 * count)
    print(f"\nAll cores give {one_core.seconds / few.seconds:.2f} times one worker.")
    print(
        f"Ten times the stations cost {many.seconds / few.seconds:.2f} times the time and "
        f"{many.megabytes / few.megabytes:.2f} times the memory."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scaling", type=int, metavar="N")
    parser.add_argument("--archive", type=Path, help="a folder in which to keep the files")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = asked.archive or Path(scratch)
        scaling(folder, asked.scaling) if asked.scaling else study(folder)


if __name__ == "__main__":
    main()

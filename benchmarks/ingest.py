"""The mast file into PostgreSQL, by windkeep and by pandas; then a file ten times as long."""

import gzip
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.measure import WINDKEEP, cost_of
from benchmarks.rivals import DATA
from readers.options import ReadOptions
from service.pipeline.ingest.files import ingest_path
from service.store.database.connection import open_embedded

MAST = DATA / "mast" / "mast-toa5.dat.gz"
SIZE = "SELECT sum(pg_total_relation_size(name::regclass)) FROM unnest(%s) AS name"


def pandas_long_table(store):
    table = pd.read_csv(MAST, skiprows=[0, 2, 3], parse_dates=["Timestamp"])
    table = table.drop(columns=["RECORD", "Site", "LoggerID"]).melt("Timestamp", var_name="channel")
    table.to_sql("long_table", store.engine, schema="public", index=False, chunksize=100_000)
    return len(table)


def bytes_in(store, *tables):
    with store.read() as connection:
        return float(connection.exec_driver_sql(SIZE, (list(tables),)).scalar())


def write_repeated(path, times):
    """Write the mast's rows again and again, each time four years earlier."""
    lines = gzip.decompress(MAST.read_bytes()).splitlines(keepends=True)
    with path.open("wb") as file:
        file.writelines(lines[:4])
        for back in reversed(range(times)):
            file.writelines(b"%d" % (int(line[:4]) - 4 * back) + line[4:] for line in lines[4:])
    return path


def main():
    with tempfile.TemporaryDirectory() as scratch, open_embedded(Path(scratch)) as store:
        started = time.perf_counter()
        ingest_path(store, MAST, ReadOptions())
        ours = time.perf_counter() - started
        values = pandas_long_table(store)
        theirs = time.perf_counter() - started - ours
        tables = (f"windkeep.{name}" for name in ("files", "channels", "spans", "blocks"))
        print(f"{values:,} values")
        print(f"windkeep {ours:6.2f} s {bytes_in(store, *tables) / values:5.1f} bytes a value")
        print(f"pandas   {theirs:6.2f} s {bytes_in(store, 'public.long_table') / values:5.1f}")
        print(f"windkeep is {theirs / ours:.0f} times as fast\n\nThe whole command:")
        for times in (1, 10):
            path = write_repeated(Path(scratch) / f"{times}.dat", times)
            cost = cost_of(WINDKEEP, "ingest", path, "--station", f"x{times}", home=scratch)
            print(f"{times:2} × the mast, {path.stat().st_size / 1e6:4.0f} MB: {cost}")


if __name__ == "__main__":
    main()

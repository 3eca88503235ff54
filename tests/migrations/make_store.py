"""Keeps a small simulated store of today's format: `python -m tests.migrations.make_store`.

Run it once for each released revision. What it wrote for an earlier one is never written again.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from service.demo.fields import PlantedWeather, write_fields
from service.store.database.connection import open_embedded
from service.store.database.embedded import DATABASE, USER, program
from service.store.database.migrate import revisions
from tests.service.samples import wind, write
from wind.fields import Grid
from wind.times import epoch_seconds

STORES = Path(__file__).parent / "stores"
SIGNED = "--by", "analyst", "--note", "Simulated"
BUILDING = [
    ["station", "set", "hill", "--lat", "-33", "--lon", "19", "--name", "Hill (simulated)"],
    ["ingest", "first.csv", "second.csv", "--station", "hill", "--unit", "knots"],
    ["channel", "join", "hill", "ws", "speed"],
    ["channel", "set", "hill", "speed", "--height", "10"],
    ["reference", "add", "reanalysis.csv", "--station", "hill"],
    ["qc"],
    ["flag", "add", "hill", "--start", "2020-01-12", "--end", "2020-01-13", *SIGNED],
    ["flag", "dismiss", "hill", "--check", "flat", *SIGNED],
    ["repair", "add", "hill", "--channel", "direction", "--angle", "10", *SIGNED],
    ["correct"],
    ["energy", "hill", "--turbine", "NZ-8MW", "--hub-height", "105", "--shear", "0.11"],
    ["regimes", "heights", "--rows", "1", "--cols", "2"],
    ["token", "create", "reader"],
]
SERIES = "raw", "clean", "reference", "corrected", "merged"
READING = [
    *(f"export hill --series {series}" for series in SERIES),
    *(f"{listing} hill --json" for listing in ("flags", "history", "files", "channels")),
    "stations --json",
]


def write_inputs(folder):
    reference = wind(24 * 50, seed=5)
    measured = (reference[24 * 5 : 24 * 45] * [2.2, 1]).round(1).drop(reference.index[300:310])
    measured.iloc[200, 0], measured.iloc[400:460, 0] = 150, 7.7
    write(folder / "reanalysis.csv", reference)
    write(folder / "first.csv", measured[:700])
    write(folder / "second.csv", measured[690:].rename(columns={"speed": "ws"}))
    days = epoch_seconds(pd.date_range("2020", periods=200, freq="6h", tz="UTC"))
    grid = Grid(np.arange(-36.0, -29, 2), np.arange(16.0, 23, 2))
    write_fields(PlantedWeather(grid, days, count=2).field, folder / "heights")


def main():
    target = STORES / revisions()[-1]
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch, open_embedded(Path(scratch)) as store:
        write_inputs(Path(scratch))

        def windkeep(*words):
            command = [Path(sys.executable).parent / "windkeep", *words, "--home", "."]
            environment = {**os.environ, "WINDKEEP_DATABASE_URL": ""}
            return subprocess.check_output(command, cwd=scratch, env=environment, text=True)

        for words in BUILDING:
            windkeep(*words)
        outputs = {command: windkeep(*command.split()) for command in READING}
        windkeep("backup", target / "store.backup")
        server = "-h", store.engine.url.query["host"], "-U", USER, DATABASE
        dump = subprocess.check_output([program("pg_dump"), "-n", "windkeep", "-O", *server])
    (target / "store.sql.gz").write_bytes(gzip.compress(dump, mtime=0))
    (target / "outputs.json.gz").write_bytes(gzip.compress(json.dumps(outputs).encode(), mtime=0))


if __name__ == "__main__":
    main()

"""`windkeep regimes` at the size of Argent (2015), against MiniSom on that thesis's schedule.

The fields are simulated: 32 years, hourly, on 51 × 41 points, 2.3 GB in a temporary folder.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import netCDF4
import numpy as np
import pandas as pd
from minisom import MiniSom

from service.demo.fields import PlantedWeather, write_fields
from wind.fields import Grid
from wind.times import epoch_seconds

GRID = Grid(np.arange(-40, -19.9, 0.5), np.arange(10, 35.1, 0.5))
STEPS = 50_000


def simulate(folder, years):
    hours = pd.date_range("1979", str(1979 + years), freq="h", tz="UTC", inclusive="left")
    write_fields(PlantedWeather(GRID, epoch_seconds(hours), weather_m=40).field, folder)


def read_year(path):
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        return dataset["hgt"][:].reshape(-1, GRID.size)


def weighted_year(path):
    """Weight as windkeep does, so that both errors are the same RMS difference in metres."""
    area = np.repeat(np.cos(np.radians(GRID.lats)), len(GRID.lons))
    return read_year(path) * np.sqrt(area / area.sum())


def thesis_way(paths):
    """Train year after year on the whole fields, then assign each hour."""
    started, weights = time.perf_counter(), None
    for path in paths:
        fields = weighted_year(path)
        rate, radius = (0.1, 3) if weights is None else (0.05, 1)
        som = MiniSom(3, 4, GRID.size, sigma=radius, learning_rate=rate, random_seed=0)
        if weights is None:
            som.random_weights_init(fields)
        else:
            som.get_weights()[:] = weights
        som.train(fields, STEPS, random_order=True)
        weights = som.get_weights()
    # MiniSom's quickest way to assign: a whole year in one call.
    errors, hours = np.transpose(
        [(som.quantization_error(x), len(x)) for x in map(weighted_year, paths)]
    )
    error = np.average(errors, weights=hours)
    return {"seconds": time.perf_counter() - started, "quantisation_error": float(error)}


def measured(home, *words):
    """Run a command on the home's own database. Return its JSON, and its time and peak memory."""
    command = [Path(sys.executable).with_name("windkeep"), "--home", home, *words, "--json"]
    environment = {k: v for k, v in os.environ.items() if k != "WINDKEEP_DATABASE_URL"}
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return json.loads(output), {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "memory_gb": usage.ru_maxrss * 1024 / 1e9,
    }


def windkeep_way(folder, home):
    """Run the whole command, with its start, its database, its trials of trust and its page."""
    measured(home, "stations")
    output, cost = measured(home, "regimes", folder, "--out", home / "out")
    return cost | {"quantisation_error": output["quantisation_error"]}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=32)
    parser.add_argument("--alone", action="store_true", help="leave out MiniSom, the slow part")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "fields")
        # In another process, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(simulate, folder, options.years).result()
        ours = windkeep_way(folder, Path(scratch, "home"))
        print("windkeep:", json.dumps(ours), flush=True)
        if options.alone:
            return
        cpu = time.process_time()
        theirs = thesis_way(sorted(folder.iterdir())) | {"cpu_seconds": time.process_time() - cpu}
    print("MiniSom: ", json.dumps(theirs))
    ratios = {key: theirs[key] / ours[key] for key in theirs}
    print(f"{ratios['seconds']:.1f} times as fast ({ratios['cpu_seconds']:.1f} in CPU time)")
    print(f"Quantisation error: {1 / ratios['quantisation_error'] - 1:+.1%}")


if __name__ == "__main__":
    main()

"""`windkeep reference add` for a network, from simulated hourly grids in monthly files.

The grid is 51 × 41 points, packed as 16-bit netCDF: 2.3 GB for 32 years, in a temporary folder.
"""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import netCDF4
import numpy as np
import pandas as pd

from benchmarks.regimes_speed import GRID, measured
from service.pipeline.stations.description import state_station
from service.store.database.connection import open_embedded


def simulate(folder, years):
    folder.mkdir()
    packed = np.random.default_rng(0).integers(-9000, 9000, (745, *GRID.shape), dtype="i2")
    for month in pd.date_range("1979", periods=12 * years, freq="MS"):
        hours = 24 * month.days_in_month
        with netCDF4.Dataset(folder / f"{month:%Y%m}.nc", "w", format="NETCDF3_64BIT") as dataset:
            for name, values in (("time", range(hours)), ("lat", GRID.lats), ("lon", GRID.lons)):
                dataset.createDimension(name, len(values))
                dataset.createVariable(name, "f8", (name,))[:] = values
            dataset["time"].units = f"hours since {month}"
            for shift, name in enumerate(("u10", "v10")):
                wind = dataset.createVariable(name, "i2", ("time", "lat", "lon"))
                wind[:] = packed[shift : shift + hours]
                wind.units, wind.scale_factor = "m s**-1", 0.001


def place_stations(home, count):
    places = np.random.default_rng(1).uniform((-40, 10), (-20, 35), (count, 2)).tolist()
    with open_embedded(home) as store, store.write() as connection:
        for number, (lat, lon) in enumerate(places):
            state_station(connection, f"s{number}", {"lat": lat, "lon": lon})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=32)
    parser.add_argument("--stations", type=int, default=107)
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder, home = Path(scratch, "grids"), Path(scratch, "home")
        simulate(folder, options.years)
        place_stations(home, options.stations)
        output, cost = measured(home, "reference", "add", folder)
    rows = sum(added["rows"] for added in output["added"])
    print(json.dumps({"stations": len(output["added"]), "station_hours": rows, **cost}))


if __name__ == "__main__":
    main()

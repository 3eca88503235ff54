"""A simulated archive of the size of Argent's (2015) study of South Africa."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from service.demo.fields import PlantedWeather, write_fields
from service.demo.reanalysis import write_reanalysis
from service.demo.sites import site_wind
from service.exports.delimited import frame_csv, table_csv
from service.saving import save
from wind.fields import Grid
from wind.stations import Station
from wind.times import epoch_seconds

STATIONS = 107
REFERENCE_FROM, MEASURED_FROM, END = "1979", "1994", "2011"
GRID = Grid(np.linspace(-40, -20, 41), np.linspace(12, 37, 51))


@dataclass(frozen=True)
class Archive:
    folder: Path

    @property
    def files(self):
        return sorted((self.folder / "measurements").iterdir())

    def station_list(self, count):
        """Write a list of the first `count` stations."""
        rows = ((s.id, s.lat, s.lon) for s in stations(count))
        return save(self.folder / f"stations-{count}.csv", table_csv(("id", "lat", "lon"), rows))


def stations(count):
    places = np.random.default_rng(1).uniform((-34.5, 16), (-22, 33), (count, 2)).round(3)
    return [Station(f"s{n:04}", lat=lat, lon=lon) for n, (lat, lon) in enumerate(places.tolist())]


def write_archive(folder, count):
    """Write 32 years of hourly grids, 7 GB, and 17 years of hourly files, unless they are there."""
    if not (folder / f"complete-{count}").exists():
        hours = pd.date_range(REFERENCE_FROM, END, freq="h", inclusive="left", tz="UTC")
        heights = PlantedWeather(GRID, epoch_seconds(hours), weather_m=30).field
        write_fields(heights, folder / "heights")
        since = pd.Timestamp(MEASURED_FROM, tz="UTC")
        cells = write_reanalysis(heights, folder / "wind", stations(count), since)
        for number, (station, cell) in enumerate(cells.items()):
            records = _logged(cell, np.random.default_rng([2, number]))
            save(folder / "measurements" / f"{station}.csv", frame_csv(records))
        (folder / f"complete-{count}").touch()
    return Archive(folder)


def _logged(cell, random):
    """Return a site's wind as a logger has it: rounded, with outages, spikes and a dead spell."""
    records = site_wind(cell, random).round({"speed": 1, "direction": 0})
    records.iloc[random.integers(len(records), size=20), 0] = 45.0
    dead = random.integers(len(records))
    records.iloc[dead : dead + 300, 0] = 0.0
    kept = np.ones(len(records), dtype=bool)
    for start in random.integers(len(records), size=60):
        kept[start : start + int(random.exponential(80))] = False
    return records[kept].set_axis(["speed_10m (m/s)", "direction_10m (deg)"], axis=1)

"""Simulated fields of 850 hPa height with planted states, and stations with planted coupling."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from regimes.geostrophic import Geostrophic
from wind.arrays import Floats, Ints
from wind.directions import wrap
from wind.fields import Field, Grid, Singles
from wind.times import DAY_S, time_index, usual_step

_MEAN_HEIGHT_M = 1500.0
_POLEWARD_FALL_M = 90.0
_STATE_SIZE_M = 45.0
_MEAN_SPELL_S = 2 * DAY_S
_WEATHER_MEMORY_S = DAY_S
_WAVES = 5


@dataclass(frozen=True, eq=False)
class PlantedWeather:
    """Heights that dwell in one of `count` patterns for days, with passing weather on top.

    `weather_m` is the size of that weather. At 6 m the states stand apart; at 40 m they merge into
    a continuum, as real ones do.
    """

    grid: Grid
    seconds: Ints
    count: int = 12
    weather_m: float = 6.0
    seed: int = 0

    @cached_property
    def states(self) -> Ints:
        """The planted state at each time."""
        random = np.random.default_rng([self.seed, 1])
        changes = random.random(len(self.seconds)) < usual_step(self.seconds) / _MEAN_SPELL_S
        return np.asarray(random.integers(self.count, size=len(changes) + 1)[np.cumsum(changes)])

    @cached_property
    def field(self) -> Field:
        """The heights, computed as they are read."""
        waves, amplitudes = self._waves(), self._amplitudes()
        poleward = np.abs(self.grid.lats) - np.abs(self.grid.lats).mean()
        rows = _MEAN_HEIGHT_M - _POLEWARD_FALL_M * poleward / np.ptp(self.grid.lats)
        mean = np.repeat(rows, len(self.grid.lons)).astype(np.float32)

        def read(positions: Ints) -> Singles:
            return np.asarray(amplitudes[positions] @ waves + mean, dtype=np.float32)

        return Field("height", "m", 850.0, self.grid, self.seconds, read)

    def station_wind(self, lat: float, lon: float, coupling: Floats, seed: int) -> pd.DataFrame:
        """Return a wind whose speed has about that correlation, by state, with the one aloft."""
        cell = self.grid.locate(lat, lon) or (0, 0)
        finder = Geostrophic(self.grid, "height", [cell])
        aloft = pd.Series(np.concatenate([finder.speeds(v)[:, 0] for _, v in self.field.blocks()]))
        by_state = aloft.groupby(self.states)
        standard = ((aloft - by_state.transform("mean")) / by_state.transform("std")).fillna(0.0)
        random, r = np.random.default_rng([self.seed, 3, seed]), coupling[self.states]
        mixed = r * standard.to_numpy() + np.sqrt(1 - r**2) * random.normal(size=len(r))
        direction = 360 * self.states / self.count + random.normal(0, 60 - 40 * np.abs(r))
        wind = {"speed": (6 + 1.8 * mixed).clip(min=0), "direction": wrap(direction)}
        return pd.DataFrame(wind, time_index(self.seconds))

    def _waves(self) -> Singles:
        """Return smooth shapes of unit size, the broadest first, weaker as they get finer."""
        y, x = (np.linspace(0, np.pi, size) for size in self.grid.shape)
        orders = sorted(np.ndindex(_WAVES, _WAVES), key=sum)
        shapes = np.array([np.outer(np.cos(m * y), np.cos(n * x)).ravel() for m, n in orders])
        shapes /= np.sqrt((shapes**2).mean(axis=1, keepdims=True))
        return np.asarray(shapes / (1 + np.sum(orders, axis=1, keepdims=True)), dtype=np.float32)

    def _amplitudes(self) -> Singles:
        from scipy.signal import lfilter

        random = np.random.default_rng([self.seed, 2])
        patterns = np.zeros((self.count, _WAVES**2), np.float32)
        patterns[:, :10] = random.normal(0, _STATE_SIZE_M, (self.count, 10))
        kept = np.exp(-usual_step(self.seconds) / _WEATHER_MEMORY_S)
        shocks = random.standard_normal((len(self.seconds), _WAVES**2), np.float32)
        weather = lfilter([self.weather_m * np.sqrt(1 - kept**2)], [1, -kept], shocks, axis=0)
        return np.asarray(patterns[self.states] + weather, dtype=np.float32)


def write_fields(field: Field, folder: Path) -> list[Path]:
    """Write heights as netCDF, a file for each year, and return the paths."""
    import netCDF4

    folder.mkdir(parents=True, exist_ok=True)
    years = time_index(field.seconds).year.to_numpy()
    paths = [folder / f"simulated-hgt850-{year}.nc" for year in np.unique(years)]
    for path, year in zip(paths, np.unique(years), strict=True):
        positions = np.flatnonzero(years == year)
        with netCDF4.Dataset(path, "w") as dataset:
            dataset.title = "Simulated 850 hPa geopotential height"
            for name, unit, values in (
                ("time", "seconds since 1970-01-01", field.seconds[positions]),
                ("level", "hPa", np.array([850.0])),
                ("lat", "degrees_north", field.grid.lats),
                ("lon", "degrees_east", field.grid.lons),
            ):
                dataset.createDimension(name, len(values))
                axis = dataset.createVariable(name, values.dtype, (name,))
                axis.units, axis[:] = unit, values
            height = dataset.createVariable("hgt", "f4", ("time", "level", "lat", "lon"))
            height.units = "m"
            for block, heights in field.blocks(positions):
                height[block - positions[0], 0] = heights.reshape(-1, *field.grid.shape)
    return paths

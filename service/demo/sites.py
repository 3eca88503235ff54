"""What simulated stations and masts measure, given the wind in their reanalysis cell."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

from wind.arrays import Floats, Ints
from wind.directions import components, direction_difference, from_components, wrap
from wind.times import DAY_S, HOUR_S, epoch_seconds, time_index

_YEAR_S = 365.25 * DAY_S
_MAST_STEP_S = 600
# Name: height in metres, and the bearing of its boom.
_CUPS = {"Spd80mN": (80, 0), "Spd80mS": (80, 180), "Spd60mN": (60, 0), "Spd40mN": (40, 0)}
_VANES = ("Dir78m", "Dir38m")


def site_wind(cell: pd.DataFrame, random: Generator) -> pd.DataFrame:
    """Return hourly `speed` and `direction` with a site's own terrain, breeze and weather."""
    seconds, hours = epoch_seconds(cell.index), len(cell)
    open_side, sector = random.uniform(0, 360), cell["direction"].to_numpy(dtype=float)
    terrain = random.uniform(0.7, 1.15) * (1 + 0.2 * np.cos(2 * np.radians(sector - open_side)))
    afternoon = 1 + random.uniform(0.08, 0.25) * _cycle(seconds, DAY_S, 13 * HOUR_S)
    speed = cell["speed"].to_numpy() * terrain * afternoon * np.exp(_noise(random, hours, 0.13, 3))
    u, v = components(speed, sector + random.uniform(-15, 15))
    local = (part + _noise(random, hours, 0.9, 3) for part in (u, v))
    speed, direction = from_components(*local)
    return pd.DataFrame({"speed": speed, "direction": direction}, cell.index)


def mast_records(hourly: pd.DataFrame, random: Generator) -> pd.DataFrame:
    """Return the 10-minute records of an 80 m mast at a site with that 10 m wind."""
    hours = epoch_seconds(hourly.index)
    seconds = np.arange(hours[0], hours[-1] + HOUR_S, _MAST_STEP_S)
    count, parts = len(seconds), components(hourly["speed"], hourly["direction"])
    u, v = (np.interp(seconds, hours + 1500, p) + _noise(random, count, 0.35, 3) for p in parts)
    speed, direction = from_components(u, v)
    day = _cycle(seconds, DAY_S, 12 * HOUR_S)
    shear = 0.15 - 0.05 * day + _noise(random, count, 0.02, 12)
    columns: dict[str, Floats] = {}
    for name, (height, boom) in _CUPS.items():
        wake = 1 - 0.18 * np.exp(-((direction_difference(boom + 180, direction) / 11) ** 2))
        mean = 1.37 * speed * (height / 80) ** shear * wake * random.normal(1, 0.006, count)
        sd = (0.09 * mean + 0.2 * np.minimum(mean, 1)) * random.lognormal(0, 0.15, count)
        gust = mean + sd * random.uniform(1.9, 3.0, count)
        columns |= {name: mean, f"{name}Std": sd, f"{name}Max": gust}
    for name in _VANES:
        columns[name] = wrap(direction + random.normal(0, 1.5, count))
        columns[f"{name}Std"] = (5 + 14 / (1 + speed)) * random.lognormal(0, 0.2, count)
    seasons = 16 + 5 * _cycle(seconds, _YEAR_S, 20 * DAY_S)
    columns["T2m"] = seasons + 4 * day + _noise(random, count, 2.5, 400)
    columns["P2m"] = 985 + _noise(random, count, 5, 1000)
    return pd.DataFrame(columns, time_index(seconds))


def _cycle(seconds: Ints, period_s: float, peak_s: float) -> Floats:
    return np.asarray(np.cos(2 * np.pi * (seconds - peak_s) / period_s))


def _noise(random: Generator, count: int, size: float, memory_steps: float) -> Floats:
    kept = np.exp(-1 / memory_steps)
    shocks = random.standard_normal(count)
    return np.asarray(lfilter([size * np.sqrt(1 - kept**2)], [1, -kept], shocks))

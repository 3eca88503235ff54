"""A simulated reanalysis: the 10 m wind that follows simulated 850 hPa heights."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from wind.directions import from_components
from wind.fields import Field, Singles
from wind.stations import Station
from wind.times import time_index

_TYPICAL_SPEED_MS = 6.5
# The surface wind takes some hours to follow the weather aloft.
_KEPT_EACH_HOUR = np.float32(0.8)


def write_reanalysis(
    heights: Field, folder: Path, stations: Sequence[Station], since: pd.Timestamp
) -> dict[str, pd.DataFrame]:
    """Write hourly `u10` and `v10` as netCDF, a file a year, laid out as ERA5 has them.

    Returns the `speed` and `direction` in each station's cell from `since` on.
    """
    folder.mkdir(parents=True, exist_ok=True)
    times = time_index(heights.seconds)
    rows, columns = np.array([heights.grid.locate(s.lat or 0, s.lon or 0) for s in stations]).T
    memory = np.zeros((2, 1, *heights.grid.shape), np.float32)
    scale, sampled = None, []
    for year in np.unique(times.year):
        positions = np.flatnonzero(times.year == year)
        aloft = _along_contours(heights.read(positions).reshape(-1, *heights.grid.shape))
        weights = [1 - _KEPT_EACH_HOUR], [np.float32(1), -_KEPT_EACH_HOUR]
        wind, memory = lfilter(*weights, aloft, axis=1, zi=memory)
        scale = scale or _TYPICAL_SPEED_MS / float(np.sqrt(2 * np.mean(wind**2)))
        wind *= scale
        _write_year(folder / f"simulated-wind10m-{year}.nc", heights, positions, wind)
        sampled.append(wind[:, :, rows, columns][:, times[positions] >= since])
    u, v = np.concatenate(sampled, axis=1)
    return {
        station.id: _wind_frame(u[:, place], v[:, place], times[times >= since])
        for place, station in enumerate(stations)
    }


def _along_contours(heights: Singles) -> Singles:
    """Return u and v, in any unit, with high ground to the left as in the southern hemisphere."""
    northward, eastward = np.gradient(heights, axis=(1, 2))
    return np.stack([northward, -eastward])


def _wind_frame(u: Singles, v: Singles, times: pd.DatetimeIndex) -> pd.DataFrame:
    speed, direction = from_components(u, v)
    return pd.DataFrame({"speed": speed, "direction": direction}, times, dtype=np.float32)


def _write_year(path: Path, heights: Field, positions: Any, wind: Singles) -> None:
    import netCDF4

    axes = {
        "valid_time": ("seconds since 1970-01-01", heights.seconds[positions]),
        "latitude": ("degrees_north", heights.grid.lats),
        "longitude": ("degrees_east", heights.grid.lons),
    }
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.title = "Simulated 10 m wind"
        for name, (unit, values) in axes.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, values.dtype, (name,))[:] = values
            dataset[name].units = unit
        for name, values in zip(("u10", "v10"), wind, strict=True):
            dataset.createVariable(name, "f4", tuple(axes))[:] = values
            dataset[name].units = "m s**-1"

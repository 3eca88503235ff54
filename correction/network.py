"""Whether a correction keeps the correlations between stations, after Argent (2015), figure 25."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wind.arrays import Floats
from wind.times import HOUR_S, epoch_seconds

SERIES = ("observed", "reference", "corrected")
# Every fifth hour meets each hour of the day, and neighbouring hours only repeat each other.
_EVERY_H = 5
_LEAST_SHARED_HOURS = 28 * 24


@dataclass(frozen=True)
class StationPair:
    """Pearson's r between two stations' hourly speeds, on hours that both measured."""

    first: str
    second: str
    hours: int
    observed: float
    reference: float
    corrected: float
    distance_km: float | None = None


def sampled(speeds: pd.DataFrame) -> pd.DataFrame:
    """Keep the part of a station's hourly `SERIES` that `station_pairs` needs."""
    kept = speeds[epoch_seconds(speeds.index) // HOUR_S % _EVERY_H == 0]
    return kept[list(SERIES)].dropna().astype(np.float32)


def station_pairs(stations: Iterable[tuple[str, pd.DataFrame]]) -> list[StationPair]:
    """Correlate every two stations that share four weeks. Each table comes from `sampled`."""
    tables = {name: table for name, table in stations if len(table)}
    if len(tables) < 2:
        return []
    names, wide = list(tables), pd.concat(tables, axis=1, sort=True)
    speeds = [wide.xs(series, axis=1, level=1).to_numpy() for series in SERIES]
    present = (~np.isnan(speeds[0])).astype(np.float64)
    counts = present.T @ present
    matrices = [_correlations(each, present, counts) for each in speeds]
    pairs = []
    for a, b in combinations(range(len(names)), 2):
        hours, values = int(counts[a, b]) * _EVERY_H, [float(r[a, b]) for r in matrices]
        if hours >= _LEAST_SHARED_HOURS and np.isfinite(values).all():
            pairs.append(StationPair(names[a], names[b], hours, *values))
    return pairs


def _correlations(speeds: NDArray[np.float32], present: Floats, counts: Floats) -> Floats:
    """Correlate each two columns on the rows that both have."""
    values = np.nan_to_num(speeds).astype(np.float64)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = values.T @ present / counts
        variances = (values * values).T @ present / counts - means**2
        covariances = values.T @ values / counts - means * means.T
        # Rounded, since the last digits of a matrix product depend on its threads.
        return np.asarray(np.round(covariances / np.sqrt(variances * variances.T), 4))

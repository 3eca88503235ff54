"""The share of the time in each bin of speed, overall and by sector."""

import numpy as np

from wind.arrays import Floats, Ints
from wind.series import WindSeries

BIN_MS = 1.0


def speed_edges(series: WindSeries) -> Floats:
    """Return the edges of 1 m/s bins that hold every speed."""
    return np.arange(0.0, np.ceil(series.speed.max() + BIN_MS / 2) + BIN_MS / 2, BIN_MS)


def speed_shares(series: WindSeries, edges: Floats) -> Floats:
    """Return the share of the time in each bin, calms included."""
    return _shares(series, edges, np.zeros(len(series.speed), dtype=np.int64), 1).ravel()


def sector_speed_shares(series: WindSeries, edges: Floats, sectors: int) -> Floats:
    """Return shares of the time by sector (rows) and bin; the last row has no direction."""
    return _shares(series, edges, series.sectors(sectors) % (sectors + 1), sectors + 1)


def _shares(series: WindSeries, edges: Floats, groups: Ints, count: int) -> Floats:
    """Spread each speed over the range that it was rounded from, then bin.

    Speeds in whole m/s all lie on edges, and plain counting would raise their mean by 0.5 m/s.
    """
    half = np.minimum(_resolution(series.speed) / 2, series.speed)
    low, high = series.speed - half, series.speed + half
    bins = len(edges) - 1
    first = np.searchsorted(edges, low, side="right").clip(1, bins) - 1
    beyond = (high - edges[first + 1]).clip(min=0) / np.maximum(high - low, 1e-12)
    cells = groups * bins + first
    totals = np.bincount(cells, series.weights * (1 - beyond), count * bins)
    totals += np.bincount(cells + (first < bins - 1), series.weights * beyond, count * bins)
    return np.asarray(totals.reshape(count, bins) / totals.sum())


def _resolution(speed: Floats) -> float:
    """Return the usual gap from a speed to the next distinct one, up to a bin's width."""
    values, counts = np.unique(speed[speed > 0], return_counts=True)
    if len(values) < 2:
        return BIN_MS
    return min(float(np.median(np.repeat(np.diff(values), counts[:-1]))), BIN_MS)

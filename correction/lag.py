"""How long after the reference a station sees the same wind."""

from dataclasses import dataclass

import numpy as np

from correction.settings import LONGEST_LAG_H
from wind.arrays import Floats, Ints
from wind.series import WindSeries

# Below this correlation at its best lag, the best lag is chance.
_LEAST_CORRELATION = 0.3


@dataclass(frozen=True)
class Lag:
    """The lag allowed for, and the correlation of hourly speeds without it and with it."""

    hours: float
    found: bool
    correlation_before: float
    correlation: float


def find_lag(reference: WindSeries, observed: Floats) -> float:
    """Return the lag, to a quarter of an hour, at which speeds correlate best.

    `observed` has a speed or NaN for each row. Both series first lose their mean daily cycle: a
    mast that is windiest at night beside a reference that is windiest at noon is not 12 hours late.
    """
    measured = np.flatnonzero(~np.isnan(observed))
    span = slice(max(measured[0] - LONGEST_LAG_H, 0), measured[-1] + LONGEST_LAG_H + 1)
    cycle = reference.cells[span]
    station, has_station = _anomalies(observed[span], cycle)
    source, has_source = _anomalies(reference.speed[span], cycle)
    spreads = _lagged_sums(station**2, has_source) * _lagged_sums(has_station, source**2)
    correlations = _lagged_sums(station, source) / np.sqrt(np.maximum(spreads, 1e-12))
    best = int(correlations.argmax())
    if correlations[best] < _LEAST_CORRELATION:
        return 0.0
    return round((best - LONGEST_LAG_H + _peak_offset(correlations, best)) * 4) / 4


def correlation(a: Floats, b: Floats) -> float:
    """Return Pearson's r of two series without gaps; 0 when either is constant."""
    a, b = a - a.mean(), b - b.mean()
    spread = np.sqrt((a * a).sum() * (b * b).sum())
    return float((a * b).sum() / spread) if spread > 1e-12 else 0.0


def _anomalies(values: Floats, cycle: Ints) -> tuple[Floats, Floats]:
    """Return departures from the mean of the month and hour, 0 in a gap, and 1 outside gaps."""
    present = (~np.isnan(values)).astype(np.float64)
    values = np.where(present, values, 0.0)
    means = np.bincount(cycle, values) / np.maximum(np.bincount(cycle, present), 1)
    return (values - means[cycle]) * present, present


def _lagged_sums(late: Floats, early: Floats) -> Floats:
    """Return the sum of `late[t] × early[t − lag]` at each lag, from the most negative."""
    padded = np.pad(early, LONGEST_LAG_H)
    starts = range(2 * LONGEST_LAG_H, -1, -1)
    # einsum adds in one order; a BLAS dot product's last digits depend on its threads.
    return np.array([np.einsum("i,i", late, padded[s : s + len(late)]) for s in starts])


def _peak_offset(values: Floats, best: int) -> float:
    """Return where a parabola through the highest value and its neighbours peaks."""
    if best in (0, len(values) - 1):
        return 0.0
    before, peak, after = values[best - 1 : best + 2]
    return float((after - before) / (2 * max(2 * peak - before - after, 1e-12)))

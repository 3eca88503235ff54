"""Quantile mapping: gives a least-error fit the distribution of the observations.

Any such fit underestimates the variance, and so the power density, by a tenth or more. Its
quantiles are therefore mapped onto the observed ones, and so is its rose.
"""

from dataclasses import dataclass

import numpy as np

from correction.hours import Hours
from correction.methods.interface import Estimate
from wind.arrays import Floats, Ints
from wind.directions import wrap

_KNOTS = 50
# The fewest hours behind a knot, so that no single storm sets the top of the map.
_KNOT_HOURS = 20
# Beyond the last knot the map goes on as it does over this top share of the hours.
_TOP_SHARE = 0.2
# Where the cycles are nearly all that a fit knows, enough of them stays to rank the hours by.
_LEAST_STEADY_SHARE = 0.1
# The reference's hourly noise flattens a fit's slope, so monthly means do need some stretching. At
# three real sites all of it spread them 8 to 14 % too wide, and none of it up to 12 % too narrow.
_MONTHLY_SHARE = 0.5
# Bins of 10° centred on north, as an airport reports them.
_ROSE_BINS = 36
_ROSE_START = 180 / _ROSE_BINS
# Both roses gain this many hours from all round, so that a direction never seen is left alone.
_EVEN_HOURS = 360


@dataclass(frozen=True, eq=False)
class QuantileMap:
    """A rising curve from fitted to observed speeds. Fits up to `calm_below` become calms."""

    fitted: Floats
    observed: Floats
    top_slope: float
    calm_below: float

    def __call__(self, speed: Floats) -> Floats:
        mapped = np.interp(speed, self.fitted, self.observed)
        mapped += self.top_slope * np.maximum(speed - self.fitted[-1], 0.0)
        return np.where(speed < self.calm_below, 0.0, mapped)


def with_observed_distribution(
    fit: Estimate, reference: Hours, rows: Ints, observed: Floats
) -> Estimate:
    """Return `fit` with the distribution that was observed in `rows`.

    The map stretches everything, but what a fit lacks is the quick, local part of the wind. Its
    daily cycle and its windy months are first shrunk by as much as the map will stretch them.
    """
    fitted = fit(rows)
    steady = _steady_part(reference, rows, fitted)
    in_training = steady(rows)
    kept = in_training.var()
    shrink = np.sqrt(max(fitted.var() - kept, 0.0) / max(observed.var() - kept, 1e-9))
    excess = 1 - np.clip(shrink, _LEAST_STEADY_SHARE, 1.0)
    mapping = quantile_map(fitted - excess * in_training, observed)
    return lambda at: mapping(fit(at) - excess * steady(at))


def _steady_part(reference: Hours, rows: Ints, fitted: Floats) -> Estimate:
    """Return the departures from the fit's mean that are already the right size."""
    hour, monthly = reference.wind.hours, reference.monthly_speed
    hours, departure, source = hour[rows], fitted - fitted.mean(), reference.wind.speed[rows]
    cycle = np.bincount(hours, departure, 24) / np.maximum(np.bincount(hours, minlength=24), 1)
    slope = _MONTHLY_SHARE * (departure * source).mean() / max(source.var(), 1e-9)
    usual = monthly[rows].mean()
    return lambda at: cycle[hour[at]] + slope * (monthly[at] - usual)


def with_observed_rose(fit: Estimate, rows: Ints, observed: Floats) -> Estimate:
    """Return `fit` with the share of each direction that was observed in `rows`."""
    fitted = _shares_up_to(fit(rows), 360)
    degrees = np.linspace(0, 360, 361)
    edges = np.linspace(0, 360, _ROSE_BINS + 1)
    wanted = _shares_up_to(observed, _ROSE_BINS)
    # A circle has no first direction to count from: take the count that turns the wind least.
    shares = fitted + (np.interp(degrees, edges, wanted) - fitted)[:-1].mean()
    laps = np.floor(shares)
    veer = np.interp(shares - laps, wanted, edges) + 360 * laps - degrees
    rises = np.diff(veer)

    def estimate(at: Ints) -> Floats:
        direction = fit(at)
        place = wrap(np.nan_to_num(direction) + _ROSE_START)
        below = place.astype(np.int64)
        return np.asarray(direction + veer[below] + rises[below] * (place - below))

    return estimate


def _shares_up_to(direction: Floats, bins: int) -> Floats:
    """Return the share of the directions below each edge, counting from the rose's first."""
    place = (wrap(direction + _ROSE_START) * (bins / 360)).astype(np.int64)
    counts = np.bincount(place % bins, minlength=bins) + _EVEN_HOURS / bins
    return np.append(0.0, counts.cumsum() / counts.sum())


def quantile_map(fitted: Floats, observed: Floats) -> QuantileMap:
    """Return the map that gives `fitted` the distribution of `observed`, calms included."""
    fitted, observed = np.sort(fitted), np.sort(observed)
    calms = min(int(np.searchsorted(observed, 0, side="right")), len(observed) - 1)
    calm_below = fitted[calms] if calms else -np.inf
    x, y = fitted[calms:], observed[calms:]
    starts = _knot_starts(len(x))
    sizes = np.diff(starts, append=len(x))
    knots_x, knots_y = (np.r_[v[0], np.add.reduceat(v, starts) / sizes] for v in (x, y))
    if not calms and knots_x[0] > 0:
        knots_x, knots_y = np.r_[0.0, knots_x], np.r_[0.0, knots_y]
    top = int(len(x) * (1 - _TOP_SHARE))
    return QuantileMap(knots_x, knots_y, _top_slope(x[top:], y[top:]), float(calm_below))


def _knot_starts(count: int) -> Ints:
    """Cut sorted values into groups that shrink towards both ends, where the curve bends."""
    shares = (1 - np.cos(np.linspace(0, np.pi, _KNOTS, endpoint=False))) / 2
    groups = max(count // _KNOT_HOURS, 1)
    firsts: Ints = np.unique((shares * groups).astype(np.int64))
    return firsts * count // groups


def _top_slope(fitted: Floats, observed: Floats) -> float:
    """Return the ratio of the spreads, held near the ratio of the speeds themselves."""
    ratio = observed.mean() / max(fitted.mean(), 1e-9)
    return float(np.clip(observed.std() / max(fitted.std(), 1e-9), 0.5 * ratio, 1.5 * ratio))

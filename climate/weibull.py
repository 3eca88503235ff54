"""Weibull fits: by moments, by maximum likelihood and by the WAsP criterion."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wind.arrays import Floats

Method = Literal["moments", "likelihood", "wasp"]

METHODS: tuple[Method, ...] = ("moments", "likelihood", "wasp")
# Real winds have shapes of 1 to 4. Outside this range the speeds are all but constant, or wild.
_SHAPES = (0.2, 60.0)
# The largest gap between the fitted and the observed cumulative shares, for each grade.
_GRADES = ((0.03, "good"), (0.06, "fair"), (math.inf, "poor"))


@dataclass(frozen=True)
class Weibull:
    """A distribution of speeds with shape `k` and scale `A` (m/s)."""

    k: float
    A: float

    def moment(self, order: int) -> float:
        """Return the mean of the speed raised to `order`."""
        return float(self.A**order * math.gamma(1 + order / self.k))

    def cdf(self, speed: Floats) -> Floats:
        """Return the share of the time below each speed (m/s): 1 − exp(−(u/A)^k)."""
        return np.asarray(-np.expm1(-((speed / self.A) ** self.k)))


@dataclass(frozen=True)
class Fit(Weibull):
    """A fitted distribution, and how well it follows the speeds.

    `distance` is the largest gap between the two cumulative distributions. The errors are the
    fit's mean and mean cube over the observed ones, less 1.
    """

    distance: float
    mean_error: float
    power_error: float
    quality: str


class Sample:
    """Speeds above zero, held as their distinct values and the share of the time at each."""

    def __init__(self, speed: Floats, weights: Floats) -> None:
        self.count = len(speed)
        self.values, places = np.unique(speed, return_inverse=True)
        self.shares = np.bincount(places, weights) / (weights.sum() or 1.0)

    def moment(self, order: int) -> float:
        """Return the mean of the speed raised to `order`."""
        return float((self.shares * self.values**order).sum())

    def cdf(self) -> Floats:
        """Return the cumulative share at each value.

        Half of a value's own share counts as below it, as rounding put it there from both sides.
        Without that, a record in whole knots would seem to fit badly.
        """
        return np.asarray(np.cumsum(self.shares) - self.shares / 2)


def from_moments(mean: float, sd: float) -> Weibull | None:
    """Return the distribution with this mean and deviation (Siepker and Harms 2017, eq. 9–12)."""
    target = math.log1p((sd / mean) ** 2)
    k = _shape_where(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - target)
    return None if k is None else Weibull(k, mean / math.gamma(1 + 1 / k))


def fit(sample: Sample, method: Method) -> Fit | None:
    """Fit the sample by one method. None when no Weibull distribution resembles it."""
    found = _FITTERS[method](sample) if len(sample.values) > 1 else None
    if found is None:
        return None
    distance = float(np.abs(found.cdf(sample.values) - sample.cdf()).max())
    return Fit(
        k=found.k,
        A=found.A,
        distance=distance,
        mean_error=found.moment(1) / sample.moment(1) - 1,
        power_error=found.moment(3) / sample.moment(3) - 1,
        quality=next(grade for limit, grade in _GRADES if distance <= limit),
    )


def _by_moments(sample: Sample) -> Weibull | None:
    mean = sample.moment(1)
    variance = (sample.shares * (sample.values - mean) ** 2).sum()
    return from_moments(mean, math.sqrt(variance * sample.count / (sample.count - 1)))


def _by_likelihood(sample: Sample) -> Weibull | None:
    top = sample.values[-1]
    logs = np.log(sample.values) - np.log(top)
    mean_log = (sample.shares * logs).sum()

    def slope(k: float) -> float:
        powers = sample.shares * np.exp(k * logs)
        return float(1 / k + mean_log - (powers * logs).sum() / powers.sum())

    k = _shape_where(slope)
    if k is None:
        return None
    return Weibull(k, float(top * (sample.shares * np.exp(k * logs)).sum() ** (1 / k)))


def _by_wasp(sample: Sample) -> Weibull | None:
    """Keep the mean cube, and the share of the time above the observed mean."""
    mean, cube = sample.moment(1), sample.moment(3)
    above = 1 - float(np.interp(mean, sample.values, sample.cdf()))

    def scale(k: float) -> float:
        return math.exp((math.log(cube) - math.lgamma(1 + 3 / k)) / 3)

    k = _shape_where(lambda k: k * math.log(mean / scale(k)) - math.log(-math.log(above)))
    return None if k is None else Weibull(k, scale(k))


def _shape_where(falling: Callable[[float], float]) -> float | None:
    """Find the shape at which a function falls through zero.

    Bisection takes less time here than importing SciPy's solvers would.
    """
    low, high = _SHAPES
    if not falling(low) > 0 > falling(high):
        return None
    while high / low > 1 + 1e-8:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


_FITTERS: dict[Method, Callable[[Sample], Weibull | None]] = {
    "moments": _by_moments,
    "likelihood": _by_likelihood,
    "wasp": _by_wasp,
}

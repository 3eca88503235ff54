"""Homogeneity of the reference: steps and drift, which MCP would pass on as climate.

A reanalysis changes its grid and the observations that it takes in. One series cannot tell that
from a real change in the wind, so a finding is a warning, and the period is the analyst's choice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from wind.arrays import Floats, Ints
from wind.series import WindSeries
from wind.times import month_name

_LEAST_MONTHS = 48
_LEAST_MONTH_HOURS = 360
_MONTHS_EACH_SIDE = 12
# The limits of Student's t at the best of all dates, and in one test (a seam, or the trend). About
# one in thirty steady simulated references passes any of them.
_SEARCHED_T = 3.9
_SINGLE_T = 2.8
# Smaller changes than this share of the mean, in a step or over the period, are not reported.
_LEAST_CHANGE = 0.02


@dataclass(frozen=True)
class Change:
    """A step at `time`, or a drift for each decade, as a share of the reference's mean speed."""

    kind: Literal["step", "seam", "drift"]
    time: pd.Timestamp | None
    size: float
    t: float
    significant: bool


def reference_changes(
    reference: WindSeries, rows: Ints, seams: Sequence[pd.Timestamp] = ()
) -> tuple[Change, ...]:
    """Test each seam, the likeliest other step, and the trend. Under four years gives nothing."""
    month, anomaly = _monthly_anomalies(reference.months[rows], reference.speed[rows])
    if len(month) < _LEAST_MONTHS:
        return ()
    splits = month[_MONTHS_EACH_SIDE : 1 - _MONTHS_EACH_SIDE]
    at_seams = [_step(month, anomaly, seam, "seam") for seam in seams if _month_of(seam) in splits]
    split = pd.Timestamp(month_name(_likeliest_split(month, anomaly)), tz="UTC")
    likeliest = _step(month, anomaly, split, "step")
    size, t = _effect(month / 120, anomaly)
    whole = abs(size) * (month[-1] - month[0]) / 120
    drift = Change("drift", None, size, t, bool(abs(t) > _SINGLE_T and whole > _LEAST_CHANGE))
    return (*at_seams, likeliest, drift)


def clearest_change(changes: Sequence[Change]) -> Change | None:
    """Return the one finding to act on, since a step also shows as drift. A seam goes first."""
    found = [change for change in changes if change.significant]
    return max(found, key=lambda change: (change.kind == "seam", abs(change.t)), default=None)


def _monthly_anomalies(month: Ints, speed: Floats) -> tuple[Ints, Floats]:
    """Return the well-filled months, and each one's share above its calendar month's mean."""
    hours, sums = np.bincount(month - month[0]), np.bincount(month - month[0], speed)
    filled = np.flatnonzero(hours >= _LEAST_MONTH_HOURS)
    month, mean = month[0] + filled, sums[filled] / hours[filled]
    usual = np.bincount(month % 12, mean)[month % 12] / np.bincount(month % 12)[month % 12]
    return month, mean / np.maximum(usual, 1e-9) - 1


def _likeliest_split(month: Ints, anomaly: Floats) -> int:
    count = len(month)
    before = np.arange(_MONTHS_EACH_SIDE, count - _MONTHS_EACH_SIDE + 1)
    sums = np.cumsum(anomaly - anomaly.mean())[before - 1]
    return int(month[before[np.argmax(sums**2 / (before * (count - before)))]])


def _step(month: Ints, anomaly: Floats, at: pd.Timestamp, kind: Literal["step", "seam"]) -> Change:
    size, t = _effect((month >= _month_of(at)).astype(np.float64), anomaly)
    limit = _SINGLE_T if kind == "seam" else _SEARCHED_T
    return Change(kind, at, size, t, abs(t) > limit and abs(size) > _LEAST_CHANGE)


def _effect(cause: Floats, anomaly: Floats) -> tuple[float, float]:
    """Return the slope on `cause` and its t, allowing for windy months coming together."""
    cause, anomaly = cause - cause.mean(), anomaly - anomaly.mean()
    slope = (cause * anomaly).sum() / (cause * cause).sum()
    left = anomaly - slope * cause
    squares = max((left * left).sum(), 1e-12)
    memory = np.clip((left[1:] * left[:-1]).sum() / squares, 0, 0.9)
    # The twelve calendar means and the slope were all taken from these months.
    variance = squares / (len(left) - 13) * (1 + memory) / (1 - memory)
    return float(slope), float(slope / np.sqrt(variance / (cause * cause).sum()))


def _month_of(moment: pd.Timestamp) -> int:
    return int((moment.year - 1970) * 12 + moment.month - 1)

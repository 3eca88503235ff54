"""Two anemometers whose columns seem to have changed places: the shear between them is mirrored."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from wind.arrays import Floats, runs
from wind.records import Records
from wind.times import DAY_S, timestamp

# Shear is well defined above this speed, as for the shear exponent.
_LEAST_MS = 3.0
# Weather reverses the shear for hours, and a sea breeze or a slope wind for a few days at most.
_FEWEST_DAYS = 7
# A smaller difference of speed is within the anemometers' own errors.
_LEAST_LOG_RATIO = 0.03
# More heights than this are a lidar's, which has no cables to swap.
_MOST_ANEMOMETERS = 12


@dataclass(frozen=True)
class Swap:
    """From the day `start` up to `end`, `upper` reads as `lower` usually does, and the reverse."""

    upper: str
    lower: str
    start: pd.Timestamp
    end: pd.Timestamp


def swapped_columns(clean: Records) -> Swap | None:
    """Return the pair of heights, if any, whose usual ratio is upside down for a week or more.

    Speeds are in m/s, and days in UTC. No value is judged: only a person can say how it was wired.
    """
    cups = [cup for cup in clean.of_kind("speed") if cup.height_m]
    if not 1 < len(cups) <= _MOST_ANEMOMETERS:
        return None
    days, day = np.unique(clean.seconds // DAY_S, return_inverse=True)
    with np.errstate(all="ignore"):
        logs = {
            c: np.log(np.where((v := clean.values(c.name)) > _LEAST_MS, v, np.nan)) for c in cups
        }
    found = []
    for upper, lower in combinations(cups, 2):
        if (upper.height_m or 0) < 1.15 * (lower.height_m or 0):
            continue
        ratio = logs[upper] - logs[lower]
        both = ~np.isnan(ratio)
        sums, counts = (np.bincount(day[both], w, len(days)) for w in (ratio[both], None))
        if period := _mirrored(sums[counts > 0] / counts[counts > 0]):
            first, last = days[counts > 0][list(period)] * DAY_S
            found.append(Swap(upper.name, lower.name, timestamp(first), timestamp(last + DAY_S)))
    # A swap of the top and the bottom also reverses each against the heights between.
    heights = {cup.name: cup.height_m or 0 for cup in cups}
    return max(found, key=lambda swap: heights[swap.upper] - heights[swap.lower], default=None)


def _mirrored(daily: Floats) -> tuple[int, int] | None:
    """Return the first and last day of the longest run that mirrors the other days' log ratio."""
    starts, stops = runs(daily < 0)
    if not len(starts):
        return None
    longest = int((stops - starts).argmax())
    inside = daily[starts[longest] : stops[longest]]
    outside = np.delete(daily, slice(starts[longest], stops[longest]))
    if min(len(inside), len(outside)) < _FEWEST_DAYS:
        return None
    usual, now = np.median(outside), np.median(inside)
    is_mirror = usual > _LEAST_LOG_RATIO and 0.5 < -now / usual < 2
    return (int(starts[longest]), int(stops[longest]) - 1) if is_mirror else None

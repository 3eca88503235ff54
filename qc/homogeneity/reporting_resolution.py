"""Speeds reported in whole units take few values, and a wrong unit moves them off those."""

from itertools import islice

import numpy as np

from qc.context import CheckContext
from qc.homogeneity.departures import within
from qc.statistics.change_points import best_stretches
from wind.arrays import Floats, Ints, Mask
from wind.times import DAY_S
from wind.units import SPEED_UNITS_MS

# Coarsest first (m/s). Whole km/h are too fine to tell from speeds in tenths.
_RESOLUTIONS_MS = (1.0, SPEED_UNITS_MS["knots"], 0.5, SPEED_UNITS_MS["mph"])
# Whole units are stored to a tenth of a m/s, by a rounded factor: NOAA has 17 knots as 8.8.
_ROUNDING_MS = 0.06
_USUAL_SHARE = 0.6
# A wrong value often lands on the resolution by chance, and a sound one hardly ever leaves it.
_ON_GRID_COST = 0.5
_FEWEST_OFF = 48
_MOST_STRETCHES = 20
_COMMON_SHARE = 0.002
_EXPLAINED_SHARE = 0.97
# A stretch off the resolution is at another level if it differs by this factor from so many days on
# either side. Weather makes that factor uncertain by this much, as a logarithm.
_LEAST_FACTOR = 1.4
_AROUND_DAYS = 45
AROUND_ERROR = 0.12
# A longer stretch may be a new logger's, and has other seasons than the weeks around it.
_STRETCH_DAYS = (10, 135)


def reporting_resolution(speed: Floats) -> float | None:
    """Return the step of which most speeds are whole multiples; None if they are finer."""
    blowing = speed[speed > 0]
    if len(blowing) < _FEWEST_OFF:
        return None
    sample = blowing[:: len(blowing) // 2000 + 1]
    resolution = max(_RESOLUTIONS_MS, key=lambda size: _on(sample, size).mean())
    return resolution if _on(sample, resolution).mean() >= _USUAL_SHARE else None


def off_resolution(speed: Floats) -> list[tuple[int, int]]:
    """Return the first and last record of each stretch that leaves the reporting resolution."""
    if (resolution := reporting_resolution(speed)) is None:
        return []
    rows = np.flatnonzero(speed > 0)
    gains = np.where(_on(speed[rows], resolution), -_ON_GRID_COST, 1.0)
    stretches = islice(best_stretches(gains[:, None], _FEWEST_OFF), _MOST_STRETCHES)
    return sorted((int(rows[first]), int(rows[stop - 1])) for first, stop in stretches)


def factor_around(context: CheckContext, speed: Floats, period: tuple[int, int]) -> float | None:
    """Return a stretch's speed over that of the weeks around it, if the two clearly differ."""
    reach, present = _AROUND_DAYS * DAY_S, ~np.isnan(speed)
    inside = within(context.seconds, period) & present
    around = within(context.seconds, (period[0] - reach, period[1] + reach)) & present & ~inside
    days = (period[1] - period[0]) / DAY_S
    if not _STRETCH_DAYS[0] <= days <= _STRETCH_DAYS[1] or not np.any(speed[around] > 0):
        return None
    factor, reference = speed[inside].mean() / speed[around].mean(), context.reference("speed")
    if reference[inside].mean() > 0 and reference[around].mean() > 0:
        factor *= reference[around].mean() / reference[inside].mean()
    least = max(_LEAST_FACTOR, context.settings.level_factor)
    return float(factor) if max(factor, 1 / factor) >= least else None


def is_scaled(speed: Floats, inside: Mask, factor: float) -> bool:
    """Whether the speeds `inside` are the resolution times `factor`, perhaps rounded again."""
    resolution, values = reporting_resolution(speed[~inside]), speed[inside & (speed > 0)]
    if resolution is None or len(values) < _FEWEST_OFF:
        return False
    # A slow spell that keeps the resolution would pass for any smaller one, rounded.
    if factor < 1 and _on(values, resolution).mean() >= _EXPLAINED_SHARE:
        return False
    # Knots that were passed on as whole mph skip some, so the station's own values are used.
    rest = speed[~inside & (speed > 0)]
    known, uses = np.unique(rest[_on(rest, resolution)].round(3), return_counts=True)
    known = known[uses >= _COMMON_SHARE * uses.sum()]
    seen, counts = np.unique(values[values <= known.max(initial=0) * factor], return_counts=True)
    return bool(counts.sum() >= len(values) / 2) and any(
        _take_just_those(seen, counts, (true * factor).round(decimals))
        for true in (known, (known / resolution).round() * resolution)
        for decimals in (0, 1, 2)
    )


def _take_just_those(seen: Floats, counts: Ints, expected: Floats) -> bool:
    """Whether values are the expected ones, and skip none of those in their middle range."""
    same = np.abs(seen[:, None] - expected) < 0.011
    low, high = seen[np.searchsorted(np.cumsum(counts) / counts.sum(), (0.1, 0.9))]
    skipped = (expected >= low) & (expected <= high) & ~same.any(axis=0)
    return bool(
        np.average(same.any(axis=1), weights=counts) >= _EXPLAINED_SHARE and not skipped.any()
    )


def _on(speed: Floats, resolution: float) -> Mask:
    return np.asarray(np.abs(speed - np.round(speed / resolution) * resolution) <= _ROUNDING_MS)

"""Part of `level`: a speed that drifts over years, as when trees grow or a bearing wears."""

import numpy as np

from qc.context import CheckContext
from qc.homogeneity.departures import LevelChange, within
from qc.statistics.comparison_series import Comparisons
from qc.statistics.daily_means import YEAR_DAYS, logarithm, seasons
from wind.arrays import Floats, Ints
from wind.channels import Channel
from wind.flags import Flag
from wind.times import DAY_S

# Means are taken over this many days, and a drift lasts at least this many of those periods.
_PERIOD_DAYS = 91
_FEWEST_PERIODS = 6
# Each season must be seen several times before a drift can be told from it.
_FEWEST_YEARS = 3
# The least change: on its own, since the climate's decades differ by several per cent; and
# against a comparison series that correlates this well.
_LEAST_ALONE = 1.12
_LEAST_COMPARED = 1.08
_CLOSE_CORRELATION = 0.8
# Standard errors that it needs, allowing for the search for its start.
_Z = 4.5
# Shelter and friction slow the mean more than the gusts, which no change of climate does. Where
# their ratio drifts by this factor, the mean needs only half of the standard errors.
_LEAST_GUST_DRIFT = 1.04
# A change this large is a step of its own, such as a wrong unit, and no part of a drift.
_STEP_FACTOR = 1.5


def drifting(
    context: CheckContext,
    cup: Channel,
    speed: Floats,
    steps: list[LevelChange],
    comparisons: Comparisons,
) -> tuple[list[LevelChange], list[Flag]]:
    """Return the `steps` that stand, and a flag if a slow change explains the record better."""
    days = context.days
    large = [s for s in steps if abs(np.log(s.factor)) >= np.log(_STEP_FACTOR)]
    daily = logarithm(days.means(speed))
    for step in large:
        daily[within(days.numbers * DAY_S, step.period)] = np.nan
    close = comparisons.correlation >= _CLOSE_CORRELATION
    close &= np.isfinite(daily + comparisons.plain).sum() > 0.7 * np.isfinite(daily).sum()
    rest = daily - comparisons.plain if close else daily
    used = np.flatnonzero(~np.isnan(rest))
    if len(used) < _FEWEST_YEARS * YEAR_DAYS:
        return steps, []
    numbers = days.numbers[used]
    times, means = _period_means(numbers, rest[used])
    start, size, z, unexplained = _best_ramp(times, means)
    least = _LEAST_COMPARED if close else _LEAST_ALONE
    if not context.settings.is_default("level_factor"):
        least = context.settings.level_factor
    gusts = abs(size) >= np.log(_LEAST_COMPARED) and _gusts_agree(context, cup, daily, size)
    if gusts and context.settings.is_default("level_factor"):
        least = _LEAST_COMPARED
    if abs(size) < np.log(least) or z < (_Z / 2 if gusts else _Z):
        return steps, []
    if small := [s for s in steps if s not in large]:
        inside = [within((times * DAY_S).astype(np.int64), s.period) for s in small]
        design = np.column_stack([np.ones(len(times)), *inside])
        if np.sum((means - design @ np.linalg.lstsq(design, means)[0]) ** 2) <= unexplained:
            return steps, []
    # The flag begins where the change is a third of the least that counts.
    begins = start + (numbers[-1] - start) * np.log(least) / 3 / abs(size)
    period = context.day_period(int(days.numbers.searchsorted(begins)), used[-1] + 1)
    against = " and ".join(comparisons.anomalies) if close else "its earlier years"
    against += ", and against its gusts too" if gusts else ""
    note = (
        f"{cup.name} {'rose' if size > 0 else 'fell'} slowly by {abs(np.expm1(size)):.0%} in "
        f"{(numbers[-1] - start) / YEAR_DAYS:.1f} years against {against}. Its surroundings or "
        "its bearings may have changed."
    )
    return large, context.flag([cup], "level", "suspect", period, note)


def _gusts_agree(context: CheckContext, cup: Channel, daily: Floats, size: float) -> bool:
    """Whether the mean drifts the same way against the anemometer's own gusts."""
    if (gust := context.statistic(cup, "max")) is None:
        return False
    ratios = daily - logarithm(context.days.means(gust))
    if len(used := np.flatnonzero(~np.isnan(ratios))) < _FEWEST_YEARS * YEAR_DAYS:
        return False
    _, change, z, _ = _best_ramp(*_period_means(context.days.numbers[used], ratios[used]))
    return bool(change * np.sign(size) >= np.log(_LEAST_GUST_DRIFT) and z >= _Z)


def _period_means(numbers: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Return the middle day and the mean, less the season, of each period with enough days."""
    cycle = seasons(numbers)
    design = np.column_stack([cycle, np.ones(len(numbers)), numbers - numbers.mean()])
    rest = values - cycle @ np.linalg.lstsq(design, values)[0][:-2]
    period = (numbers - numbers[0]) // _PERIOD_DAYS
    counts = np.bincount(period)
    full = counts >= _PERIOD_DAYS / 3
    times, means = (np.bincount(period, part)[full] / counts[full] for part in (numbers, rest))
    return times, means


def _best_ramp(times: Floats, means: Floats) -> tuple[float, float, float, float]:
    """Fit a level and then a straight line to the end.

    Return the line's first day, its whole change, that in standard errors, and the squared error.
    """
    if len(times) < 2 * _FEWEST_PERIODS:
        return 0.0, 0.0, 0.0, 0.0
    starts = times[:-_FEWEST_PERIODS, None]
    ramps = ((times - starts) / (times[-1] - starts)).clip(min=0)
    ramps -= ramps.mean(axis=1, keepdims=True)
    spreads = (ramps**2).sum(axis=1)
    sizes = ramps @ means / spreads
    best = int(np.argmax(sizes**2 * spreads))
    rest = means - means.mean() - sizes[best] * ramps[best]
    squares = max(float(rest @ rest), 1e-9)
    # Windy and still years come in spells, which leaves fewer independent periods.
    memory = np.clip(rest[1:] @ rest[:-1] / squares, 0, 0.6)
    error = np.sqrt(squares / (len(rest) - 3) / spreads[best] * (1 + memory) / (1 - memory))
    return float(starts[best, 0]), float(sizes[best]), float(abs(sizes[best]) / error), squares

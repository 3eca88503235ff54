"""Long series thinned for plotting, with every spike kept."""

import numpy as np

from wind.arrays import Floats, Ints
from wind.averaging import binned_means
from wind.times import DAY_S, local_steps

# As in the checks, a hole of more than three steps is a gap.
_GAP_STEPS = 3


def thinned(seconds: Ints, values: Floats, buckets: int) -> tuple[Ints, Floats]:
    """Keep the lowest and highest value of each of `buckets` equal periods, in their order.

    A NaN is put into every gap, so that a line is not drawn across it.
    """
    present = ~np.isnan(values)
    steps, seconds, values = local_steps(seconds)[present], seconds[present], values[present]
    if len(seconds) < 2:
        return seconds, values
    width = 0
    if len(seconds) > 2 * buckets:
        width = int(seconds[-1] - seconds[0]) // buckets + 1
        kept = _extremes((seconds - seconds[0]) // width, values)
        steps, seconds, values = steps[kept], seconds[kept], values[kept]
    gaps = np.flatnonzero(np.diff(seconds) > np.maximum(_GAP_STEPS * steps[:-1], 2 * width))
    return np.insert(seconds, gaps + 1, seconds[gaps] + 1), np.insert(values, gaps + 1, np.nan)


def _extremes(buckets: Ints, values: Floats) -> Ints:
    starts = np.flatnonzero(np.diff(buckets, prepend=-1))
    sizes = np.diff(starts, append=len(values))
    rows = []
    for extreme in (np.minimum, np.maximum):
        reached = np.flatnonzero(values == np.repeat(extreme.reduceat(values, starts), sizes))
        rows.append(reached[np.searchsorted(reached, starts)])
    return np.unique(np.concatenate(rows))


def coarse_means(seconds: Ints, values: Floats, buckets: int) -> tuple[Ints, Floats]:
    """Return the middles and means of about `buckets` equal periods; NaN where one is empty.

    Periods longer than half a day are whole days, so that the daily cycle leaves no ripple.
    """
    width = int(seconds[-1] - seconds[0]) // buckets + 1
    if width > DAY_S // 2:
        width = round(width / DAY_S) * DAY_S
    means = binned_means((seconds - seconds[0]) // width, values, np.ones(len(values)))
    middles = seconds[0] + np.arange(len(means)) * width + width // 2
    return np.minimum(middles, seconds[-1]), means


def joined_periods(periods: Floats, shortest: float) -> Floats:
    """Widen (start, end) rows to at least `shortest`, and join those that then touch."""
    if not len(periods):
        return periods
    lacking = np.maximum(shortest - np.diff(periods), 0)
    widened = periods + lacking * np.array([-0.5, 0.5])
    starts, ends = widened[np.argsort(widened[:, 0])].T
    reached = np.maximum.accumulate(ends)
    apart = starts[1:] > reached[:-1]
    return np.column_stack([starts[np.append(True, apart)], reached[np.append(apart, True)]])

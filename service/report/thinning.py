"""Long series thinned for plotting, with every spike kept."""

import numpy as np

from wind.arrays import Floats, Ints
from wind.times import local_steps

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

"""One channel's values without its blanks, and the runs and events in them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wind.arrays import Floats, Ints, Mask, runs
from wind.channels import KEPT_UNITS, Channel
from wind.times import DAY_S, HOUR_S

# A run ends where more steps than this are missing.
_GAP_STEPS = 3


@dataclass(frozen=True, eq=False)
class Trace:
    """The values that are present, with their stamps and the time step in force at each."""

    seconds: Ints
    values: Floats
    steps: Ints

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def joined(self) -> Mask:
        """Mark each value but the first that follows the one before it without a gap."""
        return np.asarray(np.diff(self.seconds) <= (_GAP_STEPS + 1) * self.steps[1:])

    def runs(self, mask: Mask) -> tuple[Ints, Ints]:
        """Return the first and last index of each run of marked values. A gap ends a run."""
        carried = mask[1:] & mask[:-1] & self.joined
        opens, closes = mask.copy(), mask.copy()
        opens[1:] &= ~carried
        closes[:-1] &= ~carried
        return np.flatnonzero(opens), np.flatnonzero(closes)

    def repeats(self) -> tuple[Ints, Ints]:
        """Return the first and last index of each run of two or more equal values."""
        return runs((self.values[1:] == self.values[:-1]) & self.joined)

    def stuck(self, least_s: int, fewest: int) -> Mask:
        """Mark the runs of `fewest` or more equal values that last `least_s` or longer."""
        first, last = self.repeats()
        long = (self.durations(first, last) >= least_s) & (last - first + 1 >= fewest)
        return marked(len(self), first[long], last[long])

    def durations(self, first: Ints, last: Ints) -> Ints:
        """Return how long each run lasts, in seconds."""
        return self.seconds[last] + self.steps[last] - self.seconds[first]

    def events(self, mask: Mask, bridge_s: int) -> tuple[Ints, Ints]:
        """Return the first and last index of groups of marks that are at most `bridge_s` apart."""
        marked = np.flatnonzero(mask)
        if not len(marked):
            return marked, marked
        pause = np.diff(self.seconds[marked]) - self.steps[marked[:-1]]
        breaks = np.flatnonzero(pause > bridge_s)
        return marked[np.append(0, breaks + 1)], marked[np.append(breaks, -1)]


def trace_of(seconds: Ints, values: Floats, steps: Ints) -> Trace:
    """Drop the blanks."""
    blank = np.isnan(values)
    present = np.flatnonzero(~blank) if blank.any() else slice(None)
    return Trace(seconds[present], values[present], steps[present])


def marked(size: int, first: Ints, last: Ints) -> Mask:
    """Mark the indices from each of `first` to its `last`, both included."""
    opened, closed = (np.bincount(side, minlength=size + 1) for side in (first, last + 1))
    return np.cumsum(opened - closed)[:-1] > 0


@dataclass(frozen=True, eq=False)
class Spells:
    """Runs of records: the first and last row of each, and its duration in seconds."""

    first: Ints
    last: Ints
    lasted: Ints

    def means(self, values: Floats) -> Floats:
        """Return the mean over each spell, leaving out NaN; NaN where it has nothing else."""
        present = ~np.isnan(values)
        sums = np.append(0.0, np.cumsum(np.where(present, values, 0.0)))
        counts, stop = np.append(0, np.cumsum(present)), self.last + 1
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray((sums[stop] - sums[self.first]) / (counts[stop] - counts[self.first]))


def natural_length(lengths: Floats) -> float:
    """Return a run length, in steps, that chance would pass in one such record of a hundred.

    The longest runs fall off about exponentially, so their mean excess is extrapolated. The very
    longest count no more than the next ones, since they may be the faults. Zero for too few runs.
    """
    if len(lengths) < 10:
        return 0.0
    size = min(len(lengths) // 2, max(50, len(lengths) // 20))
    tail = np.sort(lengths)[-size:]
    excess = np.minimum(tail, tail[-1 - max(1, size // 10)]) - tail[0]
    # Half a step stands for what counting in whole steps hides.
    return float(tail[0] + (excess.mean() + 0.5) * np.log(size * 100))


def resolution(values: Floats, default: float) -> float:
    """Return the usual spacing of the values that occur, or `default` if they are too few."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 4:
        return default
    # Weighing by use keeps a few reports in another unit from making whole knots look fine.
    # A stuck sensor's few values must not pass for all that is common, so those hold most uses.
    ordered = np.sort(counts)[::-1]
    most = ordered[np.searchsorted(np.cumsum(ordered), 0.85 * len(values))]
    common = levels[counts >= min(0.1 * ordered[3], most)]
    return float(np.median(np.diff(common)))


def value_text(value: float, channel: Channel) -> str:
    """Write a value with its unit."""
    space = "" if channel.kind == "direction" else " "
    return f"{round(float(value), 3):g}{space}{KEPT_UNITS[channel.kind]}"


def duration_text(seconds: float) -> str:
    """Write a duration in minutes, hours or days."""
    if seconds < 2 * HOUR_S:
        return f"{seconds / 60:.0f} min"
    if seconds < 4 * DAY_S:
        return f"{round(seconds / HOUR_S, 1):g} h"
    return f"{seconds / DAY_S:,.0f} days"

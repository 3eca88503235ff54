"""A station's records as daily means, and the seasons in them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wind.arrays import Floats, Ints
from wind.times import DAY_S

YEAR_DAYS = 365.25
# A day has a mean when it has this share of the values that the days of its record usually have.
_COVERAGE = 0.3
# A speed counts as at least this share of the mean: logarithms would make much of a calm spell.
_LEAST_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Days:
    """The UTC days on which there are records. `seconds` are the records' rising stamps."""

    seconds: Ints

    @cached_property
    def first_rows(self) -> Ints:
        """The first record of each day, and after them the number of records."""
        changes = np.flatnonzero(np.diff(self.seconds // DAY_S)) + 1
        return np.concatenate([[0], changes, [len(self.seconds)]])

    @cached_property
    def numbers(self) -> Ints:
        """Each day, counted from 1970."""
        return self.seconds[self.first_rows[:-1]] // DAY_S

    def means(self, values: Floats) -> Floats:
        """Return each day's mean of one value a record; NaN on a day with too few."""
        present, starts = ~np.isnan(values), self.first_rows[:-1]
        counts = np.add.reduceat(present.astype(np.int64), starts)
        sums = np.add.reduceat(np.where(present, values, 0.0), starts)
        enough = counts >= np.maximum(1, _COVERAGE * np.diff(self.first_rows))
        return np.where(enough, sums / np.maximum(counts, 1), np.nan)

    def at_records(self, daily: Floats) -> Floats:
        """Return, for each record, the value of its day."""
        return np.repeat(daily, np.diff(self.first_rows))

    def on(self, other: "Days", daily: Floats) -> Floats:
        """Return these days' values on another record's days; NaN where it has other ones."""
        places = np.searchsorted(self.numbers, other.numbers).clip(max=len(self.numbers) - 1)
        return np.where(self.numbers[places] == other.numbers, daily[places], np.nan)


def logarithm(speeds: Floats) -> Floats:
    """Return the logarithm of speeds, with lulls raised to a share of the mean."""
    present = speeds[~np.isnan(speeds)]
    least = _LEAST_SHARE * present.mean() if len(present) else 0.0
    return np.log(np.maximum(speeds, max(least, 1e-3)))


def seasons(day_numbers: Ints) -> Floats:
    """Return as many yearly harmonics as a record of these days can tell from a fault."""
    years = len(day_numbers) / YEAR_DAYS
    orders = np.arange(1, 1 + int(np.searchsorted((0.4, 1.8, 5.0), years)))
    angles = np.outer(day_numbers, orders) * 2 * np.pi / YEAR_DAYS
    return np.hstack([np.cos(angles), np.sin(angles)])


def anomalies(day_numbers: Ints, daily: Floats) -> Floats:
    """Return daily values less their mean and their seasonal cycle."""
    present = ~np.isnan(daily)
    found = np.full(len(daily), np.nan)
    if present.any():
        design = np.column_stack([np.ones(present.sum()), seasons(day_numbers[present])])
        found[present] = daily[present] - design @ np.linalg.lstsq(design, daily[present])[0]
    return found


def running_sums(daily: NDArray[Any], reach: int) -> NDArray[Any]:
    """Sum each row of a table of days with `reach` rows on either side."""
    totals = np.cumsum(np.concatenate([np.zeros_like(daily[:1]), daily]), axis=0)
    places = np.arange(len(daily))
    low, high = (places - reach).clip(0), (places + reach + 1).clip(max=len(daily))
    return np.asarray(totals[high] - totals[low])


def row_medians(table: Floats) -> Floats:
    """Return the median of each row, leaving out NaN; NaN for a row with nothing else."""
    ordered = np.sort(table, axis=1)
    counts, rows = np.count_nonzero(~np.isnan(table), axis=1), np.arange(len(table))
    return np.asarray((ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2)


def correlation(a: Floats, b: Floats) -> float:
    """Return Pearson's r where both have values; 0 when it is not defined."""
    both = ~np.isnan(a + b)
    if both.sum() < 3:
        return 0.0
    a, b = a[both] - a[both].mean(), b[both] - b[both].mean()
    return float(a @ b / max(np.sqrt((a @ a) * (b @ b)), 1e-12))

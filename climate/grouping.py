"""Weighted means and shares by sector, month or hour."""

import numpy as np

from wind.arrays import Floats, Ints


def group_means(groups: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    """Return the weighted mean in each of `count` groups, NaN in an empty one. Group −1 is none."""
    kept = (groups >= 0) & ~np.isnan(values)
    totals = np.bincount(groups[kept], (values * weights)[kept], count)
    with np.errstate(invalid="ignore"):
        return totals / np.bincount(groups[kept], weights[kept], count)


def group_shares(groups: Ints, amounts: Floats, count: int) -> Floats:
    """Return each group's share of the amounts that belong to any group."""
    totals = np.bincount(groups[groups >= 0], amounts[groups >= 0], count)
    return np.asarray(totals / (totals.sum() or 1.0))


def known(value: float) -> float | None:
    """Return a plain number, or None for NaN."""
    return float(value) if np.isfinite(value) else None

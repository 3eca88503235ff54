"""A ridge regression on the hours and cells around, and boosted trees on what it leaves.

The regression carries the estimate beyond the trained speeds, where trees alone would go flat.
Everything runs on one thread, since the order of a sum decides its last digits, and those can
decide where a tree splits.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np

from correction.hours import Hours
from correction.long_term import spans_the_year
from correction.methods.interface import Estimate
from correction.methods.linear_mcp import overall_line
from correction.methods.predictors import predictors
from wind.arrays import Floats, Ints
from wind.directions import from_components
from wind.series import WindSeries

# Chosen by cross-validation within the training periods of a mast and three airport records.
_RIDGE_PENALTY = 300.0
_TREES = {
    "max_iter": 150,
    "learning_rate": 0.04,
    "max_depth": 6,
    "min_samples_leaf": 60,
    "max_features": 0.15,
    "max_bins": 32,
    "early_stopping": False,
    "random_state": 0,
}
# With under three months, trees learn the weather of those weeks.
_LEAST_TREE_HOURS = 2000
# Neighbouring hours repeat each other, so a longer record is sampled down to this for the trees.
_MOST_TREE_HOURS = 40_000
_ROWS_AT_ONCE = 20_000

_Columns = Callable[[Ints], Floats]


class GradientBoosting:
    """The method with the least error, and by far the slowest."""

    def __init__(self, reference: Hours) -> None:
        self._reference = reference
        with _one_thread():
            self._predictors = predictors(reference)

    def fit_speed(self, rows: Ints, observed: Floats) -> Estimate:
        columns, speed = self._columns(rows), self._reference.wind.speed
        # The ridge corrects a plain line, so that what it knows nothing of falls back to that line.
        offset, slope = overall_line(speed[rows], observed)
        ridge = _ridge(columns, rows, observed - offset - slope * speed[rows])

        def with_line(at: Ints) -> Floats:
            """Return the predictors, and in a last column the regression's estimate."""
            known = columns(at)
            return np.column_stack([known, offset + slope * speed[at] + ridge(known)])

        if len(rows) < _LEAST_TREE_HOURS:
            return _in_parts(lambda at: with_line(at)[:, -1])
        sample = np.sort(np.random.default_rng(0).permutation(len(rows))[:_MOST_TREE_HOURS])
        with _one_thread():
            known = with_line(rows[sample])
            trees = _boosted_trees().fit(known, observed[sample] - known[:, -1])

        def estimate(at: Ints) -> Floats:
            known = with_line(at)
            return np.asarray(known[:, -1] + trees.predict(known))

        return _in_parts(estimate)

    def fit_direction(self, rows: Ints, observed: WindSeries) -> Estimate:
        """Fit the reference's wind as the station turns it, which is linear in u and v."""
        columns = self._columns(rows)
        turned = np.stack(observed.heading, axis=1) * self._reference.wind.speed[rows, None]
        line = _ridge(columns, rows, turned)
        return _in_parts(lambda at: np.nan_to_num(from_components(*line(columns(at)).T)[1]))

    def _columns(self, training: Ints) -> _Columns:
        """Leave out the season unless the training has seen the year: a wave would run away."""
        values, is_seasonal = self._predictors
        used = ~is_seasonal | spans_the_year(self._reference.wind.days[training])
        return lambda at: values[at][:, used].astype(np.float64)


def _ridge(columns: _Columns, rows: Ints, target: Floats) -> Callable[[Floats], Floats]:
    """Solve from sums over parts of the rows, so that memory does not grow with the record."""
    level = target.mean(axis=0)
    width = columns(rows[:1]).shape[1]
    sums, squares = np.zeros(width), np.zeros((width, width))
    products = np.zeros((width, *target.shape[1:]))
    with _one_thread():
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            known = columns(rows[part])
            sums += known.sum(axis=0)
            squares += known.T @ known
            products += known.T @ (target[part] - level)
        mean = sums / len(rows)
        scatter = squares - len(rows) * np.outer(mean, mean)
        weights = np.linalg.solve(scatter + _RIDGE_PENALTY * np.eye(width), products)
    return lambda known: (known - mean) @ weights + level


def _in_parts(estimate: Estimate) -> Estimate:
    def whole(at: Ints) -> Floats:
        with _one_thread():
            parts = np.array_split(at, len(at) // _ROWS_AT_ONCE + 1)
            return np.concatenate([estimate(part) for part in parts])

    return whole


def _boosted_trees() -> Any:
    from sklearn.ensemble import HistGradientBoostingRegressor

    return HistGradientBoostingRegressor(**_TREES)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    _boosted_trees()  # The controller sees only the libraries that are loaded.
    return ThreadpoolController()


def _one_thread() -> AbstractContextManager[object]:
    limit: AbstractContextManager[object] = _thread_pools().limit(limits=1)
    return limit

"""How much a map owes to its seed, its length of training and its size."""

from dataclasses import dataclass, replace

import numpy as np

from regimes import som
from regimes.anomalies import TrainingSample
from regimes.states import Fit, StateMap, fit_map
from wind.arrays import Ints

_OTHER_SEEDS = 2
# The sizes that Argent (2015) tried, less the largest, and two smaller ones.
_SIZES = ((2, 2), (2, 3), (3, 4), (3, 5), (4, 5))
# Below this adjusted Rand index, a reader should not lean on the borders between states.
FAIR_AGREEMENT = 0.6


@dataclass(frozen=True)
class Agreement:
    """How the states of another training compare with the map's.

    `adjusted_rand_index` is 1 for the same grouping and 0 for chance. `same_state` is the share of
    times that get the very same state number.
    """

    seed: int
    iterations: int
    adjusted_rand_index: float
    same_state: float


@dataclass(frozen=True)
class SizeTrial(Fit):
    """How well a map of another size describes the training sample."""

    rows: int
    cols: int


def agreements(sample: TrainingSample, state_map: StateMap) -> list[Agreement]:
    """Train again with other seeds, and with twice the iterations, and compare the states."""
    from sklearn.metrics import adjusted_rand_score

    settings = state_map.settings
    ours = _states(sample, state_map)
    seeds = [(settings.seed + step) % 2**31 for step in range(1, _OTHER_SEEDS + 1)]
    others = [replace(settings, seed=seed) for seed in seeds]
    others.append(replace(settings, iterations=2 * settings.iterations))
    found = []
    for other in others:
        theirs = _states(sample, fit_map(sample, other))
        index, same = float(adjusted_rand_score(ours, theirs)), float(np.mean(ours == theirs))
        found.append(Agreement(other.seed, other.iterations, index, same))
    return found


def size_trials(sample: TrainingSample, state_map: StateMap) -> list[SizeTrial]:
    """Score the map and maps of other sizes on the training sample, the smallest first."""
    settings = state_map.settings
    trials = [_trial(sample, state_map)]
    for rows, cols in _SIZES:
        if rows * cols != settings.states and rows * cols <= sample.distinct // 2:
            # More starts would change how such a map folds, but hardly how well it fits.
            other = fit_map(sample, replace(settings, rows=rows, cols=cols), starts=1)
            trials.append(_trial(sample, other))
    return sorted(trials, key=lambda trial: trial.rows * trial.cols)


def _states(sample: TrainingSample, state_map: StateMap) -> Ints:
    return som.match(sample.anomalies, state_map.centres).first


def _trial(sample: TrainingSample, state_map: StateMap) -> SizeTrial:
    rows, cols = state_map.settings.rows, state_map.settings.cols
    found = som.match(sample.anomalies, state_map.centres)
    total = np.einsum("ij,ij->i", sample.anomalies, sample.anomalies).sum(dtype=np.float64)
    return SizeTrial(
        float(np.sqrt(found.first_squared).mean()),
        float(som.are_apart(found, rows, cols).mean()),
        float(1 - found.first_squared.sum(dtype=np.float64) / total),
        rows,
        cols,
    )

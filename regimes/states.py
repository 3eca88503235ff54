"""Synoptic states: fitting a map to fields, and assigning fields to a map. States count from 0."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from regimes import som
from regimes.anomalies import Baseline, TrainingSample, require_no_holes
from regimes.settings import MapSettings
from wind.arrays import Floats, Ints
from wind.errors import InputError
from wind.fields import Field, Singles
from wind.times import DAY_S, usual_step

# With fewer times for each state than this, the map shows single days and not a climate.
TIMES_PER_STATE = 30
# 2 MB.
_PIECE_VALUES = 500_000


@dataclass(frozen=True, eq=False)
class StateMap:
    """A fitted map. `centres` has a row of weighted anomalies for each state."""

    settings: MapSettings
    baseline: Baseline
    centres: Singles


@dataclass(frozen=True)
class Fit:
    """How well a map describes some fields.

    `quantisation_error` is the mean area-weighted RMS difference between a field and its state, in
    the field's unit. `topographic_error` is the share of fields whose two nearest states do not
    touch on the map. `explained_variance` is the share of the variance between the states.
    """

    quantisation_error: float
    topographic_error: float
    explained_variance: float


@dataclass(frozen=True, eq=False)
class Assignment:
    """The state at each of `seconds`, and each state's mean field (NaN where it never occurs)."""

    seconds: Ints
    states: Ints
    means: Floats
    fit: Fit


def check_times(field: Field, settings: MapSettings) -> None:
    """Refuse a record from which no map of that size can be made."""
    count = len(field.seconds)
    if count < settings.states:
        raise InputError(
            f"Too few times: {count} of {field.label} ({field.grid}) for {settings.states} states",
            "Give a longer record, or fewer --rows and --cols",
        )
    if field.grid.size < 2:
        raise InputError("The field has a single point", "Give a wider --area, or wider files")
    if count > 2 and (step_s := usual_step(field.seconds)) > DAY_S:
        raise InputError(
            f"The fields are {step_s / DAY_S:.3g} days apart",
            "States need fields at steps of an hour to a day",
        )


def fit_map(sample: TrainingSample, settings: MapSettings, starts: int = som.STARTS) -> StateMap:
    """Train a self-organising map (Kohonen 1990; Argent 2015) on the sample's EOF scores.

    Its states are whole fields of weighted anomalies, numbered row by row from 0.
    """
    if sample.distinct < settings.states:
        raise InputError(
            f"Too few different fields: {sample.distinct} for {settings.states} states",
            "Check that the field changes with time, or choose fewer --rows and --cols",
        )
    states = som.match(sample.scores, som.train(sample.scores, settings, starts)).first
    members = som.memberships(states, settings.states).astype(np.float32)
    centres = members @ sample.anomalies / members.sum(axis=1, keepdims=True).clip(min=1)
    return StateMap(settings, sample.baseline, centres)


def assign(
    state_map: StateMap, field: Field, visit: Callable[[Singles], None] = lambda values: None
) -> Assignment:
    """Stream every field to its nearest state. `visit` is shown each block of fields on the way."""
    settings, baseline = state_map.settings, state_map.baseline
    states = np.empty(len(field.seconds), np.int64)
    sums = np.zeros(state_map.centres.shape)
    squares = distances = apart = 0.0
    for positions, values in _checked_pieces(field, visit):
        anomalies = baseline.subtract(values, field.seconds[positions])
        found = som.match(anomalies, state_map.centres)
        states[positions] = found.first
        sums += som.memberships(found.first, settings.states).astype(np.float32) @ anomalies
        squares += float(found.first_squared.sum(dtype=np.float64))
        distances += float(np.sqrt(found.first_squared).sum(dtype=np.float64))
        apart += float(som.are_apart(found, settings.rows, settings.cols).sum())
    counts = np.bincount(states, minlength=settings.states)
    # From the squared distances to the states, to the squared lengths of the anomalies.
    centres = state_map.centres.astype(np.float64)
    squares += float((centres * (2 * sums - counts[:, None] * centres)).sum())
    terms = [np.bincount(states, term, settings.states) for term in baseline.terms(field.seconds).T]
    totals = sums / baseline.weights + np.transpose(terms) @ baseline.coefficients
    fit = Fit(distances / len(states), apart / len(states), _explained(sums, counts, squares))
    return Assignment(field.seconds, states, _means(totals, counts), fit)


def _checked_pieces(
    field: Field, visit: Callable[[Singles], None]
) -> Iterator[tuple[Ints, Singles]]:
    """Read in large blocks, and hand them on in pieces that stay in the processor's cache."""
    length = max(1, _PIECE_VALUES // field.grid.size)
    for positions, values in field.blocks():
        require_no_holes(field, positions, values)
        visit(values)
        for start in range(0, len(positions), length):
            yield positions[start : start + length], values[start : start + length]


def mean_fields(field: Field, assignment: Assignment) -> Floats:
    """Return each state's mean of another field, over the times that the two share."""
    _, theirs, ours = np.intersect1d(field.seconds, assignment.seconds, return_indices=True)
    count = len(assignment.means)
    sums = np.zeros((count, field.grid.size))
    for positions, values in field.blocks(theirs):
        states = assignment.states[ours[np.searchsorted(theirs, positions)]]
        for state in np.unique(states):
            sums[state] += values[states == state].sum(axis=0, dtype=np.float64)
    return _means(sums, np.bincount(assignment.states[ours], minlength=count))


def _means(sums: Floats, counts: Ints) -> Floats:
    return sums / np.where(counts > 0, counts, np.nan)[:, None]


def _explained(sums: Floats, counts: Ints, squares: float) -> float:
    overall = (sums.sum(axis=0) ** 2).sum() / counts.sum()
    between = ((sums**2).sum(axis=1) / counts.clip(min=1)).sum() - overall
    return float(np.clip(between / (squares - overall), 0, 1)) if squares > overall else 0.0

"""Training a self-organising map (Kohonen 1990) on EOF scores.

MiniSom orders the nodes. Then the neighbourhood shrinks to nothing in batch passes, so that each
state is the mean of its own fields and is not drawn toward the middle of the map.
"""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from minisom import MiniSom

from regimes.settings import MapSettings
from wind.arrays import Floats, Ints, Mask
from wind.fields import Singles

_LEARNING_RATE = 0.1
# A map can fold in more ways than one. Keeping the best of several makes seeds agree more often.
STARTS = 4
# The neighbourhood's radius in nodes, for each round of batch passes.
_BATCH_RADII = (0.8, 0.65, 0.5, 0.35)
_PASSES_PER_RADIUS = 12
_MOST_SETTLING_PASSES = 200
_TRIAL_PASSES = 6
# A node is moved only for a clear gain, since a move disturbs the map's order.
_CLEAR_GAIN = 0.005


@dataclass(frozen=True, eq=False)
class Match:
    """For each point, the nearest and second nearest node, and the squared distances to them."""

    first: Ints
    second: Ints
    first_squared: Floats
    second_squared: Floats


def train(scores: Floats, settings: MapSettings, starts: int) -> Floats:
    """Return the nodes, row by row.

    The orientation is fixed: the first EOF's score rises along the longer side of the map (to the
    right in a square one), and the second's along the other.
    """
    places = node_places(settings.rows, settings.cols)
    apart = _squared_distances(places, places)
    pulls = [np.exp(-apart / (2 * radius**2)) for radius in _BATCH_RADII]
    # Drawn here, since with fewer steps than points MiniSom would use only the first years.
    draws = np.random.default_rng(settings.seed).integers(
        len(scores), size=(starts, settings.iterations)
    )
    tries = [_smoothed(scores, _ordered(scores[drawn], settings), pulls[:1]) for drawn in draws]
    nodes = min(tries, key=lambda start: _distortion(scores, start, pulls[0]))
    nodes = _smoothed(scores, nodes, pulls)
    nodes, was_moved = _relocated(scores, _settled(scores, nodes, _MOST_SETTLING_PASSES))
    if was_moved:
        nodes = nodes[_tidy_order(match(scores, nodes), apart)]
    return _oriented(nodes, settings)


def match(points: Floats | Singles, nodes: Floats | Singles) -> Match:
    """Find the two nearest nodes to each point."""
    squared = _squared_distances(points, nodes)
    each = np.arange(len(points))
    first = squared.argmin(axis=1)
    nearest = squared[each, first]
    squared[each, first] = np.inf
    second = squared.argmin(axis=1)
    return Match(first, second, nearest, squared[each, second])


def node_places(rows: int, cols: int) -> Floats:
    """Return the row and column of each node."""
    return np.array(list(product(range(rows), range(cols))), dtype=np.float64)


def are_apart(found: Match, rows: int, cols: int) -> Mask:
    """Mark the points whose two nearest nodes do not touch, even at a corner."""
    places = node_places(rows, cols)
    return np.asarray(np.abs(places[found.first] - places[found.second]).max(axis=1) > 1)


def memberships(states: Ints, count: int) -> Floats:
    """Return a row for each state, with 1 for the points that are in it."""
    return np.asarray(states == np.arange(count)[:, None], dtype=np.float64)


def _squared_distances(points: Floats | Singles, nodes: Floats | Singles) -> Floats:
    lengths = np.einsum("ij,ij->i", points, points)[:, None]
    return np.asarray((lengths - points @ (2 * nodes.T) + (nodes**2).sum(axis=1)).clip(min=0))


def _sides(settings: MapSettings) -> Floats:
    """Return each node's place along the longer side and along the shorter, from −1 to 1."""
    places = node_places(settings.rows, settings.cols)
    centred = places - places.mean(axis=0)
    scaled = centred / np.maximum(centred.max(axis=0), 1e-9)
    return np.asarray(scaled[:, ::-1] if settings.cols >= settings.rows else scaled)


def _ordered(scores: Floats, settings: MapSettings) -> Floats:
    """Take one step of MiniSom's training for each of the scores, in their order."""
    som = MiniSom(
        settings.rows,
        settings.cols,
        scores.shape[1],
        sigma=max(settings.rows, settings.cols) / 2,
        learning_rate=_LEARNING_RATE,
        decay_function="linear_decay_to_zero",
        sigma_decay_function="linear_decay_to_one",
        random_seed=settings.seed,
    )
    # MiniSom's own pca_weights_init spans ±1 whatever the data's spread, and lays the first
    # component along the rows even where they are the shorter side.
    nodes = som.get_weights().reshape(settings.states, -1)
    nodes[:] = 0.0
    leading = scores[:, :2]
    nodes[:, :2] = _sides(settings)[:, : leading.shape[1]] * leading.std(axis=0)
    som.train(scores, len(scores))
    return np.array(som.get_weights().reshape(settings.states, -1))


def _batch_pass(scores: Floats, nodes: Floats, pull: Floats) -> Floats:
    """Move each node to the mean of the points, weighted by its `pull` on their nearest nodes."""
    nearest = ((nodes**2).sum(axis=1) - scores @ (2 * nodes.T)).argmin(axis=1)
    counts = (pull @ np.bincount(nearest, minlength=len(nodes)))[:, None]
    sums = pull @ (memberships(nearest, len(nodes)) @ scores)
    return np.where(counts > 1e-12, sums / np.maximum(counts, 1e-12), nodes)


def _smoothed(scores: Floats, nodes: Floats, pulls: list[Floats]) -> Floats:
    for pull in pulls:
        for _ in range(_PASSES_PER_RADIUS):
            nodes = _batch_pass(scores, nodes, pull)
    return nodes


def _distortion(scores: Floats, nodes: Floats, pull: Floats) -> float:
    """Return the squared error spread over each neighbourhood, which a folded map raises."""
    spread = pull / pull.sum(axis=1, keepdims=True)
    return float((_squared_distances(scores, nodes) @ spread.T).min(axis=1).sum())


def _settled(scores: Floats, nodes: Floats, most_passes: int) -> Floats:
    # A thousandth of the leading spread moves no map's contour visibly.
    tolerance = 1e-3 * scores[:, 0].std()
    for _ in range(most_passes):
        before, nodes = nodes, _batch_pass(scores, nodes, np.eye(len(nodes)))
        if np.abs(nodes - before).max() <= tolerance:
            break
    return nodes


def _relocated(scores: Floats, nodes: Floats) -> tuple[Floats, bool]:
    """Move nodes that add little into states that hold two patterns, while that clearly helps.

    Where patterns are distinct, training strands nodes in the gaps and doubles patterns up.
    """
    for moves in range(2 * len(nodes)):
        now = match(scores, nodes)
        loss = np.bincount(now.first, now.second_squared - now.first_squared, len(nodes))
        splits = [_split(scores[now.first == node]) for node in range(len(nodes))]
        gain = np.array([gained for gained, _ in splits])
        best, error = None, (1 - _CLEAR_GAIN) * now.first_squared.sum()
        for spare, crowded in product(np.argsort(loss)[:2], np.argsort(-gain)[:2]):
            if spare != crowded and gain[crowded] > 0:
                trial = nodes.copy()
                trial[[spare, crowded]] = splits[crowded][1]
                trial = _settled(scores, trial, _TRIAL_PASSES)
                tried = match(scores, trial).first_squared.sum()
                # An empty node is worth moving for any gain.
                if tried < error or (best is None and spare not in now.first):
                    best, error = trial, tried
        if best is None:
            return nodes, moves > 0
        nodes = _settled(scores, best, _MOST_SETTLING_PASSES)
    return nodes, True


def _split(points: Floats) -> tuple[float, Floats]:
    """Halve points across their longest axis. Return the fall in squared error, and the means."""
    if len(points) < 2:
        return 0.0, points
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    if side.all() or not side.any():
        return 0.0, points
    means = np.array([points[side].mean(axis=0), points[~side].mean(axis=0)])
    return float(side.sum() * (1 - side.mean()) * ((means[0] - means[1]) ** 2).sum()), means


def _tidy_order(found: Match, apart: Floats) -> Ints:
    """Swap nodes on the map for as long as that brings those that share a border closer."""
    borders = np.zeros_like(apart)
    np.add.at(borders, (found.first, found.second), 1)
    order = np.arange(len(apart))
    least, improved = (borders * apart).sum(), True
    while improved:
        improved = False
        for a, b in combinations(range(len(order)), 2):
            trial = order.copy()
            trial[[a, b]] = order[[b, a]]
            if (cost := (borders[np.ix_(trial, trial)] * apart).sum()) < least:
                order, least, improved = trial, cost, True
    return order


def _oriented(nodes: Floats, settings: MapSettings) -> Floats:
    layout = np.arange(settings.states).reshape(settings.rows, settings.cols)
    turns = [layout, layout.T] if settings.rows == settings.cols else [layout]
    mirrors = [
        turn[::down, ::right].ravel() for turn in turns for down in (1, -1) for right in (1, -1)
    ]
    leading = nodes[:, :2]
    sides = _sides(settings)[:, : leading.shape[1]]
    return nodes[max(mirrors, key=lambda order: float((leading[order] * sides).sum()))]

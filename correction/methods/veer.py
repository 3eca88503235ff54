"""Veer: the direction difference from the reference to the station, class by class."""

from collections.abc import Sequence

import numpy as np

from wind.arrays import Floats, Ints
from wind.series import WindSeries


def fit_veer(
    reference: WindSeries,
    observed: WindSeries,
    classes: Ints,
    levels: Sequence[Ints],
    parent_hours: float,
) -> Floats:
    """Return each class's clockwise veer in degrees, fitted on the circle from coarse to fine.

    `classes` has the class of each hour, and a level has the group of each class. A group counts
    the veer that it inherits as `parent_hours` of its own. Light winds wander, so an hour weighs
    as much as the reference's speed.
    """
    count = len(levels[0])
    # Single precision is exact to a thousandth of a degree, and its sines are far faster.
    angle = np.radians(observed.direction - reference.direction).astype(np.float32)
    weight = reference.speed / reference.speed.mean()
    along, across = (np.bincount(classes, weight * f(angle), count) for f in (np.cos, np.sin))
    veer = np.full(count, np.arctan2(across.sum(), along.sum()))
    for group in levels:
        cos, sin = np.cos(veer), np.sin(veer)
        ahead = np.bincount(group, along * cos + across * sin) + parent_hours
        aside = np.bincount(group, across * cos - along * sin)
        veer += np.arctan2(aside, ahead)[group]
    return np.asarray(np.degrees(veer))

"""Directions: degrees clockwise from north that the wind comes from. A calm has none (NaN)."""

import numpy as np
from numpy.typing import ArrayLike

from wind.arrays import Floats, Ints


def wrap(degrees: ArrayLike) -> Floats:
    """Return the same directions from 0 up to, but not including, 360."""
    angles = np.asarray(degrees, dtype=np.float64)
    # Several times as fast as `%`. A tiny negative angle rounds to 360, which is north again.
    wrapped = angles - 360.0 * np.floor(angles / 360.0)
    folded: Floats = np.abs(wrapped) * (wrapped != 360.0)
    return folded


def direction_difference(origin: ArrayLike, target: ArrayLike) -> Floats:
    """Return the veer from `origin` to `target` in degrees, clockwise positive, in [−180, 180)."""
    return wrap(np.subtract(target, origin) + 180.0) - 180.0


def components(speed: ArrayLike, direction: ArrayLike) -> tuple[Floats, Floats]:
    """Return u = −s·sin θ (eastward) and v = −s·cos θ, in the speed's unit. A calm gives zeros."""
    size = np.asarray(speed, dtype=np.float64)
    angle = np.radians(np.where(size == 0, 0.0, direction))
    return -size * np.sin(angle), -size * np.cos(angle)


def from_components(u: ArrayLike, v: ArrayLike) -> tuple[Floats, Floats]:
    """Return the speed, and the direction atan2(−u, −v) in degrees; NaN in a calm."""
    east, north = np.asarray(u, dtype=np.float64), np.asarray(v, dtype=np.float64)
    speed = np.hypot(east, north)
    return speed, np.where(speed > 0, wrap(np.degrees(np.arctan2(-east, -north))), np.nan)


def circular_mean(direction: ArrayLike, weights: ArrayLike = 1.0) -> float:
    """Return the mean on the circle, leaving out NaN; NaN when there is none or they cancel."""
    angle = np.radians(np.asarray(direction, dtype=np.float64))
    east, north = np.nansum(np.sin(angle) * weights), np.nansum(np.cos(angle) * weights)
    if np.hypot(east, north) < 1e-9:
        return float("nan")
    return float(wrap(np.round(np.degrees(np.arctan2(east, north)), 9)))


def sector_of(direction: ArrayLike, sectors: int) -> Ints:
    """Return each direction's sector, the first being centred on north; −1 where there is none."""
    place = wrap(np.add(direction, 180.0 / sectors)) * sectors / 360.0
    return np.where(np.isnan(place), -1, place).astype(np.int64)

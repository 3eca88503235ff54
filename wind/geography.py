"""Distances on the Earth."""

import numpy as np
from numpy.typing import ArrayLike

from wind.arrays import Floats

EARTH_RADIUS_KM = 6371.0


def distance_km(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """Return great-circle distances between positions in degrees, by the haversine formula."""
    a, b = np.radians(lat_a), np.radians(lat_b)
    across = np.sin(np.radians(np.subtract(lon_b, lon_a)) / 2) ** 2
    haversine = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * across
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))

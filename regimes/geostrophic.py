"""The geostrophic wind: what a field of height or of sea-level pressure implies."""

from collections.abc import Sequence

import numpy as np

from wind.fields import Grid, Singles
from wind.geography import EARTH_RADIUS_KM
from wind.units import GRAVITY_MS2

# Nearer the equator than this, the Coriolis force is too weak to balance the pressure gradient.
LOWEST_LATITUDE_DEG = 5.0
_EARTH_SPIN_PER_S = 7.2921e-5
_SEA_LEVEL_DENSITY_KGM3 = 1.225
# The acceleration for a gradient of one of the field's units (m, hPa) in a metre.
ACCELERATIONS = {"height": GRAVITY_MS2, "mslp": 100 / _SEA_LEVEL_DENSITY_KGM3}


class Geostrophic:
    """Finds the speed at some cells (row, column) by centred differences, one-sided at an edge."""

    def __init__(self, grid: Grid, quantity: str, cells: Sequence[tuple[int, int]]) -> None:
        rows, columns = grid.shape
        row, column = np.array(cells, dtype=np.int64).reshape(-1, 2).T
        south, north = (row - 1).clip(min=0), (row + 1).clip(max=rows - 1)
        if grid.is_global:
            west, east = (column - 1) % columns, (column + 1) % columns
        else:
            west, east = (column - 1).clip(min=0), (column + 1).clip(max=columns - 1)
        self._along = south * columns + column, north * columns + column
        self._across = row * columns + west, row * columns + east
        latitude = np.radians(grid.lats[row])
        coriolis = 2 * _EARTH_SPIN_PER_S * np.sin(latitude)
        per_radian = ACCELERATIONS[quantity] / (coriolis * EARTH_RADIUS_KM * 1000)
        width = np.radians((grid.lons[east] - grid.lons[west]) % 360) * np.cos(latitude)
        self._u_factor = per_radian / np.radians(grid.lats[north] - grid.lats[south])
        self._v_factor = per_radian / width

    def speeds(self, fields: Singles) -> Singles:
        """Return |∇Φ|/f in m/s at each cell, with a row for each field of m or hPa."""
        u = (fields[:, self._along[0]] - fields[:, self._along[1]]) * self._u_factor
        v = (fields[:, self._across[1]] - fields[:, self._across[0]]) * self._v_factor
        return np.asarray(np.hypot(u, v), dtype=np.float32)

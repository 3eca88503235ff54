"""Which cell of a grid stands for a station."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from readers.grids.layers import Layer
from readers.grids.timeline import read_layer
from wind.arrays import Floats, Ints, Mask
from wind.fields import SAME_PLACE_DEG, Grid, signed_longitude
from wind.geography import distance_km

# ERA5's mask is the share of a cell that is land; CFSR's is 0 or 1.
_LAND_SHARE = 0.5
# Land further than this many cells away says little about the station's wind.
LAND_REACH_CELLS = 3
_NEIGHBOURS = {"n": (1, 0), "e": (0, 1), "s": (-1, 0), "w": (0, -1)}


@dataclass(frozen=True)
class Cell:
    """A cell's number in its grid, its position, and how far it is from the station."""

    number: int
    lat: float
    lon: float
    distance_km: float


@dataclass(frozen=True, eq=False)
class LandMask:
    """Which cells of a grid are land. `borrowed` is set when the mask came on another grid."""

    land: Mask
    borrowed: bool


def cells_around(grid: Grid, lat: float, lon: float) -> list[Cell]:
    """Return the cells within `LAND_REACH_CELLS`, the nearest first; none outside the grid."""
    if (home := grid.locate(lat, lon)) is None:
        return []
    steps = range(-LAND_REACH_CELLS, LAND_REACH_CELLS + 1)
    wraps = grid.is_global
    near = {_stepped(grid, *home, north, east, wraps) for north in steps for east in steps}
    numbers = np.array(sorted(number for number in near if number is not None))
    rows, columns = np.divmod(numbers, grid.shape[1])
    lats, lons = grid.lats[rows], signed_longitude(grid.lons[columns]).round(5)
    distances = distance_km(lat, lon, lats, lons)
    cells = map(Cell, numbers.tolist(), lats.tolist(), lons.tolist(), distances.tolist())
    return sorted(cells, key=lambda cell: round(cell.distance_km, 6))


def neighbours(grid: Grid, cell: Cell) -> dict[str, int]:
    """Return the numbers of the cells to the `n`, `e`, `s` and `w`, where the grid has them."""
    home = divmod(cell.number, grid.shape[1])
    found = {s: _stepped(grid, *home, *step, grid.is_global) for s, step in _NEIGHBOURS.items()}
    return {side: number for side, number in found.items() if number is not None}


def land_mask(grid: Grid, masks: Sequence[Layer]) -> LandMask | None:
    """Return the land of a grid by the mask that fits it best; None if none reaches it."""
    fits = []
    for mask in {mask.grid: mask for mask in masks}.values():
        rows, north = _nearest(np.subtract.outer(grid.lats, mask.grid.lats))
        columns, east = _nearest(signed_longitude(np.subtract.outer(grid.lons, mask.grid.lons)))
        apart = np.maximum.outer(north / mask.grid.spacing[0], east / mask.grid.spacing[1]).ravel()
        same = np.maximum.outer(north, east).ravel() < SAME_PLACE_DEG
        if (covered := apart <= 0.52).any():
            numbers = np.add.outer(rows * mask.grid.shape[1], columns).ravel()
            fits.append((int(same.sum()), int(covered.sum()), mask, numbers, covered))
    if not fits:
        return None
    same_count, covered_count, mask, numbers, covered = max(fits, key=lambda fit: fit[:2])
    shares = read_layer(mask, np.zeros(1, np.int64), numbers)[0]
    return LandMask(covered & (shares >= _LAND_SHARE), borrowed=same_count < covered_count)


def _nearest(offsets: Floats) -> tuple[Ints, Floats]:
    return np.abs(offsets).argmin(axis=1), np.abs(offsets).min(axis=1)


def _stepped(grid: Grid, row: int, column: int, north: int, east: int, wraps: bool) -> int | None:
    rows, columns = grid.shape
    row, column = row + north, (column + east) % columns if wraps else column + east
    return row * columns + column if 0 <= row < rows and 0 <= column < columns else None

"""A field is one quantity on a grid of latitudes and longitudes, at many times."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wind.arrays import Floats, Ints

Singles = NDArray[np.float32]

# Files round their coordinates: GRIB 1 to a thousandth of a degree.
SAME_PLACE_DEG = 0.005
# How many values are held at a time while streaming: 32 MB.
BLOCK_VALUES = 8_000_000
# A lone row or column says nothing of its width. MERRA-2's 0.625° is the widest in common use.
_LONE_SPACING_DEG = 0.625


@dataclass(frozen=True, eq=False)
class Grid:
    """Rising latitudes and longitudes. Longitudes run on past 180 where a grid crosses it.

    Cells are numbered row by row from the south-west.
    """

    lats: Floats
    lons: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return len(self.lats), len(self.lons)

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.lats) * len(self.lons)

    @property
    def spacing(self) -> tuple[float, float]:
        """The mean distance between rows and between columns, in degrees."""
        return _spacing(self.lats), _spacing(self.lons)

    @property
    def is_global(self) -> bool:
        """Whether the last column is a neighbour of the first."""
        return bool(np.ptp(self.lons) + 1.5 * self.spacing[1] > 360)

    def same_as(self, other: "Grid") -> bool:
        """Whether both have the same cells, but for rounding."""
        return self.shape == other.shape and all(
            np.abs(ours - theirs).max() < SAME_PLACE_DEG
            for ours, theirs in ((self.lats, other.lats), (self.lons, other.lons))
        )

    def locate(self, lat: float, lon: float) -> tuple[int, int] | None:
        """Return the row and column of the cell that holds a place; None outside the grid."""
        north, east = np.abs(self.lats - lat), np.abs(signed_longitude(self.lons - lon))
        # A little over half a cell, since Gaussian latitudes are uneven.
        reach = 0.52 * np.array(self.spacing)
        if north.min() > reach[0] or east.min() > reach[1]:
            return None
        return int(north.argmin()), int(east.argmin())

    def __str__(self) -> str:
        west, east = signed_longitude(self.lons[[0, -1]])
        return (
            f"{len(self.lats)} × {len(self.lons)} points, latitude {self.lats[0]:.5g} to "
            f"{self.lats[-1]:.5g}, longitude {west:.5g} to {east:.5g}"
        )


@dataclass(frozen=True, eq=False)
class Field:
    """A quantity that stays in its files until it is read.

    `quantity` is `height` (geopotential, m), `mslp` (sea-level pressure, hPa) or another name.
    `read` takes rising positions in `seconds` and returns a row of the grid's cells for each.
    """

    quantity: str
    unit: str
    level_hpa: float | None
    grid: Grid
    seconds: Ints
    read: Callable[[Ints], Singles]

    @property
    def label(self) -> str:
        """The field's name in words."""
        names = {"height": "geopotential height", "mslp": "sea-level pressure"}
        name = names.get(self.quantity, self.quantity)
        return f"{self.level_hpa:g} hPa {name}" if self.level_hpa else name

    def blocks(self, positions: Ints | None = None) -> Iterator[tuple[Ints, Singles]]:
        """Yield positions (by default, all) and their values, a bounded number at a time."""
        wanted = np.arange(len(self.seconds)) if positions is None else positions
        for block in in_blocks(wanted, self.grid.size):
            yield block, self.read(block)


def in_blocks(positions: Ints, width: int) -> Iterator[Ints]:
    """Split positions so that `width` values for each stay within `BLOCK_VALUES`."""
    length = max(1, BLOCK_VALUES // max(1, width))
    return (positions[start : start + length] for start in range(0, len(positions), length))


def same_place(a: tuple[float, float], b: tuple[float, float]) -> bool:
    """Whether two pairs of latitude and longitude are equal, but for rounding."""
    return max(abs(a[0] - b[0]), abs((a[1] - b[1] + 180.0) % 360.0 - 180.0)) < SAME_PLACE_DEG


def signed_longitude(degrees: Floats) -> Floats:
    """Return the same longitudes from −180 up to, but not including, 180."""
    return (degrees + 180.0) % 360.0 - 180.0


def _spacing(axis: Floats) -> float:
    return float(np.ptp(axis) / (len(axis) - 1)) if len(axis) > 1 else _LONE_SPACING_DEG

"""A layer is one quantity at one level in one file, whatever the file's format."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from readers.grids.files import GridFile
from wind.arrays import Floats, Ints, Mask
from wind.fields import Grid, Singles, signed_longitude
from wind.times import DAY_S

MONTH_S = 28 * DAY_S

Surface = Literal["height", "pressure", "ground", "sea", "other", "unknown"]


@dataclass(frozen=True)
class Level:
    """Where a layer lies. `value` is in metres above ground, or in hPa."""

    surface: Surface
    value: float | None = None

    def __str__(self) -> str:
        if self.value is None:
            return {"ground": "the surface", "sea": "sea level"}.get(self.surface, "no set level")
        return f"{self.value:g} {'m' if self.surface == 'height' else 'hPa'}"


@dataclass(frozen=True, eq=False)
class Axes:
    """A grid, and where its rows and columns are in a file that may order them otherwise."""

    grid: Grid
    rows: Ints
    columns: Ints

    def in_file(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return the file's row and column of each of the grid's cells."""
        row, column = np.divmod(cells, len(self.columns))
        return self.rows[row], self.columns[column]


@dataclass(frozen=True, eq=False)
class Stamps:
    """When each record of a layer holds, in the file's order.

    `seconds` are valid times, and for means the start. `leads_s` are the times since the model's
    run began. `mean_s` is the length of a mean, 0 for instants. `provisional` marks ERA5T.
    """

    seconds: Ints
    leads_s: Ints
    provisional: Mask
    mean_s: int = 0


@dataclass(frozen=True, eq=False)
class Layer:
    """One variable at one level. `name` and `unit` are the file's; see `names` for `quantity`.

    `read` takes positions in `stamps` and cells of the grid, and returns a row for each position
    in `unit`, with NaN where a value is missing. `product` is None where the file does not say.
    """

    file: GridFile
    name: str
    quantity: str
    unit: str
    level: Level
    grid: Grid
    stamps: Stamps
    read: Callable[[Ints, Ints], Singles]
    product: str | None = None


@dataclass(frozen=True)
class Contents:
    """A file's layers, and a sentence on each thing in it that was skipped."""

    layers: list[Layer]
    warnings: list[str]


def ordered_axes(lats: Floats, lons: Floats) -> Axes:
    """Put a file's coordinates in rising order, in one piece across Greenwich or the date line."""
    north, rows = np.unique(np.round(lats, 5), return_index=True)
    east, columns = np.unique(np.round(signed_longitude(lons), 5), return_index=True)
    gaps = np.diff(east, prepend=east[-1] - 360.0)
    first = int(gaps.argmax()) if gaps.max() > 1.5 * gaps[0] else 0
    east = np.concatenate([east[first:], east[:first] + 360.0])
    return Axes(Grid(north, east), rows, np.roll(columns, -first))

"""For each station, the height and the cells to read, with the reasons in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from readers.grids.cells import LAND_REACH_CELLS, Cell, cells_around, land_mask
from readers.grids.winds import Product, Wind
from wind.arrays import Mask
from wind.errors import InputError, Warnings
from wind.fields import SAME_PLACE_DEG, same_place
from wind.stations import Station

STANDARD_HEIGHT_M = 10.0
_PROBED_TIMES = 3


class NotCoveredError(InputError):
    """A station that has no position, or that the grids do not reach."""


@dataclass(frozen=True)
class Target:
    """A station to sample.

    `held_height_m` and `held_cells` (latitude, longitude) are those of a reference that is being
    extended, so that its later months come from the same height and place.
    """

    station: Station
    anemometer_m: float | None = None
    held_height_m: float | None = None
    held_cells: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Pick:
    """A cell to read from a wind, and why that one."""

    wind: Wind
    cell: Cell
    reason: str


@dataclass(frozen=True, eq=False)
class Choice:
    """What is read for a station. Where `picks` overlap in time, the later one shows."""

    height_m: float | None
    picks: tuple[Pick, ...]
    height_note: str
    warnings: Warnings


class Chooser:
    """Chooses among a product's winds. `height_m` is the user's wish, if any."""

    def __init__(self, product: Product, height_m: float | None, use_mask: bool) -> None:
        stated = _heights(product.winds)
        if height_m is not None and height_m not in stated and None not in stated:
            raise InputError(
                f"There is no wind at {height_m:g} m",
                f"The files have it at {_listed(stated)}",
                field="height",
            )
        self._winds, self._height_m = product.winds, height_m
        self._masks = product.masks if use_mask else ()
        by_grid = {wind.u.grid: wind for wind in product.winds}
        self._land = {grid: land_mask(grid, self._masks) for grid in by_grid}
        self._filled = {wind: _filled_cells(wind) for wind in product.winds}

    def choose(self, target: Target) -> Choice:
        """Return the height and cells for a station, or raise `NotCoveredError`."""
        station = target.station
        if station.lat is None or station.lon is None:
            raise NotCoveredError(
                f"Station {station.id} has no position, so no cell can be chosen for it",
                f"Give it one with `windkeep station set {station.id} --lat DEG --lon DEG`",
            )
        around = {g: cells_around(g, station.lat, station.lon) for g in self._land}
        near = {w: [c for c in around[w.u.grid] if self._filled[w][c.number]] for w in self._winds}
        covering = [wind for wind in self._winds if near[wind]]
        if not covering:
            where = "has no values near it" if any(around.values()) else "does not reach it"
            grids = "; ".join(str(grid) for grid in list(self._land)[:3])
            raise NotCoveredError(
                f"Station {station.id} at latitude {station.lat:g}, longitude {station.lon:g} is "
                f"outside the grid, which {where} ({grids})",
                "Check its position (south and west are negative), or download a wider area",
            )
        height_m, why = self._height(target, _heights(covering))
        # A file that states no height goes with the others only where they agree on one.
        alone = len(_heights(covering)) == 2
        winds = [w for w in covering if w.height_m == height_m or (w.height_m is None and alone)]
        winds = winds or [w for w in covering if w.height_m is None]
        warnings = _fuller_heights(winds, covering)
        if height_m is None:
            warnings.append(
                "The files do not say at what level the wind is. Check that it is near the "
                "ground, and give its height with --height"
            )
        picks = [self._pick(wind, near[wind], target, warnings) for wind in winds]
        return Choice(height_m, _by_precedence(picks), why, tuple(warnings))

    def _height(self, target: Target, offered: list[float | None]) -> tuple[float | None, str]:
        stated = [height for height in offered if height is not None]
        if self._height_m is not None:
            if self._height_m not in offered and None not in offered:
                raise NotCoveredError(
                    f"No wind at {self._height_m:g} m reaches station {target.station.id}",
                    f"There, the files have it at {_listed(offered)}",
                )
            return self._height_m, f"Wind at {self._height_m:g} m, as asked"
        if not stated:
            return None, "Wind at a height that the files do not state"
        if len(stated) == 1:
            return stated[0], f"Wind at {stated[0]:g} m, the only height in the files"
        if target.held_height_m in stated:
            aim, why = target.held_height_m, "the height that this reference already has"
        elif target.anemometer_m is not None:
            aim, why = target.anemometer_m, f"nearest the anemometer at {target.anemometer_m:g} m"
        else:
            aim, why = None, "since no anemometer's height is known"
        best = min(stated, key=lambda h: (abs(h - (aim or STANDARD_HEIGHT_M)), -h))
        return best, f"Wind at {best:g} m (of {_listed(offered)}), {why}"

    def _pick(self, wind: Wind, cells: list[Cell], target: Target, warnings: list[str]) -> Pick:
        mask = self._land[wind.u.grid]
        if mask is None:
            held = [c for c in cells for at in target.held_cells if same_place((c.lat, c.lon), at)]
            if held and held[0] is not cells[0]:
                return Pick(wind, held[0], "the cell that this reference already uses")
            if self._masks:
                warnings.append("The land mask does not reach the wind's grid, and was not used")
            return Pick(wind, cells[0], "the nearest cell")
        if mask.borrowed:
            warnings.append(
                "The land mask is on another grid than some of the wind, so a cell that it calls "
                "land may be sea to the model. Give the mask of each grid"
            )
        if land := [cell for cell in cells if mask.land[cell.number]]:
            return Pick(wind, land[0], "the nearest land cell")
        warnings.append(f"The mask shows no land within {LAND_REACH_CELLS} cells of the station")
        return Pick(wind, cells[0], "the nearest cell")


def _by_precedence(picks: Sequence[Pick]) -> tuple[Pick, ...]:
    """Put last the grid that starts later, as CFSv2's does; among cuts of one grid, the nearest."""

    def grid_start(pick: Pick) -> int:
        spacing = pick.wind.u.grid.spacing[1]
        alike = (
            p.wind.u for p in picks if abs(p.wind.u.grid.spacing[1] - spacing) < SAME_PLACE_DEG
        )
        return min(int(line.seconds[0]) for line in alike)

    return tuple(sorted(picks, key=lambda pick: (grid_start(pick), -pick.cell.distance_km)))


def _filled_cells(wind: Wind) -> Mask:
    """Mark the cells that have values. ERA5-Land, for one, leaves the sea empty."""
    times = np.unique(np.linspace(0, len(wind.u.seconds) - 1, _PROBED_TIMES).astype(np.int64))
    cells = np.arange(wind.u.grid.size)
    return np.asarray(~np.isnan(wind.u.read(times, cells) + wind.v.read(times, cells)).all(axis=0))


def _heights(winds: Sequence[Wind]) -> list[float | None]:
    return sorted({wind.height_m for wind in winds}, key=lambda height: height or 0.0)


def _listed(heights: Sequence[float | None]) -> str:
    return ", ".join(f"{height:g}" for height in heights if height is not None) + " m"


def _fuller_heights(taken: Sequence[Wind], offered: Sequence[Wind]) -> list[str]:
    """Warn where a height that was skipped has a longer record than the one taken."""
    count = sum(len(wind.u.seconds) for wind in taken)
    counts = {
        height: sum(len(wind.u.seconds) for wind in offered if wind.height_m == height)
        for height in _heights(offered)
    }
    return [
        f"The wind at {height:g} m has more times ({other:,} against {count:,}): "
        f"--height {height:g} takes it"
        for height, other in counts.items()
        if height is not None and other > count
    ]

"""Whole fields from a catalogue, for a region and a period."""

from dataclasses import dataclass

import numpy as np

from readers.grids.catalogue import Catalogue, is_monthly, some_of
from readers.grids.layers import Layer, Level
from readers.grids.names import KEPT_UNITS, level_in, quantity_of
from readers.grids.timeline import Timeline, timelines
from wind.arrays import Ints
from wind.errors import InputError, NotFoundError
from wind.fields import SAME_PLACE_DEG, Field, Grid, Singles, signed_longitude

# Synoptic patterns need no more: five times the 51 × 41 points of Argent (2015).
MOST_POINTS = 10_000


@dataclass(frozen=True)
class Area:
    """A box in degrees. It runs east from `west`, over Greenwich or the date line if need be."""

    south: float
    north: float
    west: float
    east: float


@dataclass(frozen=True)
class FieldRequest:
    """Which field to read. None is no limit, and the period excludes its end."""

    variable: str = "height"
    level_hpa: float = 850.0
    area: Area | None = None
    start_s: int | None = None
    end_s: int | None = None


def read_field(
    catalogue: Catalogue, request: FieldRequest, grid: Grid | None = None
) -> tuple[Field, list[str]]:
    """Return the field that is asked for, on `grid` if one is given, and notes on its reading."""
    layers, warnings = _layers(catalogue, request)
    lines = [_in_period(line, request) for line in timelines(layers)]
    lines = [line for line in lines if len(line.seconds)]
    if not lines:
        raise InputError("The files have no time in that period", "Check --start and --end")
    grid = grid or _thinned(_common_grid(lines, request.area), warnings)
    if lacking := [line for line in lines if _cells(line.grid, grid) is None]:
        raise InputError(
            f"The grid ({lacking[0].grid}) lacks points of the map's ({grid})",
            "Download the same grid and area, or fit a new map",
            file=lacking[0].layers[0].file.name,
        )
    return _field(_parts(lines, grid), grid), warnings


def _common_grid(lines: list[Timeline], area: Area | None) -> Grid:
    grid = _cut(lines[0].grid, area)
    for line in lines[1:]:
        if not (other := _cut(line.grid, area)).same_as(grid):
            raise InputError(
                f"The files are on different grids: {lines[0].layers[0].file.name} has {grid}, "
                f"and {line.layers[0].file.name} has {other}",
                "Give files of one grid, or an --area in which they have the same points",
            )
    return grid


def _thinned(grid: Grid, warnings: list[str]) -> Grid:
    stride = int(np.ceil(np.sqrt(grid.size / MOST_POINTS)))
    if stride > 1:
        warnings.append(f"The grid has {grid.size:,} points, so one in {stride} is taken each way")
    return Grid(grid.lats[::stride], grid.lons[::stride])


def companion(catalogue: Catalogue, quantity: str, level: Level | None = None) -> list[Timeline]:
    """Return another quantity of the same files, on each grid that has it."""
    found = (x for x in catalogue.layers if x.quantity == quantity and not is_monthly(x))
    return timelines(x for x in found if level is None or x.level == level)


def on_grid(lines: list[Timeline], grid: Grid) -> Field | None:
    """Return the timelines that have every point of `grid` as one field; None if none has."""
    parts = _parts(lines, grid)
    return _field(parts, grid) if parts else None


def _parts(lines: list[Timeline], grid: Grid) -> list[tuple[Timeline, Ints]]:
    return [(line, cells) for line in lines if (cells := _cells(line.grid, grid)) is not None]


def _field(parts: list[tuple[Timeline, Ints]], grid: Grid) -> Field:
    seconds, first = np.unique(np.concatenate([x.seconds for x, _ in parts]), return_index=True)
    owners = np.repeat(np.arange(len(parts)), [len(line.seconds) for line, _ in parts])[first]

    def read(positions: Ints) -> Singles:
        if len(parts) == 1:
            return parts[0][0].read(positions, parts[0][1])
        values = np.empty((len(positions), grid.size), np.float32)
        for index, (line, cells) in enumerate(parts):
            if (mine := owners[positions] == index).any():
                times = np.searchsorted(line.seconds, seconds[positions[mine]])
                values[mine] = line.read(times, cells)
        return values

    layer = parts[0][0].layers[0]
    level_hpa = layer.level.value if layer.level.surface == "pressure" else None
    unit = KEPT_UNITS.get(layer.quantity, layer.unit)
    return Field(layer.quantity, unit, level_hpa, grid, seconds, read)


def _layers(catalogue: Catalogue, request: FieldRequest) -> tuple[list[Layer], list[str]]:
    asked = request.variable
    named = [x for x in catalogue.layers if x.name.lower() == asked.lower()]
    quantity = named[0].quantity if named else quantity_of(asked, Level("unknown"))
    found = [x for x in catalogue.layers if x.quantity == quantity]
    # A name that fixes its own level, such as t2m or H500, is not overruled by the default level.
    if named and len({x.level for x in named}) == 1 and level_in(named[0].name).value is not None:
        found = [x for x in found if x.level == named[0].level]
    elif quantity == "height" or any(x.level.surface == "pressure" for x in found):
        level = Level("pressure", request.level_hpa)
        found = [x for x in found if x.level == level] or [
            x for x in found if x.level.surface == "unknown"
        ]
    if not found:
        known = any(x.quantity == quantity for x in catalogue.layers)
        name = "geopotential height" if quantity == "height" else f"variable {asked!r}"
        raise NotFoundError(
            f"There is no {name}{f' at {request.level_hpa:g} hPa' * known}. {catalogue.holding()}",
            "Choose among them with --variable and --level",
            file=catalogue.place,
            field="level" if known else "variable",
        )
    return _checked(found, request)


def _checked(found: list[Layer], request: FieldRequest) -> tuple[list[Layer], list[str]]:
    names = some_of(x.file.name for x in found)
    if monthly := [x.file.name for x in found if is_monthly(x)]:
        remedy = "States need fields at steps of an hour to a day"
        raise InputError("The field is in monthly means", remedy, file=some_of(monthly))
    if found[0].quantity != "mslp" and len(levels := {str(x.level) for x in found}) > 1:
        cause = f"{request.variable} comes at several levels: {some_of(sorted(levels))}"
        raise InputError(cause, "Give files with one of them", file=names)
    unstated = found[0].quantity == "height" and found[0].level.surface == "unknown"
    return found, [f"{names}: The level of {found[0].name} is not stated"] * unstated


def _in_period(line: Timeline, request: FieldRequest) -> Timeline:
    start = -np.inf if request.start_s is None else request.start_s
    end = np.inf if request.end_s is None else request.end_s
    return line.only((line.seconds >= start) & (line.seconds < end))


def _cut(grid: Grid, area: Area | None) -> Grid:
    if area is None:
        return grid
    lats = grid.lats[
        (grid.lats > area.south - SAME_PLACE_DEG) & (grid.lats < area.north + SAME_PLACE_DEG)
    ]
    width = (area.east - area.west) % 360.0 or 360.0
    east = np.sort((grid.lons - area.west + SAME_PLACE_DEG) % 360.0 - SAME_PLACE_DEG)
    lons = area.west + east[east < width + SAME_PLACE_DEG]
    if not len(lats) or not len(lons):
        raise InputError(
            f"The area holds no point of the grid ({grid})",
            "Write it as SOUTH,NORTH,WEST,EAST, with south and west negative",
            field="area",
        )
    return Grid(lats, (lons + signed_longitude(lons[:1]) - lons[0]).round(5))


def _cells(source: Grid, wanted: Grid) -> Ints | None:
    """Return the numbers in `source` of the cells of `wanted`; None unless it has them all."""
    north = np.abs(np.subtract.outer(wanted.lats, source.lats))
    east = np.abs(signed_longitude(np.subtract.outer(wanted.lons, source.lons)))
    if max(north.min(axis=1).max(), east.min(axis=1).max()) >= SAME_PLACE_DEG:
        return None
    rows, columns = north.argmin(axis=1), east.argmin(axis=1)
    return np.asarray(np.add.outer(rows * len(source.lons), columns).ravel())

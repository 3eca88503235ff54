"""The wind above each station: from u and v where the files have them, else geostrophic."""

from collections.abc import Callable

import numpy as np

from readers.grids.catalogue import Catalogue
from readers.grids.fields import companion
from readers.grids.layers import Level
from readers.grids.spill import Spill
from readers.grids.timeline import Timeline
from regimes.geostrophic import ACCELERATIONS, LOWEST_LATITUDE_DEG, Geostrophic
from service.pipeline.series.station_data import CLEAN_PARTS
from service.store.database.connection import Store
from service.store.stations.description import Versions, all_stations, all_versions
from wind.arrays import Floats
from wind.fields import Field, Grid, Singles, in_blocks
from wind.stations import Station

_STANDARD_LEVEL_HPA = 850.0
# Wind files that cover less of the record than this would leave most states thin.
_LEAST_WIND_SHARE = 0.5


def station_versions(store: Store) -> dict[str, Versions]:
    """Return the versions of what coupling reads, for each station that has a wind."""
    with store.read() as connection:
        known = all_versions(connection)
    return {
        station: {part: parts[part] for part in (*CLEAN_PARTS, "corrected")}
        for station, parts in known.items()
        if parts["values"] or parts["corrected"]
    }


class UpperAirWind:
    """The speed above each of `stations` at the field's times, kept on disk.

    `left_out` says why each other station cannot be coupled. `source` is `files`, `geostrophic`, or
    None where the files give no way to it. The geostrophic wind is gathered by `visit`, which must
    be shown every block of the field in order.
    """

    def __init__(self, store: Store, catalogue: Catalogue, field: Field) -> None:
        # ERA5's older netCDF names no level where there is one alone, for height and wind alike.
        is_unstated = field.quantity == "height" and field.level_hpa is None
        stated = Level("pressure", field.level_hpa or _STANDARD_LEVEL_HPA)
        self._level = Level("unknown") if is_unstated else stated
        self._field, self._spill = field, Spill(catalogue.workspace)
        u, v = (companion(catalogue, part, self._level) for part in "uv")
        self._pairs = _pairs(u, v, field)
        share = sum(len(east.seconds) for east, _ in self._pairs) / len(field.seconds)
        can_derive = field.quantity in ACCELERATIONS and min(field.grid.shape) > 1
        is_read = share >= _LEAST_WIND_SHARE or (share > 0 and not can_derive)
        self.source = "files" if is_read else "geostrophic" if can_derive else None
        self.note = self._described(has_some=bool(u or v))
        self.versions = station_versions(store)
        with store.read() as connection:
            measured = [each for each in all_stations(connection) if each.id in self.versions]
        self.left_out = {each.id: why for each in measured if (why := self._obstacle(each))}
        self.stations = [each for each in measured if each.id not in self.left_out]
        self.visit: Callable[[Singles], None] = lambda fields: None
        if self.stations and is_read:
            self._read()
        elif self.stations:
            cells = [cell_of(field.grid, station) or (0, 0) for station in self.stations]
            finder = Geostrophic(field.grid, field.quantity, cells)
            self.visit = lambda fields: self._spill.append(finder.speeds(fields))

    def speeds(self, index: int) -> Floats:
        """Return the speed above one of `stations`."""
        return self._spill.column(index).astype(np.float64)

    def _described(self, has_some: bool) -> str:
        wind = f"u and v at {self._level if self._level.value else 'that level'}"
        label = self._field.label
        if self.source == "files":
            return f"The wind aloft is the files' own {wind}"
        lack = f"have both {wind} for too few of the times" if has_some else f"have no {wind}"
        if self.source is None:
            return f"The files {lack}, and the {label} gives no wind"
        return f"The files {lack}, so the wind aloft is geostrophic, from the {label}"

    def _obstacle(self, station: Station) -> str | None:
        if station.lat is None or station.lon is None:
            return "It has no position"
        if cell_of(self._field.grid, station) is None:
            return "It lies outside the field"
        if self.source is None:
            return "There is no wind aloft"
        if self.source == "files":
            is_covered = any(cell_of(u.grid, station) for u, _ in self._pairs)
            return None if is_covered else "It lies outside the grid of u and v"
        cell = cell_of(self._field.grid, station) or (0, 0)
        if not LOWEST_LATITUDE_DEG <= abs(self._field.grid.lats[cell[0]]) < 90:
            return "It is too near the equator or a pole for a geostrophic wind: give u and v"
        return None

    def _read(self) -> None:
        stations, seconds = self.stations, self._field.seconds
        cells = [
            np.array([_number(u.grid, station) for station in stations]) for u, _ in self._pairs
        ]
        for block in in_blocks(np.arange(len(seconds)), 4 * len(stations)):
            speeds = np.full((len(block), len(stations)), np.nan, np.float32)
            for (u, v), numbers in zip(self._pairs, cells, strict=True):
                _, rows, times = np.intersect1d(seconds[block], u.seconds, return_indices=True)
                inside = np.flatnonzero(numbers >= 0)
                if len(rows) and len(inside):
                    parts = (line.read(times, numbers[inside]) for line in (u, v))
                    speeds[np.ix_(rows, inside)] = np.hypot(*parts)
            self._spill.append(speeds)


def _pairs(u: list[Timeline], v: list[Timeline], field: Field) -> list[tuple[Timeline, Timeline]]:
    pairs = [
        (east.at(shared), north.at(shared))
        for east in u
        for north in v
        if east.grid is north.grid
        for shared in [np.intersect1d(np.intersect1d(east.seconds, north.seconds), field.seconds)]
    ]
    return [pair for pair in pairs if len(pair[0].seconds)]


def cell_of(grid: Grid, station: Station) -> tuple[int, int] | None:
    """Return a station's row and column; None if it has no position, or lies outside."""
    if station.lat is None or station.lon is None:
        return None
    return grid.locate(station.lat, station.lon)


def _number(grid: Grid, station: Station) -> int:
    cell = cell_of(grid, station)
    return -1 if cell is None else cell[0] * len(grid.lons) + cell[1]

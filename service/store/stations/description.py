"""Stations, and the versions that tell whether a result is still current."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal

from sqlalchemy import Connection, Row, func, select, update
from sqlalchemy.dialects.postgresql import insert

from readers.options import ReadOptions
from service.documents import typed
from service.store.database.tables import stations
from wind.errors import InputError, NotFoundError
from wind.stations import Station

Part = Literal["station", "values", "repairs", "flags", "references", "corrected"]
Versions = dict[Part, int]
AnyRow = Row[*tuple[Any, ...]]

PARTS: tuple[Part, ...] = ("station", "values", "repairs", "flags", "references", "corrected")
_LONGEST_ID = 100


def check_id(station: str) -> str:
    """Return an id that can stand in a path, a URL and a terminal, or refuse it."""
    usable = station.isprintable() and station == station.strip() and station.strip(".")
    if not usable or len(station) > _LONGEST_ID or "/" in station or "\\" in station:
        raise InputError(
            f"{station[:_LONGEST_ID]!r} cannot be a station's id",
            f"Give one with --station: up to {_LONGEST_ID} printable characters, with no slash",
            field="station",
        )
    return station


def all_stations(connection: Connection) -> list[Station]:
    """Return every station, by id."""
    return [_station(row) for row in connection.execute(select(stations).order_by(stations.c.id))]


def find_station(connection: Connection, station: str) -> Station | None:
    """Return the station with that id, if there is one."""
    row = _find_row(connection, station)
    return _station(row) if row else None


def get_station(connection: Connection, station: str) -> Station:
    """Return the station with that id."""
    return _station(_get_row(connection, station))


def lock_station(connection: Connection, station: str, *, create: bool = False) -> Station:
    """Return a station, and hold off its other writers until the transaction ends."""
    if create:
        connection.execute(insert(stations).values(id=check_id(station)).on_conflict_do_nothing())
    return _station(_get_row(connection, station, lock=True))


def update_station(connection: Connection, station: str, changes: Mapping[str, Any]) -> Station:
    """Set some fields of a station, which is created if it is new."""
    known = lock_station(connection, station, create=True)
    changed = {name: value for name, value in changes.items() if getattr(known, name) != value}
    if changed:
        connection.execute(update(stations).where(stations.c.id == station).values(changed))
    if changed.keys() - {"name"}:
        mark_changed(connection, station, "station")
    return get_station(connection, station)


def remembered_options(connection: Connection, station: str) -> ReadOptions:
    """Return the options that a station's files were last read with, else its own clock."""
    row = _find_row(connection, station)
    if row is None:
        return ReadOptions()
    return typed(ReadOptions, row.read_options).over(ReadOptions(timezone=row.timezone))


def remember_options(connection: Connection, station: str, options: ReadOptions) -> None:
    """Set the options for a station's next files."""
    connection.execute(update(stations).where(stations.c.id == station), {"read_options": options})


def own_options(connection: Connection, station: str) -> ReadOptions:
    """Return the options that were given for a station's files."""
    return typed(ReadOptions, _get_row(connection, station).read_options)


def versions(connection: Connection, station: str) -> Versions:
    """Return a number for each part of a station that changes whenever that part does."""
    return versions_in(_get_row(connection, station))


def all_versions(connection: Connection) -> dict[str, Versions]:
    """Return the versions of every station."""
    return {row.id: versions_in(row) for row in connection.execute(select(stations))}


def versions_in(row: AnyRow) -> Versions:
    """Return the versions in a row that has the columns of `stations`."""
    return {part: getattr(row, f"{part}_version") for part in PARTS}


def mark_changed(connection: Connection, station: str, *parts: Part) -> None:
    """Give parts of a station new versions, which makes the results that used them stale."""
    fresh = {f"{part}_version": func.nextval("windkeep.versions") for part in parts}
    connection.execute(update(stations).where(stations.c.id == station).values(fresh))


def _find_row(connection: Connection, station: str, *, lock: bool = False) -> AnyRow | None:
    if not station.isprintable():
        return None
    query = select(stations).where(stations.c.id == station)
    return connection.execute(query.with_for_update(key_share=True) if lock else query).first()


def _get_row(connection: Connection, station: str, *, lock: bool = False) -> AnyRow:
    row = _find_row(connection, station, lock=lock)
    if row is None:
        remedy = "`windkeep stations` lists them"
        raise NotFoundError(f"There is no station {station!r}", remedy, field="station")
    return row


def _station(row: AnyRow) -> Station:
    return Station(**{field.name: getattr(row, field.name) for field in fields(Station)})

"""Stations, and the versions that tell whether a result is still current."""

from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, Row, delete, func, null, select, update
from sqlalchemy.dialects.postgresql import insert

from service.store.database.tables import former_ids, stations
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
        adding = insert(stations).values(id=check_id(station)).on_conflict_do_nothing()
        if connection.scalar(adding.returning(stations.c.id)):
            connection.execute(delete(former_ids).filter_by(id=station))
    return _station(_get_row(connection, station, lock=True))


def state_facts(connection: Connection, station: str, facts: Mapping[str, Any]) -> None:
    """Keep what a person or metadata say of a station. It holds over what its files say."""
    stated = {**stated_facts(connection, station), **facts}
    connection.execute(update(stations).where(stations.c.id == station), {"stated": stated})


def stated_facts(connection: Connection, station: str) -> dict[str, Any]:
    """Return the fields of a station that a person or metadata have stated."""
    return dict(_get_row(connection, station).stated)


def replace_station(connection: Connection, station: Station) -> None:
    """Store what is known of a station, from all sources."""
    known = get_station(connection, station.id)
    if station != known:
        connection.execute(update(stations).where(stations.c.id == station.id), vars(station))
    if replace(station, name=known.name) != known:
        mark_changed(connection, station.id, "station")


def present_id(connection: Connection, station: str) -> str:
    """Return the id that a renamed or merged station goes by; any other id as it is."""
    if not station.isprintable():
        return station
    return str(connection.scalar(select(former_ids.c.station).filter_by(id=station)) or station)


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


def mark_values_changed(connection: Connection, station: str, since: datetime | None) -> None:
    """Give the values a new version, and note from when on they need checking. None is always."""
    mark_changed(connection, station, "values")
    earliest = func.least(stations.c.unchecked_from, since or "-infinity")
    connection.execute(update(stations).filter_by(id=station).values(unchecked_from=earliest))


def unchecked_from(connection: Connection, station: str) -> datetime | None:
    """Return the earliest stamp whose values changed since the checks ran; None for no limit."""
    finite = func.nullif(stations.c.unchecked_from, "-infinity")
    since: datetime | None = connection.scalar(select(finite).filter_by(id=station))
    return since


def mark_checked(connection: Connection, station: str, values_version: int) -> None:
    """Note that the checks have seen a version of the values, unless there is a later one."""
    checked = update(stations).filter_by(id=station, values_version=values_version)
    connection.execute(checked.values(unchecked_from=null()))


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

"""Describing stations and their channels."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from service.pipeline.quality.decision_scope import keeping_decision_scope
from service.store.database.connection import Store
from service.store.ingest.file_bytes import kept_bytes
from service.store.ingest.files import FileTotals, file_totals, list_files
from service.store.references.series import StoredReference, list_references
from service.store.stations import description as stations
from service.store.stations.channels import (
    record_as_set,
    record_same_as,
    station_channels,
    station_columns,
)
from wind.channels import KINDS, STATISTICS, Channel
from wind.errors import InputError, NotFoundError, Warnings
from wind.records import channel_named
from wind.setting_ranges import require_between, require_one_of
from wind.stations import Station
from wind.times import parse_zone

STATION_TYPES = ("automatic", "manual", "mast", "remote")

_RANGES = {
    "lat": (-90, 90),
    "lon": (-180, 360),
    "elevation_m": (-500, 9000),
    "exposure": (0, 1e9),
    "height_m": (0, 5000),
    "boom_deg": (0, 360),
}
_CHOICES = {"type": STATION_TYPES, "kind": KINDS, "statistic": STATISTICS}
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class StationOverview(Station):
    """A station with the extent of its files."""

    files: int = 0
    first: datetime | None = None
    last: datetime | None = None


@dataclass(frozen=True)
class StationDetails(StationOverview):
    """A station with the extent of its files, its channels and its references."""

    channels: tuple[Channel, ...] = ()
    references: tuple[StoredReference, ...] = ()


@dataclass(frozen=True)
class Imported:
    """What a metadata file said of one station."""

    station: str
    channels: int
    warnings: Warnings


def list_stations(store: Store) -> list[StationOverview]:
    """Return every station, by id."""
    with store.read() as connection:
        totals = file_totals(connection)
        known = stations.all_stations(connection)
    return [StationOverview(**asdict(s), **asdict(totals.get(s.id, FileTotals()))) for s in known]


def station_details(store: Store, station: str) -> StationDetails:
    """Return all that describes a station."""
    with store.read() as connection:
        return StationDetails(
            **vars(stations.get_station(connection, station)),
            **vars(file_totals(connection).get(station, FileTotals())),
            channels=station_channels(connection, station),
            references=tuple(list_references(connection, station)),
        )


def station_ids(store: Store) -> list[str]:
    """Return every station's id, in order."""
    with store.read() as connection:
        return [station.id for station in stations.all_stations(connection)]


def chosen_stations(store: Store, ids: Sequence[str] | None) -> list[str]:
    """Return the named stations, which must exist, else all that have measurements."""
    with store.read() as connection:
        if ids:
            return [stations.get_station(connection, one).id for one in dict.fromkeys(ids)]
        measured = sorted(file_totals(connection))
    if not measured:
        raise NotFoundError("No station has measurements", "Add files with `windkeep ingest`")
    return measured


def set_station(store: Store, station: str, changes: Mapping[str, Any]) -> Station:
    """Create a station or change some of its fields. Fields given as None are left alone."""
    with store.write() as connection:
        return _set_station(connection, station, changes)


def set_channel(store: Store, station: str, name: str, changes: Mapping[str, Any]) -> Channel:
    """Set a channel's `kind`, `statistic`, `height_m`, `boom_deg` or `sensor` by hand."""
    given = _checked(changes)
    with store.write() as connection:
        stations.lock_station(connection, station)
        channel = _column(connection, station, name)
        if "sensor" in given:
            sensor = _column(connection, station, given["sensor"])
            if (sensor.kind, sensor.statistic) != (given.get("kind", channel.kind), "mean"):
                cause = f"{sensor.name!r} is not the mean of what {name!r} measures"
                raise InputError(cause, "Name that sensor's mean channel", field="sensor")
        if given.get("kind", channel.kind) != channel.kind:
            _require_kept_unit(channel, given["kind"])
        if record_as_set(connection, station, name, given):
            stations.mark_changed(connection, station, "values")
        return _column(connection, station, name)


def join_channels(store: Store, station: str, name: str, into: str | None) -> None:
    """Declare a column to be the same sensor as another channel; with None, its own again."""
    with store.write() as connection:
        stations.lock_station(connection, station)
        column = _column(connection, station, name)
        if into is not None:
            target = _column(connection, station, into)
            into = station_columns(connection, station)[into].same_as or into
            if into == name or (column.kind, column.statistic) != (target.kind, target.statistic):
                raise InputError(
                    f"{name!r} ({column.kind}, {column.statistic}) cannot be joined to "
                    f"{into!r} ({target.kind}, {target.statistic})",
                    "Name two different columns of one kind and statistic",
                    field="into",
                )
        with keeping_decision_scope(connection, station):
            record_same_as(connection, station, name, into)
        stations.mark_changed(connection, station, "values")


def import_stations(store: Store, name: str, data: bytes, station: str | None) -> list[Imported]:
    """Describe stations from a list or an IEA Task 43 file, all of them or none.

    A file that describes the channels of one station goes to `station`; without that, to the one
    station that has those channels, if there is one.
    """
    from readers.metadata.station_lists import read_metadata

    described = read_metadata(name, data)
    if station and len(described) > 1:
        described = [d for d in described if d.station.id == station]
        if not described:
            remedy = "Leave out --station to import them all"
            raise InputError(f"None of its stations is {station!r}", remedy, file=name)
    imported = []
    with store.write() as connection:
        for one in sorted(described, key=lambda d: d.station.id):
            owner = station or _owner(connection, one.station.id, one.channels)
            _set_station(connection, owner, {**asdict(one.station), "id": None})
            options = one.options.over(stations.own_options(connection, owner))
            stations.remember_options(connection, owner, options)
            news = [record_as_set(connection, owner, c.name, _stated(c)) for c in one.channels]
            if any(news) and stations.versions(connection, owner)["values"]:
                stations.mark_changed(connection, owner, "values")
            imported.append(Imported(owner, len(one.channels), tuple(one.warnings)))
    return imported


def clock_of_files(connection: Connection, station: str) -> str:
    """Return the time zone in which a station's latest file was read."""
    from readers.files import read_file

    known = list_files(connection, station)
    if not known:
        return "UTC"
    file = known[-1]
    # Only the file itself says whether its header or its stamps named a clock.
    data = kept_bytes(connection, file.id)
    readings = read_file(file.name, data, file.options, lambda _station: file.fallback)
    return next((r for r in readings if r.station.id == station), readings[0]).timezone


def checked_text(text: str, field: str) -> str:
    """Return a name or note that can be stored and shown, or refuse it."""
    if len(text) > _LONGEST_TEXT or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
        remedy = f"Give up to {_LONGEST_TEXT:,} characters of text"
        raise InputError(f"The {field} is too long, or is not text", remedy, field=field)
    return text


def _set_station(connection: Connection, station: str, changes: Mapping[str, Any]) -> Station:
    given = _checked(changes)
    if given.get("lon", 0) > 180:
        given["lon"] -= 360
    known = stations.update_station(connection, station, given)
    if "timezone" in given:
        options = replace(stations.own_options(connection, station), timezone=None)
        stations.remember_options(connection, station, options)
    return known


def _checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    given = {field: value for field, value in changes.items() if value is not None}
    for field, value in given.items():
        if isinstance(value, str):
            checked_text(value, field)
        if field == "timezone":
            parse_zone(value)
        if field in _RANGES:
            require_between(value, *_RANGES[field], field, field)
        if field in _CHOICES:
            require_one_of(value, _CHOICES[field], field)
    return given


def _column(connection: Connection, station: str, name: str) -> Channel:
    columns = station_columns(connection, station).values()
    return channel_named(tuple(column.channel for column in columns), name)


def _require_kept_unit(channel: Channel, kind: Any) -> None:
    from readers.files import is_kept_unit

    # Values of a known kind were converted; those of another are stored in the file's unit.
    if kind != "other" and channel.unit and not is_kept_unit(kind, channel.unit):
        raise InputError(
            f"{channel.name!r} was read in {channel.unit}, so its values are not those of a {kind}",
            f"Ingest its files again with --column '{channel.name}={kind}', which converts them",
            field="kind",
        )


def _owner(connection: Connection, stated: str, channels: tuple[Channel, ...]) -> str:
    if not channels or stations.find_station(connection, stated):
        return stated
    names = {channel.name for channel in channels}
    holders = [
        station.id
        for station in stations.all_stations(connection)
        if 2 * len(names & station_columns(connection, station.id).keys()) > len(names)
    ]
    return holders[0] if len(holders) == 1 and len(names) > 3 else stated


def _stated(channel: Channel) -> dict[str, Any]:
    facts = {name: getattr(channel, name) for name in ("height_m", "boom_deg", "sensor")}
    kind = {} if channel.kind == "other" else {"kind": channel.kind, "statistic": channel.statistic}
    return {**kind, **_checked(facts), "mountings": channel.mountings}

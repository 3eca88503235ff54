"""Files into the store. One file is one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from sqlalchemy import Connection

from readers.files import load_bytes, read_file
from readers.options import ReadOptions
from readers.reading import Reading
from service.pipeline.ingest.growing_files import earlier_versions, read_added_rows
from service.pipeline.ingest.values import Stored, store_readings, values_are_stored
from service.pipeline.quality.decision_scope import file_warnings
from service.store.database.connection import Store
from service.store.ingest import files
from service.store.ingest.file_bytes import keep_part, sha256
from service.store.ingest.files import StoredFile
from service.store.series.blocks import join_small_spans
from service.store.stations import description as stations
from wind.errors import InputError, Warnings

Status = Literal["new", "extended", "replaced", "unchanged"]


@dataclass(frozen=True)
class Ingested:
    """What a file did to one station. `rows` and the times, in UTC, are those of the whole file."""

    station: str
    file: str
    file_id: int
    status: Status
    format: str
    rows: int
    channels: int
    first: datetime
    last: datetime
    skipped_lines: int
    conflicts: int
    warnings: Warnings


@dataclass(frozen=True)
class _Arrival:
    name: str
    data: bytes
    sha256: str
    station: str | None
    options: ReadOptions
    precedence: int


def ingest_path(
    store: Store,
    path: Path,
    options: ReadOptions,
    station: str | None = None,
    precedence: int | None = None,
) -> list[Ingested]:
    """Ingest one file from disk."""
    return ingest_bytes(store, path.name, load_bytes(path), options, station, precedence)


def ingest_bytes(
    store: Store,
    name: str,
    data: bytes,
    options: ReadOptions,
    station: str | None = None,
    precedence: int | None = None,
) -> list[Ingested]:
    """Ingest a file for the named station, else for each station that it holds.

    Bytes that a station already has change nothing, unless the options now read them otherwise.
    A file that has grown under the same name adds its new rows.
    """
    if station is not None:
        stations.check_id(station)
    name = "".join(c if c.isprintable() else "_" for c in name)
    with store.write() as connection:
        precedence = precedence or files.next_precedences(connection, 1)[0]
        arrival = _Arrival(name, data, sha256(data), station, options, precedence)
        same = _same_bytes(connection, arrival)
        if _nothing_new(connection, arrival, same):
            return [_ingested(file, "unchanged") for file in same]
        earlier = same or earlier_versions(connection, name, data, station)
        if earlier:
            arrival = replace(arrival, options=options.over(earlier[0].options))
        if extended := _append(connection, arrival, earlier):
            return [extended]
        readings = _readings_by_station(connection, arrival, earlier)
        for owner in readings:
            stations.lock_station(connection, owner, create=True)
        count = None if station else len(readings)
        return [_keep(connection, arrival, *pair, count) for pair in readings.items()]


def remove_file(store: Store, number: int) -> StoredFile:
    """Take a file back. Values that it hid show again; people's flags stay."""
    with store.write() as connection:
        station = files.get_file(connection, number).station
        stations.lock_station(connection, station)
        file = files.get_file(connection, number)
        files.delete_file(connection, number)
        stations.mark_changed(connection, station, "values")
        return file


def remove_files(store: Store, numbers: Sequence[int]) -> list[StoredFile]:
    """Take files back, all of them or none."""
    with store.atomic() as whole:
        return [remove_file(whole, number) for number in numbers]


def _same_bytes(connection: Connection, arrival: _Arrival) -> list[StoredFile]:
    """Return the files that these bytes would be again."""
    known = files.files_with(connection, arrival.sha256)
    if arrival.station:
        return [file for file in known if file.station == arrival.station][:1]
    return [file for file in known if file.name == arrival.name and file.stations_in_file]


def _nothing_new(connection: Connection, arrival: _Arrival, same: Sequence[StoredFile]) -> bool:
    complete = same and (arrival.station or len(same) == same[0].stations_in_file)
    return bool(complete) and all(_read_alike(connection, arrival, file) for file in same)


def _read_alike(connection: Connection, arrival: _Arrival, file: StoredFile) -> bool:
    same_fallback = _fallback(connection, file.station, file) == file.fallback
    return same_fallback and arrival.options.over(file.options) == file.options


def _fallback(connection: Connection, station: str, file: StoredFile | None) -> ReadOptions:
    """Return what fills in for options that neither the person nor the file gives.

    A known file keeps what it had, so that a later logger's unit never reaches an older file.
    Only the station's own clock, once it is set, reaches back.
    """
    if file is None:
        return stations.remembered_options(connection, station)
    if stations.own_options(connection, station).timezone:
        return file.fallback
    return ReadOptions(stations.get_station(connection, station).timezone).over(file.fallback)


def _readings_by_station(
    connection: Connection, arrival: _Arrival, earlier: Sequence[StoredFile]
) -> dict[str, list[Reading]]:
    known = {
        file.station: file for file in (*files.files_with(connection, arrival.sha256), *earlier)
    }

    def remembered(found: str) -> ReadOptions:
        station = arrival.station or found
        return _fallback(connection, station, known.get(station))

    readings = read_file(arrival.name, arrival.data, arrival.options, remembered)
    if arrival.station:
        return {arrival.station: for_named_station(readings, arrival.station, arrival.name)}
    grouped: dict[str, list[Reading]] = {}
    # Locks are taken in this order, which is the same in every process.
    for reading in sorted(readings, key=lambda reading: reading.station.id):
        grouped.setdefault(reading.station.id, []).append(reading)
    return grouped


def for_named_station(readings: list[Reading], station: str, name: str) -> list[Reading]:
    """Return the readings that go to a station that a person named: never those of several."""
    stated = sorted({r.station.id for r in readings if not r.id_from_name})
    if len(stated) < 2:
        return readings
    if station in stated:
        return [reading for reading in readings if reading.station.id == station]
    raise InputError(
        f"It holds {len(stated)} stations ({', '.join(stated[:5])}), and {station!r} is not one",
        "Leave out --station to ingest each under its own id, or name one of them",
        file=name,
        field="station",
    )


def _append(
    connection: Connection, arrival: _Arrival, earlier: Sequence[StoredFile]
) -> Ingested | None:
    """Store only the rows that a file has gained, where that is sure to be right."""
    if len(earlier) != 1 or earlier[0].size >= len(arrival.data):
        return None
    file = earlier[0]
    if not _read_alike(connection, arrival, file):
        return None
    added = read_added_rows(connection, file, arrival.data)
    if added is None:
        return None
    stations.lock_station(connection, file.station)
    if files.files_named(connection, file.name, file.station)[-1:] != [file]:
        return None
    stored = store_readings(connection, file.station, file.id, arrival.name, [added])
    join_small_spans(connection, file.id, file.channels)
    counts = {"rows": file.rows + stored.rows, "conflicts": file.conflicts + stored.conflicts}
    grown = {"sha256": arrival.sha256, "size": len(arrival.data), "last": stored.last}
    files.update_file(connection, file.id, {**counts, **grown})
    keep_part(connection, file.id, arrival.data, arrival.sha256, file.size)
    result = _ingested(files.get_file(connection, file.id), "extended")
    return replace(result, warnings=stored.warnings)


def _keep(
    connection: Connection,
    arrival: _Arrival,
    station: str,
    readings: list[Reading],
    stations_in_file: int | None,
) -> Ingested:
    # Looked up again under the station's lock: another command may have been quicker.
    here = replace(arrival, station=station)
    same = _same_bytes(connection, here)
    found = same or earlier_versions(connection, arrival.name, arrival.data, station)
    file = found[0] if found else None
    options = arrival.options.over(file.options) if file else arrival.options
    how = {"options": options, "fallback": _fallback(connection, station, file)}
    if file and file.size > len(arrival.data):
        return _older_version(connection, arrival, file)
    remembered = arrival.options.over(stations.own_options(connection, station))
    stations.remember_options(connection, station, remembered)
    if file and same and values_are_stored(connection, file, readings):
        files.update_file(connection, file.id, how)
        return _ingested(file, "unchanged")
    if file:
        number = file.id
        files.empty_file(connection, number)
    else:
        number = files.add_file(connection, {**_blank_row(here, stations_in_file), **how})
    stored = store_readings(connection, station, number, arrival.name, readings)
    content = {"sha256": arrival.sha256, "size": len(arrival.data)}
    files.update_file(connection, number, {**how, **content, **_described(stored, readings)})
    if not same:
        keep_part(connection, number, arrival.data, arrival.sha256, file.size if file else 0)
    status: Status = "replaced" if same else "extended" if file else "new"
    kept = files.get_file(connection, number)
    # These are not stored with the file: they end when the decision is undone.
    about_decisions = [] if status == "extended" else file_warnings(connection, kept, file)
    return replace(_ingested(kept, status), warnings=(*kept.warnings, *about_decisions))


def _older_version(connection: Connection, arrival: _Arrival, file: StoredFile) -> Ingested:
    if arrival.options.over(file.options) == file.options:
        return _ingested(file, "unchanged")
    raise InputError(
        f"This is an earlier, shorter version of file {file.id} of station {file.station!r}",
        "To read it with other options, ingest its latest version",
        file=arrival.name,
    )


def _blank_row(arrival: _Arrival, stations_in_file: int | None) -> dict[str, Any]:
    """Return a file's row as it is before its values are stored."""
    origin = {"station": arrival.station, "name": arrival.name, "sha256": arrival.sha256}
    place = {"precedence": arrival.precedence, "stations_in_file": stations_in_file}
    counts = dict.fromkeys(("size", "rows", "skipped_lines", "conflicts"), 0)
    unread = {"format": "", "channels": (), "warnings": [], "first": "epoch", "last": "epoch"}
    return {**origin, **place, **counts, **unread}


def _described(stored: Stored, readings: Sequence[Reading]) -> dict[str, Any]:
    warnings = dict.fromkeys(text for reading in readings for text in reading.warnings)
    return {
        "format": readings[0].format,
        "date_order": readings[0].date_order,
        "skipped_lines": sum(reading.skipped_lines for reading in readings),
        "warnings": [*warnings, *stored.warnings],
        **{key: getattr(stored, key) for key in ("channels", "rows", "conflicts", "first", "last")},
    }


def _ingested(file: StoredFile, status: Status) -> Ingested:
    extent = file.format, file.rows, len(file.channels), file.first, file.last
    faults = file.skipped_lines, file.conflicts, file.warnings
    return Ingested(file.station, file.name, file.id, status, *extent, *faults)

"""Files into the store: which station a file is for, and whether it is new there.

One file is one transaction.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection

from readers.files import load_bytes, read_file
from readers.options import ReadOptions
from readers.reading import Reading
from readers.unpack.large_bytes import Bytes, set_aside
from service.pipeline.ingest.growing_files import earlier_versions
from service.pipeline.ingest.keeping import Arrival, Ingested, append, keep, read_alike, same_again
from service.store.database.connection import Store
from service.store.ingest import files
from service.store.ingest.file_bytes import sha256
from service.store.ingest.files import StoredFile
from service.store.ingest.options import fallback_now, remembered_options
from service.store.ingest.removed_files import forget_removals, removals_of
from service.store.stations.description import check_id, lock_station, present_id
from wind.errors import InputError


def ingest_path(
    store: Store,
    path: Path,
    options: ReadOptions,
    station: str | None = None,
    precedence: int | None = None,
) -> list[Ingested]:
    """Ingest one file from disk."""
    return ingest_bytes(store, path.name, set_aside(load_bytes(path)), options, station, precedence)


def ingest_bytes(
    store: Store,
    name: str,
    data: Bytes,
    options: ReadOptions,
    station: str | None = None,
    precedence: int | None = None,
    source: str | None = None,
) -> list[Ingested]:
    """Ingest a file for the named station, else for each station that it holds.

    Bytes that a station already has change nothing, unless the options now read them otherwise.
    A file that has grown under the same name adds its new rows. `source` is the path of a file that
    was found in a watched folder: it is skipped at a station from which a person has removed it.
    """
    if station is not None:
        check_id(station)
    name = "".join(c if c.isprintable() else "_" for c in name)
    with store.write() as connection:
        precedence = precedence or files.next_precedences(connection, 1)[0]
        station = present_id(connection, station) if station and source else station
        arrival = Arrival(name, data, sha256(data), station, options, precedence, source)
        same = _same_bytes(connection, arrival)
        complete = same and (station or len(same) == same[0].stations_in_file)
        if complete and all(read_alike(connection, arrival, file) for file in same):
            return [same_again(connection, arrival, file) for file in same]
        earlier = same or earlier_versions(connection, name, data, station)
        if earlier:
            arrival = replace(arrival, options=options.over(earlier[0].options))
        if len(earlier) == 1 and (extended := append(connection, arrival, earlier[0])):
            return [extended]
        readings = _readings_by_station(connection, arrival, earlier)
        owners = [owner for owner in readings if _is_wanted(connection, arrival, owner)]
        for owner in owners:
            lock_station(connection, owner, create=True)
        count = None if station else len(readings)
        return [_kept(connection, replace(arrival, station=s), readings[s], count) for s in owners]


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


def _same_bytes(connection: Connection, arrival: Arrival) -> list[StoredFile]:
    """Return the files that these bytes would be again."""
    known = files.files_with(connection, arrival.sha256)
    if arrival.station:
        return [file for file in known if file.station == arrival.station][:1]
    return [file for file in known if file.name == arrival.name and file.stations_in_file]


def _readings_by_station(
    connection: Connection, arrival: Arrival, earlier: Sequence[StoredFile]
) -> dict[str, list[Reading]]:
    known = {f.station: f for f in (*files.files_with(connection, arrival.sha256), *earlier)}

    def fallback(found: str) -> ReadOptions:
        station = arrival.station or present_id(connection, found)
        if station in known:
            return fallback_now(connection, known[station])
        return remembered_options(connection, station)

    readings = read_file(arrival.name, arrival.data, arrival.options, fallback)
    if arrival.station:
        return {arrival.station: for_named_station(readings, arrival.station, arrival.name)}
    grouped: dict[str, list[Reading]] = {}
    for reading in readings:
        grouped.setdefault(present_id(connection, reading.station.id), []).append(reading)
    # Locks are taken in this order, which is the same in every process.
    return dict(sorted(grouped.items()))


def _is_wanted(connection: Connection, arrival: Arrival, station: str) -> bool:
    """Only a person brings back a file that a person removed."""
    if not arrival.source:
        forget_removals(connection, station, arrival.name, arrival.data)
    removed = removals_of(connection, station, arrival.name, arrival.data)
    if removed and arrival.sha256 not in removed:
        raise InputError(
            f"It has grown from a file that was removed from station {station!r}",
            "To take all of it again, read it once with `windkeep ingest`",
            file=arrival.name,
        )
    return not removed


def _kept(
    connection: Connection, arrival: Arrival, readings: list[Reading], stations_in_file: int | None
) -> Ingested:
    # Looked up again under the station's lock: another command may have been quicker.
    found = _same_bytes(connection, arrival) or earlier_versions(
        connection, arrival.name, arrival.data, arrival.station
    )
    return keep(connection, arrival, readings, found[0] if found else None, stations_in_file)

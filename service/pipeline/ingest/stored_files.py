"""The files that the store holds: listing them, and giving their bytes back."""

from collections.abc import Sequence
from pathlib import Path

from service.store.database.connection import Store
from service.store.ingest.file_bytes import kept_bytes
from service.store.ingest.files import StoredFile, get_file, latest_files, list_files
from service.store.stations.description import find_station, get_station
from wind.errors import InputError


def stored_files(store: Store, station: str | None = None) -> list[StoredFile]:
    """Return the files of one station or of all, oldest first."""
    with store.read() as connection:
        return list_files(connection, station and get_station(connection, station).id)


def page_of_files(store: Store, station: str | None, skip: int, limit: int) -> list[StoredFile]:
    """Return some files, the latest to be read first."""
    with store.read() as connection:
        return latest_files(connection, station, skip, limit)


def file_bytes(store: Store, number: int) -> bytes:
    """Return a file exactly as it was ingested."""
    with store.read() as connection:
        return kept_bytes(connection, get_file(connection, number).id)


def chosen_files(store: Store, words: Sequence[str]) -> list[StoredFile]:
    """Return files by number, name or SHA-256. The first of several words may be a station."""
    with store.read() as connection:
        station = words[0] if len(words) > 1 and find_station(connection, words[0]) else None
        known = list_files(connection, station)
    chosen = {}
    for word in words[1:] if station else words:
        found = [f for f in known if word == str(f.id)] or [
            f
            for f in known
            if Path(word).name == f.name or (len(word) > 7 and f.sha256.startswith(word))
        ]
        if len(found) != 1:
            cause = f"{word!r} fits {len(found)} files" if found else f"There is no file {word!r}"
            raise InputError(cause, "Give its number from `windkeep files`")
        chosen[found[0].id] = found[0]
    return list(chosen.values())

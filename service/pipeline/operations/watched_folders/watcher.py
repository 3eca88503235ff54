"""Looks at folders, and queues the files that are new or changed once they are whole."""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from readers.grids.files import is_grid
from service.pipeline.operations.settings import Folder, inbox_of
from service.pipeline.operations.watched_folders.listing import (
    ends_line,
    is_open_for_writing,
    is_plain_text,
    list_folder,
    on_disk,
    place_of,
    signature_of,
)
from service.store.database.connection import Store
from service.store.ingest.files import next_precedences
from service.store.operations import jobs, watched_files
from service.store.operations.watched_files import Role, WatchedFile
from service.store.stations.description import all_stations
from wind.errors import UnavailableError
from wind.flags import AUTOMATIC

# After this, text that never comes to rest is taken for a logger's, and read as far as it goes.
_PATIENCE = timedelta(minutes=2)
# A file server's clock may be behind, so even a file that looks old is watched this long.
_LEAST_WATCH_S = 1.0
# Files queued in one transaction, which holds up everyone else who queues a job.
_BATCH = 100
_BEING_WRITTEN = "It is still being written."

_Positions = Mapping[str, tuple[float | None, float | None]]


@dataclass(frozen=True)
class Look:
    """What one look found. `unsettled` files are at rest in `wait_s` seconds at the earliest."""

    queued: int
    unsettled: int
    wait_s: float
    faults: list[str]


@dataclass(frozen=True)
class _Sighting:
    signature: str
    at_rest_from: float


@dataclass(frozen=True)
class _Census:
    """The stations' positions, and a digest of them all."""

    positions: _Positions
    digest: str


class Watcher:
    """Remembers since when each of one folder's changed files has looked the same."""

    def __init__(self, store: Store, folder: Folder, settle_s: float) -> None:
        self._store, self._folder, self._settle_s = store, folder, settle_s
        self._sightings: dict[str, _Sighting] = {}

    def look(self, now: datetime | None = None) -> Look:
        """Queue what is ready."""
        self._make_inbox()
        listing = list_folder(self._folder)
        with self._store.read() as connection:
            known = {f.path: f for f in watched_files.files_in(connection, str(self._folder.path))}
            positions = {s.id: (s.lat, s.lon) for s in all_stations(connection)}
        census = _Census(positions, _digest([p for p in positions.items() if None not in p[1]]))
        earlier, self._sightings = self._sightings, {}
        now = now or datetime.now(UTC)
        news = [
            self._news(path, status, known.get(path), earlier.get(path), census, now)
            for path, status in listing.files.items()
        ]
        queued = self._record([file for file in news if file])
        if not listing.faults:
            # A share that is not mounted looks empty. Its files need not be read again.
            gone = (f for f in known.values() if f.path not in listing.files)
            self._forget([f.path for f in gone if listing.files or f.state != "done"])
        rests = [sighting.at_rest_from - time.monotonic() for sighting in self._sightings.values()]
        return Look(queued, len(rests), max([0.0, *rests]), listing.faults)

    def look_twice(self) -> Look:
        """Look, give the changed files time to show that they are at rest, and look again."""
        first = self.look()
        if not first.unsettled:
            return first
        time.sleep(first.wait_s)
        second = self.look()
        return replace(second, queued=first.queued + second.queued)

    def _news(
        self,
        path: str,
        status: os.stat_result,
        known: WatchedFile | None,
        seen: _Sighting | None,
        census: _Census,
        now: datetime,
    ) -> WatchedFile | None:
        """Return what is to be recorded of a file: a version to read, or that it is not whole."""
        file, signature = on_disk(self._folder.path, path), signature_of(status)

        def version(grid: bool, growing: bool = False) -> WatchedFile:
            station, role, context = _reading(self._folder, path, grid, census)
            where = str(self._folder.path), path, station, role, status.st_size
            return WatchedFile(*where, signature, context, growing, 0, "queued", "", now)

        if known and known.signature == signature:
            same = version(known.role == "grid", known.growing and _may_go_on(file, status, now))
            return same if (same.context, same.growing) != (known.context, known.growing) else None
        sighting = seen if seen and seen.signature == signature else self._sighted(status, seen)
        at_rest = time.monotonic() >= sighting.at_rest_from
        if at_rest and not is_open_for_writing(file):
            broken_off = known is not None and _is_broken_off(file, known.size, status.st_size)
            return version(is_grid(file), broken_off and _may_go_on(file, status, now))
        overdue = bool(known and known.being_written and now - known.seen_at > _PATIENCE)
        if (overdue or (at_rest and known and known.growing)) and is_plain_text(file):
            return version(False, growing=True)
        if overdue and at_rest:
            return version(is_grid(file))
        self._sightings[path] = sighting
        if (at_rest or (seen and seen != sighting)) and not (known and known.being_written):
            waiting = version(False, bool(known and known.growing))
            return replace(waiting, signature="", state="waiting", reason=_BEING_WRITTEN)
        return None

    def _sighted(self, status: os.stat_result, before: _Sighting | None) -> _Sighting:
        age_s = 0.0 if before else max(0.0, time.time() - max(status.st_ctime, status.st_mtime))
        wait_s = max(self._settle_s - age_s, min(self._settle_s, _LEAST_WATCH_S))
        return _Sighting(signature_of(status), time.monotonic() + wait_s)

    def _record(self, news: list[WatchedFile]) -> int:
        """Queue files by name, after which a later one shows; references after measurements."""
        ordered = sorted(news, key=lambda file: (file.role != "measurements", file.path))
        batches = (ordered[at : at + _BATCH] for at in range(0, len(ordered), _BATCH))
        return sum(map(self._queue, batches))

    def _queue(self, batch: list[WatchedFile]) -> int:
        with self._store.write() as connection:
            jobs.lock_queue(connection)
            places = zip(batch, next_precedences(connection, len(batch)), strict=True)
            placed = [replace(file, precedence=place) for file, place in places]
            fresh = watched_files.note_versions(connection, placed)
            ready = [file for file in placed if file.path in fresh and not file.being_written]
            for work in dict.fromkeys(file.work for file in ready):
                if (job := jobs.queue(connection, work, AUTOMATIC)).faults:
                    jobs.hurry(connection, job.id)
        return len(ready)

    def _forget(self, paths: list[str]) -> None:
        if paths:
            with self._store.write() as connection:
                watched_files.forget(connection, str(self._folder.path), paths)

    def _make_inbox(self) -> None:
        try:
            if self._folder.path == inbox_of(self._store):
                self._folder.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"The inbox {self._folder.path} cannot be made: {error.strerror}."
            raise UnavailableError(cause) from None


def _reading(
    folder: Folder, path: str, grid: bool, census: _Census
) -> tuple[str | None, Role, str]:
    """Return a file's station and role, and a digest of all that decides how it is read.

    For a grid that includes where the stations are, so that a new one is sampled too.
    """
    place = place_of(folder, path)
    station, aim = place.station, (place.reference_name, folder.height_m)
    if grid:
        station = None if place.implied and station not in census.positions else station
        targets = census.digest if station is None else census.positions.get(station)
        return station, "grid", _digest([station, *aim, targets])
    options = sorted(item for item in vars(folder.options).items() if item[1])
    if place.is_reference:
        return station, "reference", _digest([station, *aim, options])
    return station, "measurements", _digest([station, options])


def _may_go_on(file: Path, status: os.stat_result, now: datetime) -> bool:
    recent = now - datetime.fromtimestamp(status.st_ctime, UTC) < _PATIENCE
    return recent or is_open_for_writing(file)


def _is_broken_off(file: Path, size_before: int, size: int) -> bool:
    """Whether a logger that ends its lines has stopped within one, where 7.5 may be 7.53."""
    grown = size_before < size and ends_line(file, size_before)
    return grown and not ends_line(file, size) and is_plain_text(file)


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]

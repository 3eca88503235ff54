"""The list of ingested files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, Connection, delete, exists, func, insert, select, true, update
from sqlalchemy.dialects.postgresql import distinct_on

from readers.options import ReadOptions
from service.documents import typed
from service.store.database.tables import file_flags, file_parts, files, flags, spans
from service.store.ingest.file_bytes import contents_of, drop_unused
from service.store.ingest.layouts import Extents
from service.store.series.blocks import Period
from wind.errors import NotFoundError, Warnings

INTERNAL_FIELDS = (
    "precedence", "stations_in_file", "fallback", "date_order", "layout", "step_s", "extents",
    "source", "shared_until",
)  # fmt: skip


@dataclass(frozen=True)
class StoredFile:
    """One file as it was read for one station. `first` and `last` are in UTC.

    `options` were given for it, and `fallback` are those that its station had then. Of two files
    that disagree, the one of higher `precedence` shows; `conflicts` counts such values.
    `stations_in_file` is None when a person named the station. `source` is its path in a watched
    folder. Its rows before `shared_until` are stored with the earlier files that they repeat.
    """

    id: int
    station: str
    name: str
    sha256: str
    size: int
    precedence: int
    stations_in_file: int | None
    options: ReadOptions
    fallback: ReadOptions
    format: str
    date_order: str | None
    channels: tuple[str, ...]
    rows: int
    skipped_lines: int
    conflicts: int
    first: pd.Timestamp
    last: pd.Timestamp
    warnings: Warnings
    ingested_at: datetime
    layout: int
    step_s: int | None
    extents: Extents | None
    source: str | None
    shared_until: pd.Timestamp | None

    @property
    def period(self) -> Period:
        """The period that just holds its rows."""
        return Period(self.first, self.last + pd.Timedelta(seconds=1))

    @property
    def document(self) -> dict[str, Any]:
        """What scripts are told of the file."""
        shown = {name: value for name, value in vars(self).items() if name not in INTERNAL_FIELDS}
        return {**shown, "options": self.options.over(self.fallback)}


@dataclass(frozen=True)
class FileTotals:
    """How many files a station has, and their first and last stamps."""

    files: int = 0
    first: datetime | None = None
    last: datetime | None = None


def file_totals(connection: Connection, station: str | None = None) -> dict[str, FileTotals]:
    """Return the totals of each station that has files, or of one."""
    totals = func.count(), func.min(files.c.first), func.max(files.c.last)
    query = select(files.c.station, *totals).where(_of(station)).group_by(files.c.station)
    return {
        owner: FileTotals(n, first, last) for owner, n, first, last in connection.execute(query)
    }


def list_files(connection: Connection, station: str | None = None) -> list[StoredFile]:
    """Return the files of one station or of all, oldest first."""
    return _files(connection, _of(station))


def latest_files(
    connection: Connection, station: str | None, skip: int, limit: int
) -> list[StoredFile]:
    """Return some files of one station or of all, the latest to be read first."""
    query = select(files.c.id).where(_of(station))
    newest = query.order_by(files.c.ingested_at.desc(), files.c.id.desc())
    found = _files(connection, files.c.id.in_(newest.offset(skip).limit(limit)))
    return sorted(found, key=lambda file: (file.ingested_at, file.id), reverse=True)


def get_file(connection: Connection, file: int) -> StoredFile:
    """Return the file with that number."""
    found = _files(connection, files.c.id == file)
    if not found:
        raise NotFoundError(f"There is no file {file}", "`windkeep files` lists them", field="file")
    return found[0]


def files_with(connection: Connection, sha256: str) -> list[StoredFile]:
    """Return the files that have these bytes, or had them before they grew."""
    holders = select(file_parts.c.file).where(file_parts.c.sha256_so_far == sha256)
    return _files(connection, files.c.id.in_(holders))


def latest_named(connection: Connection, name: str, station: str | None) -> list[StoredFile]:
    """Return the latest file of that name at one station, or at each that it named itself."""
    at = files.c.stations_in_file.is_not(None) if station is None else files.c.station == station
    named = select(files.c.id).where(files.c.name == name, at).ext(distinct_on(files.c.station))
    latest = named.order_by(files.c.station, files.c.precedence.desc())
    return _files(connection, files.c.id.in_(latest))


def files_above(
    connection: Connection, station: str, precedence: int, period: Period, *, sharing: bool = False
) -> list[StoredFile]:
    """Return the files that show over a precedence in a period, or just those `sharing` rows."""
    above = touching(station, period) & (files.c.precedence > precedence)
    return _files(connection, above & files.c.shared_until.is_not(None) if sharing else above)


def files_numbered(connection: Connection, numbers: Sequence[int]) -> list[StoredFile]:
    """Return those of some files that exist, oldest first."""
    return _files(connection, files.c.id == func.any(list(numbers))) if numbers else []


def has_company(connection: Connection, file: StoredFile, period: Period) -> bool:
    """Whether another of a station's files has rows in or around a period."""
    others = exists().where(touching(file.station, period), files.c.id != file.id)
    return bool(connection.scalar(select(others)))


def touching(station: str, period: Period) -> ColumnElement[bool]:
    """Select a station's files that have rows in or around a period."""
    after = files.c.last >= (period.start or "-infinity")
    return (files.c.station == station) & after & (files.c.first < (period.end or "infinity"))


def skipped_lines(connection: Connection, station: str) -> int:
    """Count the lines of a station's files that could not be read."""
    total = select(func.sum(files.c.skipped_lines)).filter_by(station=station)
    return int(connection.scalar(total) or 0)


def next_precedences(connection: Connection, count: int) -> list[int]:
    """Reserve places for files that are to come, so that their order holds in parallel too."""
    places = select(func.nextval("windkeep.versions")).select_from(func.generate_series(1, count))
    return sorted(connection.scalars(places))


def add_file(connection: Connection, row: Mapping[str, Any]) -> int:
    """List a new file, and return its number."""
    number: int = connection.execute(insert(files).returning(files.c.id), row).scalar_one()
    return number


def update_file(connection: Connection, file: int, changes: Mapping[str, Any]) -> None:
    """Change what is listed of a file that was read again."""
    changing = update(files).where(files.c.id == file).values(ingested_at=func.now())
    connection.execute(changing, changes)


def empty_file(connection: Connection, file: int) -> None:
    """Take back a file's values and its provider's flags, but keep its bytes and its place."""
    connection.execute(delete(spans).where(spans.c.file == file))
    for table in (file_flags, flags):
        connection.execute(delete(table).filter_by(file=file))


def delete_file(connection: Connection, file: int) -> None:
    """Remove a file with its values and its bytes."""
    parts = contents_of(connection, file)
    connection.execute(delete(files).where(files.c.id == file))
    drop_unused(connection, parts)


def _of(station: str | None) -> ColumnElement[bool]:
    return true() if station is None else files.c.station == station


def _files(connection: Connection, which: ColumnElement[bool]) -> list[StoredFile]:
    rows = connection.execute(select(files).where(which).order_by(*files.c["precedence", "id"]))
    return [typed(StoredFile, dict(row)) for row in rows.mappings()]

"""Queries across all stations that leave the bulk in the database."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Text, cast, distinct, func, select, true

from service.store.stations import versions_in
from service.store.tables import files, flags, results, stations


@dataclass(frozen=True)
class FlagCounts:
    """A station's standing flags, and the different repairs that they propose."""

    bad: int = 0
    suspect: int = 0
    repairs: int = 0


@dataclass(frozen=True)
class Extract:
    """One part of a result's summary, and whether the result's inputs have changed since."""

    value: Any
    stale: bool


def flag_counts(connection: Connection) -> dict[str, FlagCounts]:
    """Return the counts of each station that has flags."""
    counts = (func.count().filter(flags.c.severity == severity) for severity in ("bad", "suspect"))
    repairs = func.count(distinct(cast(flags.c.proposal, Text)))
    query = select(flags.c.station, *counts, repairs).where(flags.c.dismissal.is_(None))
    rows = connection.execute(query.group_by(flags.c.station))
    return {station: FlagCounts(*numbers) for station, *numbers in rows}


def result_extracts(connection: Connection, kind: str, *path: str) -> dict[str, Extract]:
    """Return what stands at `path` in each station's result of a kind."""
    query = (
        select(results.c.summary[path].label("value"), results.c.inputs, stations)
        .join(stations, stations.c.id == results.c.station)
        .where(results.c.kind == kind)
    )
    return {
        row.id: Extract(row.value, not row.inputs.items() <= versions_in(row).items())
        for row in connection.execute(query)
    }


def latest_files(connection: Connection, station: str | None, skip: int, limit: int) -> list[int]:
    """Return the numbers of files, the latest to be read first."""
    query = select(files.c.id).where(true() if station is None else files.c.station == station)
    newest = query.order_by(files.c.ingested_at.desc(), files.c.id.desc())
    return list(connection.scalars(newest.offset(skip).limit(limit)))

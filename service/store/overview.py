"""Queries across all stations that leave the bulk in the database."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, Text, cast, func, select, true

from service.store.stations import versions_in
from service.store.tables import channels, files, flags, results, stations


@dataclass(frozen=True)
class FlagCounts:
    """How many standing flags a station has."""

    bad: int = 0
    suspect: int = 0


@dataclass(frozen=True)
class WeightyFlag:
    """A flag of the checks on a mean channel. `repair` tells one proposal from another."""

    station: str
    channel: str
    check: str
    severity: str
    start: datetime
    end: datetime
    repair: str | None


@dataclass(frozen=True)
class Extract:
    """One part of a result's summary, and whether the result's inputs have changed since."""

    value: Any
    stale: bool


def flag_counts(connection: Connection) -> dict[str, FlagCounts]:
    """Return the counts of each station that has flags."""
    counts = (func.count().filter(flags.c.severity == severity) for severity in ("bad", "suspect"))
    query = select(flags.c.station, *counts).where(flags.c.dismissal.is_(None))
    rows = connection.execute(query.group_by(flags.c.station))
    return {station: FlagCounts(*numbers) for station, *numbers in rows}


def weighty_flags(connection: Connection, shortest: timedelta) -> list[WeightyFlag]:
    """Return the checks' standing flags that propose a repair or last long, the longest first."""
    length = flags.c.ends - flags.c.starts
    said = (channels.c[source]["statistic"].as_string() for source in ("as_set", "as_read"))
    same_column = (channels.c.station == flags.c.station) & (channels.c.name == flags.c.channel)
    columns = flags.c["station", "channel", "check_name", "severity", "starts", "ends"]
    query = (
        select(*columns, cast(flags.c.proposal, Text))
        .join(channels, same_column)
        .where(*(column.is_(None) for column in flags.c["dismissal", "decision", "file"]))
        .where(flags.c.proposal.is_not(None) | (length >= shortest))
        .where(func.coalesce(*said, "mean") == "mean")
        .order_by(length.desc(), channels.c.id)
    )
    return [WeightyFlag(*row) for row in connection.execute(query)]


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

"""Results: the latest of each kind for each station, with all that is needed to make it again."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, insert, select, update

from service.documents import plain
from service.store.database.tables import results, stations
from service.store.stations.description import AnyRow, Part, lock_station, versions_in
from service.version import windkeep_version
from wind.method_versions import METHOD_VERSIONS

_STANDING = results.c.withdrawn.is_(False)


@dataclass(frozen=True)
class Result:
    """A stored result. `changed` names the parts of the station, or the `method`, changed since."""

    station: str
    kind: str
    inputs: dict[str, int]
    settings: dict[str, Any]
    seed: int | None
    summary: dict[str, Any]
    windkeep_version: str
    made_at: datetime
    changed: tuple[str, ...]

    @property
    def stale(self) -> bool:
        """Whether its inputs have changed since it was made."""
        return bool(self.changed)

    def is_current(self, settings: Any) -> bool:
        """Whether making it again with these settings would give the same."""
        same_way = self.settings == plain(settings) and self.windkeep_version == windkeep_version()
        return same_way and not self.stale


def save_result(
    connection: Connection,
    station: str,
    kind: str,
    *,
    inputs: Mapping[Part, int],
    settings: Any,
    summary: Any,
    seed: int | None = None,
) -> None:
    """Store a result in place of the last. `inputs` are the versions that it was made from."""
    lock_station(connection, station)
    connection.execute(delete(results).where(results.c.station == station, results.c.kind == kind))
    made = {"inputs": inputs, "settings": settings, "summary": summary, "seed": seed}
    row = {"station": station, "kind": kind, "windkeep_version": windkeep_version(), **made}
    row["method_version"] = METHOD_VERSIONS[kind]
    connection.execute(insert(results), row)


def find_result(connection: Connection, station: str, kind: str) -> Result | None:
    """Return a station's result of a kind, if it has one."""
    own = (results.c.kind == kind) & (results.c.station == station)
    return _results(connection, own & _STANDING).get(station)


def all_results(connection: Connection, kind: str) -> dict[str, Result]:
    """Return the results of a kind, by station."""
    return _results(connection, (results.c.kind == kind) & _STANDING)


def last_result(connection: Connection, station: str, kind: str) -> Result | None:
    """Return a station's last result of a kind for its settings, even one that is withdrawn."""
    return _results(connection, (results.c.kind == kind) & (results.c.station == station)).get(
        station
    )


def withdraw_results(connection: Connection, station: str) -> None:
    """Take back the results that were made from measurements. Their settings stay."""
    connection.execute(update(results).filter_by(station=station), {"withdrawn": True})


def changes_since(row: AnyRow) -> tuple[str, ...]:
    """Name what has changed since a result was made, from its row joined to its station's."""
    now = versions_in(row)
    parts = [part for part, version in row.inputs.items() if now[part] != version]
    return (*parts, *(["method"] if row.method_version != METHOD_VERSIONS[row.kind] else []))


def _results(connection: Connection, which: ColumnElement[bool]) -> dict[str, Result]:
    query = select(results, stations).join(stations, stations.c.id == results.c.station)
    rows = connection.execute(query.where(which).order_by("station"))
    names = [field.name for field in fields(Result) if field.name != "changed"]
    return {
        row.station: Result(**{n: getattr(row, n) for n in names}, changed=changes_since(row))
        for row in rows
    }

"""Results: the latest of each kind for each station, with all that is needed to make it again."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, insert, select

from service.documents import plain
from service.store.database.tables import results, stations
from service.store.stations.description import Part, lock_station, versions_in
from service.version import windkeep_version


@dataclass(frozen=True)
class Result:
    """A stored result. `changed` names the parts of the station that have changed since."""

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
    connection.execute(insert(results), row)


def find_result(connection: Connection, station: str, kind: str) -> Result | None:
    """Return a station's result of a kind, if it has one."""
    return _results(connection, (results.c.kind == kind) & (results.c.station == station)).get(
        station
    )


def all_results(connection: Connection, kind: str) -> dict[str, Result]:
    """Return the results of a kind, by station."""
    return _results(connection, results.c.kind == kind)


def _results(connection: Connection, which: ColumnElement[bool]) -> dict[str, Result]:
    query = select(results, stations).join(stations, stations.c.id == results.c.station)
    found = {}
    for row in connection.execute(query.where(which).order_by(results.c.station)):
        now = versions_in(row)
        changed = tuple(part for part, version in row.inputs.items() if now[part] != version)
        stored = {column.name: getattr(row, column.name) for column in results.c}
        found[row.station] = Result(**stored, changed=changed)
    return found

"""People's decisions: a flag added, a flag dismissed, a repair. Undoing one keeps it on record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

import pandas as pd
from sqlalchemy import Connection, func, insert, select, update

from service.documents import typed
from service.store.database.tables import decisions
from service.store.quality.decision_scope import Scope, parts_of, scope_of
from service.store.series.blocks import Period
from service.store.stations.channels import station_channels, station_feeds
from service.store.stations.description import AnyRow
from wind.repairs import Repair, calibrations
from wind.times import timestamp

Action = Literal["flag", "dismiss", "repair"]

_AMOUNTS = ("factor", "offset", "angle_deg", "shift_hours")


@dataclass(frozen=True)
class Signature:
    """Who decided, and why."""

    by: str
    note: str = ""


@dataclass(frozen=True)
class Decision:
    """A decision on a period of some channels.

    `detail` holds a flag's severity, the check that was dismissed, or a repair's amounts.
    """

    id: int
    action: Action
    channels: tuple[str, ...]
    start: pd.Timestamp | None
    end: pd.Timestamp | None
    detail: dict[str, Any]
    by: str
    note: str
    at: datetime
    undone_by: str | None
    undone_note: str | None
    undone_at: datetime | None

    @property
    def period(self) -> Period:
        """The period that it is about."""
        return Period(self.start, self.end)

    @property
    def repair(self) -> Repair:
        """The repair that a decision of that action applies."""
        return Repair(self.channels, self.start, self.end, **self.detail)

    @property
    def what(self) -> str:
        """The decision in words."""
        if self.action == "repair":
            return f"repair: {self.repair.action}"
        if self.action == "dismiss":
            return f"dismissed a {self.detail['check']} flag"
        return f"flagged {self.detail['severity']}"


def amounts(repair: Repair) -> dict[str, float]:
    """Return what a repair does, without where."""
    return {name: getattr(repair, name) for name in _AMOUNTS}


def add_decision(
    connection: Connection,
    station: str,
    action: Action,
    channels: Sequence[str],
    period: Period,
    detail: Mapping[str, Any],
    signature: Signature,
) -> Decision:
    """Record a decision."""
    what = {"station": station, "action": action, "channels": list(channels), "detail": detail}
    scope = scope_of(connection, station, channels, period)
    row = {**what, "starts": period.start, "ends": period.end, "scope": scope}
    signed = {**row, "author": signature.by, "note": signature.note}
    return _decision(connection.execute(insert(decisions).returning(decisions), signed).one())


def list_decisions(connection: Connection, station: str) -> list[Decision]:
    """Return all of a station's decisions, oldest first."""
    query = select(decisions).where(decisions.c.station == station).order_by(decisions.c.id)
    return [_decision(row) for row in connection.execute(query)]


def standing(connection: Connection, station: str, *actions: Action) -> list[Decision]:
    """Return a station's decisions of some actions that have not been undone, as they apply now.

    One whose values have since gone to other channels names those, and may come in several parts.
    """
    query = select(decisions).filter_by(station=station, undone_at=None).order_by(decisions.c.id)
    rows = connection.execute(query.where(decisions.c.action.in_(actions))).all()
    feeds = station_feeds(connection, station) if rows else []
    return [
        replace(decision, channels=names, start=part.start, end=part.end)
        for row in rows
        for decision in [_decision(row)]
        for part, names in parts_of(
            decision.channels, decision.period, typed(Scope, row.scope), feeds
        ).items()
    ]


def standing_repairs(connection: Connection, station: str) -> list[Repair]:
    """Return what is applied to a station's clean series, in order: calibrations, then repairs."""
    decided = (decision.repair for decision in standing(connection, station, "repair"))
    return [*calibrations(station_channels(connection, station)), *decided]


def limit_decision(connection: Connection, decision: int, period: Period) -> None:
    """Give a decision another period."""
    ends = {"starts": period.start, "ends": period.end}
    connection.execute(update(decisions).filter_by(id=decision), ends)


def mark_undone(connection: Connection, decision: int, signature: Signature) -> Decision:
    """Record that a decision no longer holds."""
    undoing = {"undone_by": signature.by, "undone_note": signature.note, "undone_at": func.now()}
    changing = update(decisions).where(decisions.c.id == decision).values(undoing)
    return _decision(connection.execute(changing.returning(decisions)).one())


def _decision(row: AnyRow) -> Decision:
    start, end = (moment and timestamp(moment.timestamp()) for moment in (row.starts, row.ends))
    made = row.detail, row.author, row.note, row.made_at
    undone = row.undone_by, row.undone_note, row.undone_at
    return Decision(row.id, row.action, row.channels, start, end, *made, *undone)

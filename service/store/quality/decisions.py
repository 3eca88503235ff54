"""People's decisions: a flag added, a flag dismissed, a repair. Undoing one keeps it on record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

import pandas as pd
from sqlalchemy import Connection, func, insert, select, update

from service.store.database.tables import channels as columns
from service.store.database.tables import decisions
from service.store.series.blocks import Period
from service.store.stations.description import AnyRow
from wind.repairs import Repair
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
    row = {**what, "starts": period.start, "ends": period.end}
    signed = {**row, "author": signature.by, "note": signature.note}
    return _decision(connection.execute(insert(decisions).returning(decisions), signed).one())


def list_decisions(connection: Connection, station: str) -> list[Decision]:
    """Return all of a station's decisions, oldest first."""
    query = select(decisions).where(decisions.c.station == station).order_by(decisions.c.id)
    return [_decision(row) for row in connection.execute(query)]


def standing(connection: Connection, station: str, *actions: Action) -> list[Decision]:
    """Return a station's decisions of some actions that have not been undone.

    A decision on a column that has since been joined to a channel is one on that channel.
    """
    every = list_decisions(connection, station)
    found = [d for d in every if d.action in actions and d.undone_at is None]
    query = select(columns.c.name, columns.c.same_as).where(columns.c.station == station)
    joined = {name: into for name, into in connection.execute(query) if into} if found else {}
    return [
        replace(d, channels=tuple(dict.fromkeys(joined.get(name, name) for name in d.channels)))
        for d in found
    ]


def standing_repairs(connection: Connection, station: str) -> list[Repair]:
    """Return the repairs that apply to a station's clean series, in order."""
    return [decision.repair for decision in standing(connection, station, "repair")]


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

"""Which values a person's flags and repairs reach, and saying so when that changes under them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from sqlalchemy import Connection

from service.store.database.connection import Store
from service.store.ingest.files import StoredFile
from service.store.quality.decisions import Decision, standing
from service.store.series.blocks import Period
from service.store.series.raw import has_values
from service.store.stations.channels import channel_names, station_columns
from wind.errors import InputError
from wind.wording import listed


@contextmanager
def keeping_decision_scope(connection: Connection, station: str) -> Iterator[None]:
    """Refuse a joining or splitting of columns that moves values into or out of a decision."""
    before = _columns_reached(connection, station)
    yield
    after = _columns_reached(connection, station)
    for decision in _flags_and_repairs(connection, station):
        for column in sorted(before[decision.id] ^ after[decision.id]):
            if has_values(connection, station, [column], _period(decision)):
                change = "also" if column in after[decision.id] else "no longer"
                raise InputError(
                    f"{_named(decision)} would then {change} apply to the values of {column!r}",
                    "Take it back with `windkeep undo`, and afterwards enter it again for the "
                    "channel and period that it is meant for",
                    field="into",
                )


def file_warnings(connection: Connection, file: StoredFile, before: StoredFile | None) -> list[str]:
    """Say which decisions may not fit a file that is new, or that was read otherwise `before`."""
    standing_now = _flags_and_repairs(connection, file.station)
    if not standing_now:
        return []
    feeds = channel_names(station_columns(connection, file.station))
    channels = list(dict.fromkeys(feeds[column] for column in file.channels))
    moved = before is not None and (before.first, before.last) != (file.first, file.last)
    repairs: list[Decision] = []
    flags: list[Decision] = []
    warnings = []
    for decision in standing_now:
        if not any(_touches(decision, f.first, f.last) for f in (file, before) if f):
            continue
        missed = [name for name in channels if name not in decision.channels]
        if len(missed) < len(channels):
            (repairs if decision.action == "repair" else flags).append(decision)
        if missed and decision.detail.get("shift_hours"):
            warnings.append(f"{_named(decision)} does not move {listed(missed)}.")
    warnings += [
        f"{_named(repair)} applies to these values too. If they no longer need it, take it back "
        "with `windkeep undo`."
        for repair in repairs
    ]
    if moved and flags:
        warnings.append(
            "The stamps have moved, and people's flags have not. Check the periods of decisions "
            f"{listed([str(flag.id) for flag in flags])} in `windkeep history`."
        )
    return warnings


def decision_warnings(store: Store, station: str, decision: Decision) -> list[str]:
    """Say where a new flag or repair may not do what its author expects."""
    with store.read() as connection:
        columns = _columns_reached(connection, station).get(decision.id, ())
        if not has_values(connection, station, list(columns), _period(decision)):
            return ["Those channels have no values in that period yet."]
        repairs = [d for d in standing(connection, station, "repair") if d.id != decision.id]
    return [
        f"The period is in the time of the raw values. {_named(repair)} moves them in `clean`."
        for repair in repairs
        if repair.repair.shift_hours
        and set(repair.channels) & set(decision.channels)
        and (decision.start or decision.end)
        and _touches(repair, decision.start, decision.end)
    ]


def _flags_and_repairs(connection: Connection, station: str) -> list[Decision]:
    return standing(connection, station, "flag", "repair")


def _columns_reached(connection: Connection, station: str) -> dict[int, set[str]]:
    feeds = channel_names(station_columns(connection, station))
    return {
        decision.id: {column for column in feeds if feeds[column] in decision.channels}
        for decision in _flags_and_repairs(connection, station)
    }


def _period(decision: Decision) -> Period:
    return Period(decision.start, decision.end)


def _touches(decision: Decision, first: datetime | None, last: datetime | None) -> bool:
    early = decision.end and first and decision.end <= first
    late = decision.start and last and decision.start > last
    return not (early or late)


def _named(decision: Decision) -> str:
    return f"Decision {decision.id} ({decision.what})"

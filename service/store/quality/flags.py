"""Flags: those of the checks, of the files' providers and of people."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd
from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from service.documents import to_json, typed
from service.store.database import binary_copy as binary_copy
from service.store.database.tables import channels, flags
from service.store.quality.decisions import Decision, standing
from service.store.stations.description import AnyRow, lock_station, mark_changed
from wind.flags import Flag
from wind.repairs import Repair
from wind.times import timestamp

_AUTOMATIC = flags.c.file.is_(None) & flags.c.decision.is_(None)
_COLUMNS = (
    "station", "channel", "check_name", "severity", "note", "author", "starts", "ends",
    "proposal", "dismissal", "file", "decision",
)  # fmt: skip
# These checks date a period by a fit, so its ends move a little with new data. A dismissal that
# covers this share of such a finding covers all of it.
_FITTED_CHECKS = {"level", "clock", "vane", "variance", "neighbour", "trend"}
_SAME_FINDING_SHARE = 0.8

_Judged = tuple[Flag, int | None]


def list_flags(connection: Connection, station: str) -> list[Flag]:
    """Return a station's flags that are not dismissed, in order of time."""
    return [flag for flag, _ in _read(connection, station, flags.c.dismissal.is_(None))]


def replace_automatic(connection: Connection, station: str, found: Iterable[Flag]) -> None:
    """Store the checks' flags in place of their last. A finding that stays keeps its number."""
    lock_station(connection, station)
    before = _read(connection, station, _AUTOMATIC)
    stored = {(replace(flag, id=None), dismissal): flag.id for flag, dismissal in before}
    wanted = dict.fromkeys(_judged(connection, station, map(_as_stored, found)))
    gone = {stored[key]: key for key in stored if key not in wanted}
    added = [key for key in wanted if key not in stored]
    connection.execute(delete(flags).where(flags.c.id == func.any(list(gone) or [0])))
    _insert(connection, station, added)
    if _removed_periods(gone.values()) != _removed_periods(added):
        mark_changed(connection, station, "flags")


def standing_with(connection: Connection, station: str, found: Iterable[Flag]) -> list[Flag]:
    """Return the flags that would stand if `found` replaced the checks' last. Stores nothing."""
    judged = _read(connection, station, ~_AUTOMATIC)
    judged += _judged(connection, station, map(_as_stored, found))
    return [flag for flag, dismissal in judged if dismissal is None]


def add_provider_flags(
    connection: Connection, station: str, file: int, found: Iterable[Flag]
) -> None:
    """Store the flags that a file carries. They go when it does."""
    _insert(connection, station, _judged(connection, station, map(_as_stored, found)), file=file)


def add_decided_flags(connection: Connection, station: str, decision: Decision) -> None:
    """Store a person's flag, once for each of its channels."""
    shared = {"starts": decision.start, "ends": decision.end, "decision": decision.id}
    signed = {"author": decision.by, "note": decision.note, "check_name": "manual"}
    row = {"station": station, "severity": decision.detail["severity"], **shared, **signed}
    connection.execute(insert(flags), [{**row, "channel": name} for name in decision.channels])


def decision_behind(connection: Connection, flag: int) -> int | None:
    """Return the decision that made a flag; None for one that no person set."""
    decision: int | None = connection.scalar(select(flags.c.decision).where(flags.c.id == flag))
    return decision


def dismiss(connection: Connection, numbers: Collection[int | None], decision: int) -> None:
    """Mark flags as dismissed by a decision."""
    connection.execute(update(flags).where(flags.c.id.in_(numbers)).values(dismissal=decision))


def drop(connection: Connection, numbers: Collection[int | None]) -> None:
    """Delete flags."""
    connection.execute(delete(flags).where(flags.c.id.in_(numbers)))


def revert(connection: Connection, decision: int) -> None:
    """Take back the flags that a decision added, and bring back those that it dismissed."""
    connection.execute(delete(flags).where(flags.c.decision == decision))
    connection.execute(update(flags).where(flags.c.dismissal == decision).values(dismissal=None))


def _read(connection: Connection, station: str, which: ColumnElement[bool]) -> list[_Judged]:
    same_column = (channels.c.station == flags.c.station) & (channels.c.name == flags.c.channel)
    query = (
        select(flags, channels.c.same_as)
        .outerjoin(channels, same_column)
        .where(flags.c.station == station, which)
        .order_by(flags.c.starts, channels.c.id, flags.c.check_name, flags.c.ends, flags.c.id)
    )
    return [(_flag(row), row.dismissal) for row in connection.execute(query)]


def _flag(row: AnyRow) -> Flag:
    start, end = timestamp(row.starts.timestamp()), timestamp(row.ends.timestamp())
    finding = row.same_as or row.channel, row.check_name, row.severity, start, end
    return Flag(*finding, row.note, row.author, typed(Repair, row.proposal), row.id)


def _as_stored(flag: Flag) -> Flag:
    if flag.start.microsecond or flag.end.microsecond:
        return replace(flag, start=flag.start.floor("s"), end=flag.end.ceil("s"))
    return flag


def _judged(connection: Connection, station: str, found: Iterable[Flag]) -> Iterator[_Judged]:
    """Pair flags, cut where need be, with the dismissals that cover them."""
    dismissals = standing(connection, station, "dismiss")
    for flag in found:
        if flag.end > flag.start:
            yield from _cut(flag, [d for d in dismissals if _concerns(d, flag)])


def _concerns(dismissal: Decision, flag: Flag) -> bool:
    return dismissal.detail["check"] == flag.check and flag.channel in dismissal.channels


def _cut(flag: Flag, dismissals: Sequence[Decision]) -> Iterator[_Judged]:
    for place, dismissal in enumerate(dismissals):
        start = max(flag.start, dismissal.start or flag.start)
        end = min(flag.end, dismissal.end or flag.end)
        if start >= end:
            continue
        share = (end - start) / (flag.end - flag.start)
        if flag.check in _FITTED_CHECKS and share >= _SAME_FINDING_SHARE:
            start, end = flag.start, flag.end
        yield replace(flag, start=start, end=end), dismissal.id
        for rest in (replace(flag, end=start), replace(flag, start=end)):
            if rest.end > rest.start:
                yield from _cut(rest, dismissals[place + 1 :])
        return
    yield flag, None


def _insert(
    connection: Connection, station: str, judged: Iterable[_Judged], file: int | None = None
) -> None:
    def row(flag: Flag, dismissal: int | None) -> list[binary_copy.Field]:
        texts = station, flag.channel, flag.check, flag.severity, flag.note, flag.by
        return [
            *(text.encode() for text in texts),
            *(binary_copy.timestamptz(moment.timestamp()) for moment in (flag.start, flag.end)),
            to_json(flag.repair).encode() if flag.repair else None,
            *(binary_copy.int8(number) if number else None for number in (dismissal, file, None)),
        ]

    binary_copy.copy_in(connection, flags, _COLUMNS, [row(*pair) for pair in judged])


def _removed_periods(judged: Iterable[_Judged]) -> set[tuple[str, pd.Timestamp, pd.Timestamp]]:
    bad = (flag for flag, dismissal in judged if flag.severity == "bad" and dismissal is None)
    return {(flag.channel, flag.start, flag.end) for flag in bad}

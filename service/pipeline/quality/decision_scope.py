"""Warnings for a flag or repair that may cover other values than its author meant."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from service.store.database.connection import Store
from service.store.ingest.files import StoredFile
from service.store.quality.decisions import Decision, standing
from service.store.series.blocks import Period
from service.store.series.raw import read_columns
from service.store.stations.channels import station_channels, station_feeds
from wind.errors import Warnings
from wind.intervals import Interval, difference, intersection, interval_of, moments_of, union
from wind.repairs import calibrations
from wind.wording import listed

# By decision, in words, and by column: when it is covered.
_Cover = dict[tuple[str, str], list[Interval]]


@contextmanager
def watching_decisions(
    connection: Connection, station: str, verb: str = "now {} applies"
) -> Iterator[list[str]]:
    """Give a list that, at the end, says which values have come into or left a decision."""
    changes: list[str] = []
    before = _cover(connection, station)
    yield changes
    after = _cover(connection, station)
    for decision, column in sorted(before.keys() | after.keys()):
        old, new = before[decision, column], after[decision, column]
        for change, moved in (("also", difference(new, old)), ("no longer", difference(old, new))):
            if any(_has_values(connection, station, column, during) for during in moved):
                changes.append(f"{decision} {verb.format(change)} to the values of {column!r}.")


def file_warnings(
    connection: Connection, file: StoredFile, before: StoredFile | None, skip: Collection[int] = ()
) -> list[str]:
    """Say which decisions may not fit a file that is new, or that was read otherwise `before`."""
    periods = union(f.period.interval for f in (file, before) if f)
    standing_now = standing(connection, file.station, "flag", "repair")
    touched = [
        d for d in standing_now if d.id not in skip and intersection([d.period.interval], periods)
    ]
    if not touched:
        return []
    feeds = (f for f in station_feeds(connection, file.station) if f.column in file.channels)
    fed = {f.channel: f.column for f in feeds if intersection([f.during], periods)}
    moved = before is not None and before.period != file.period
    warnings, flags = [], []
    for decision in touched:
        covered = {name for part in touched if part.id == decision.id for name in part.channels}
        missed = [name for name in fed if name not in covered]
        if len(missed) < len(fed) and decision.action == "repair":
            warnings.append(
                f"{named(decision)} applies to these values too. If they no longer need it, take "
                "it back with `windkeep undo`."
            )
        elif len(missed) < len(fed):
            flags.append(str(decision.id))
        if missed and decision.detail.get("shift_hours"):
            warnings.append(f"{named(decision)} does not move {listed(missed)}.")
        elif left := [name for name in missed if fed[name] in covered]:
            warnings.append(f"{named(decision)} does not apply to {listed(left)}.")
    if moved and flags:
        warnings.append(
            "The stamps have moved, and people's flags have not. Check the periods of decisions "
            f"{listed(list(dict.fromkeys(flags)))} in `windkeep history`."
        )
    return list(dict.fromkeys(warnings))


def decision_warnings(store: Store, station: str, decision: Decision) -> Warnings:
    """Say where a new flag or repair may not do what its author expects."""
    with store.read() as connection:
        cover = _cover(connection, station)
        own = (
            (c, during)
            for (d, c), parts in cover.items()
            if d == named(decision)
            for during in parts
        )
        if not any(_has_values(connection, station, *pair) for pair in own):
            return ("Those channels have no values in that period yet.",)
        repairs = [d for d in standing(connection, station, "repair") if d.id != decision.id]
        twice = calibration_warnings(connection, station)
    shifted = (
        f"The period is in the time of the raw values. {named(repair)} moves them in `clean`."
        for repair in repairs
        if repair.repair.shift_hours
        and set(repair.channels) & set(decision.channels)
        and (decision.start or decision.end)
        and intersection([repair.period.interval], [decision.period.interval])
    )
    return *shifted, *(text for text in twice if text.startswith(named(decision)))


def calibration_warnings(connection: Connection, station: str) -> Warnings:
    """Name the repairs that scale or turn values which a sensor's calibration does too."""
    calibrated = calibrations(station_channels(connection, station))
    warnings = (
        f"{named(decision)} applies on top of the calibration of {shared[0]} ({own.action}). If "
        "they are the same, take it back with `windkeep undo`."
        for decision in standing(connection, station, "repair")
        for own in calibrated
        if (shared := [name for name in own.channels if name in decision.channels])
        and not decision.repair.shift_hours
        and intersection([interval_of(own.start, own.end)], [decision.period.interval])
    )
    return tuple(dict.fromkeys(warnings))


def named(decision: Decision) -> str:
    """Return a decision's number with what it does."""
    return f"Decision {decision.id} ({decision.what})"


def _cover(connection: Connection, station: str) -> _Cover:
    feeds = station_feeds(connection, station)
    cover: _Cover = defaultdict(list)
    for decision in standing(connection, station, "flag", "repair"):
        for feed in (feed for feed in feeds if feed.channel in decision.channels):
            key = named(decision), feed.column
            cover[key] = union(
                [*cover[key], *intersection([feed.during], [decision.period.interval])]
            )
    return cover


def _has_values(connection: Connection, station: str, column: str, during: Interval) -> bool:
    return bool(
        read_columns(connection, station, [column], Period(*moments_of(during))).count().any()
    )

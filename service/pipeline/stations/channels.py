"""What people say of a station's columns: what each measures, where, since when, and with what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection

from service.pipeline.quality.decision_scope import calibration_warnings, watching_decisions
from service.pipeline.quality.decisions import check_repair
from service.pipeline.stations.column_history import described
from service.pipeline.stations.derived_state import derive
from service.pipeline.stations.description import checked_fields
from service.store.database.connection import Store
from service.store.ingest.layouts import other_layouts
from service.store.series.blocks import ALWAYS, Period
from service.store.series.raw import read_columns
from service.store.stations.channels import Feed, station_channels, station_feeds
from service.store.stations.column_settings import (
    ColumnSettings,
    Statement,
    save_column_settings,
    settings_of_columns,
)
from service.store.stations.description import lock_station
from wind.channels import Channel, Mounting
from wind.errors import InputError, Warnings
from wind.intervals import ALL_TIME, Interval, intersection, moments_of
from wind.records import channel_named
from wind.repairs import Repair

_UNDATED = ("kind", "statistic", "sensor")
_CALIBRATION = {"factor": 1.0, "offset": 0.0, "angle_deg": 0.0}


@dataclass(frozen=True)
class ChannelSet(Channel):
    """The channel that a column feeds after a change, and what else has come of the change."""

    warnings: Warnings = ()


def set_channel(
    store: Store, station: str, name: str, changes: Mapping[str, Any], period: Period = ALWAYS
) -> ChannelSet:
    """Set what a column measures, or the fields of its `Mounting` for a period."""
    given = checked_fields(changes)
    undated = {field: given.pop(field) for field in _UNDATED if field in given}
    period.require_order()
    if period != ALWAYS and (undated or not given):
        cause = "Only a height, boom, instrument, time step or calibration has a period"
        raise InputError(cause, "Set a kind, statistic or sensor without one", field="start")
    with store.write() as connection:
        columns = _Columns(connection, station)
        column = columns.named(name)
        _check_kind(columns, column, undated)
        if amounts := {field: given[field] for field in _CALIBRATION.keys() & given.keys()}:
            check_repair(Repair((), **amounts), [replace(column, **undated)])
            # A calibration is one whole: it replaces the last, and is not added to it.
            given = {**_CALIBRATION, **given}
        if not (targets := columns.behind(name, period)):
            raise InputError(
                f"No column feeds {name} in that period", "Name the column", field="start"
            )
        for target, during in targets:
            said = (Statement(Mounting(*moments_of(during), **given)),) if given else ()
            old = columns.settings_of(target)
            kept = (statement for statement in old.statements if statement not in said)
            columns.save(target, replace(old, **undated, statements=(*kept, *said)))
        with watching_decisions(connection, station) as about_decisions:
            warnings = list(derive(connection, station))
        names = [target for target, _ in targets]
        if period != ALWAYS and not read_columns(connection, station, names, period).count().any():
            warnings.append(f"{name} has no values in that period yet. This holds for any to come.")
        warnings += calibration_warnings(connection, station) if amounts else ()
        fed = _Columns(connection, station).fed_by(names, period)
        return ChannelSet(**vars(fed), warnings=(*warnings, *about_decisions))


def reset_channel(store: Store, station: str, name: str) -> Warnings:
    """Forget all that people and metadata have said of a column, so that its files describe it."""
    with store.write() as connection:
        columns = _Columns(connection, station)
        columns.named(name)
        for target, _ in columns.behind(name, ALWAYS):
            columns.save(target, None)
        with watching_decisions(connection, station) as about_decisions:
            warnings = derive(connection, station)
        return (*warnings, *about_decisions)


def join_channels(store: Store, station: str, name: str, into: str) -> Warnings:
    """Declare a column to be the same sensor as another channel."""
    with store.write() as connection:
        columns = _Columns(connection, station)
        column, target = columns.named(name), columns.named(into)
        root = into if into in columns.known else columns.behind(into, ALWAYS)[0][0]
        root = columns.settings_of(root).same_as or root
        alike = (column.kind, column.statistic) == (target.kind, target.statistic)
        if root == name or name not in columns.known or not alike:
            raise InputError(
                f"{name!r} ({column.kind}, {column.statistic}) cannot be joined to "
                f"{into!r} ({target.kind}, {target.statistic})",
                "Name two different columns of one kind and statistic",
                field="into",
            )
        for other in (name, *(n for n, said in columns.settings.items() if said.same_as == name)):
            columns.save(other, replace(columns.settings_of(other), same_as=root, separate=False))
        return _derive_within_decisions(connection, station, name)


def split_channel(store: Store, station: str, name: str) -> Warnings:
    """Declare a column to be a sensor of its own, which continues no other."""
    with store.write() as connection:
        columns = _Columns(connection, station)
        columns.named(name)
        for target, _ in columns.behind(name, ALWAYS):
            columns.save(target, replace(columns.settings_of(target), same_as=None, separate=True))
        return _derive_within_decisions(connection, station, name)


class _Columns:
    """A locked station's columns: those of its files, and those that only metadata name."""

    def __init__(self, connection: Connection, station: str) -> None:
        lock_station(connection, station)
        self._connection, self._station = connection, station
        self.settings = settings_of_columns(connection, station)
        self._channels = station_channels(connection, station)
        self._feeds = station_feeds(connection, station)
        read = {c.name: c for one in other_layouts(connection, station, None) for c in one.columns}
        self.known = {
            name: described(read.get(name, Channel(name)), self.settings_of(name))
            for name in {**read, **self.settings}
        }

    def settings_of(self, column: str) -> ColumnSettings:
        return self.settings.get(column, ColumnSettings())

    def save(self, column: str, settings: ColumnSettings | None) -> None:
        save_column_settings(self._connection, self._station, column, settings)
        self.settings[column] = settings or ColumnSettings()

    def named(self, name: str) -> Channel:
        others = (c for c in self._channels if c.name not in self.known)
        return channel_named((*self.known.values(), *others), name)

    def behind(self, name: str, period: Period) -> list[tuple[str, Interval]]:
        """Return the columns that a name stands for, each with its part of a period.

        A column's name stands for that column, and for those that only continue it. Any other
        channel's stands for whatever feeds it.
        """
        own = [feed for feed in self._feeds if feed.channel == name]
        if name in self.known:
            elsewhere = {feed.column for feed in self._feeds if feed.channel != name}
            names = dict.fromkeys([name, *(f.column for f in own if f.column not in elsewhere)])
            own = [Feed(column, name, ALL_TIME) for column in names]
        return [
            (f.column, part) for f in own for part in intersection([f.during], [period.interval])
        ]

    def fed_by(self, columns: Sequence[str], period: Period) -> Channel:
        feeds = (f for f in self._feeds if f.column in columns)
        inside = [f.channel for f in feeds if intersection([f.during], [period.interval])]
        return channel_named(self._channels, inside[-1]) if inside else self.known[columns[0]]


def _derive_within_decisions(connection: Connection, station: str, column: str) -> Warnings:
    """Refuse to move values into or out of a decision. Say what came of the other columns."""
    with watching_decisions(connection, station, "would then {} apply") as changes:
        warnings = derive(connection, station)
    if changes:
        remedy = (
            "Take it back with `windkeep undo`, and afterwards enter it again for the channel and "
            "period that it is meant for"
        )
        raise InputError(changes[0], remedy, field="into")
    return tuple(
        text
        for text in warnings
        if f"column {column} ".lower() not in text.lower() or "calibration" in text
    )


def _check_kind(columns: _Columns, column: Channel, given: Mapping[str, Any]) -> None:
    from readers.files import is_kept_unit

    kind = given.get("kind", column.kind)
    if "sensor" in given:
        sensor = columns.named(given["sensor"])
        if (sensor.kind, sensor.statistic) != (kind, "mean"):
            cause = f"{sensor.name!r} is not the mean of what {column.name!r} measures"
            raise InputError(cause, "Name that sensor's mean channel", field="sensor")
    # Values of a known kind were converted; those of another are stored in the file's unit.
    if kind not in ("other", column.kind) and column.unit and not is_kept_unit(kind, column.unit):
        raise InputError(
            f"{column.name!r} was read in {column.unit}, so its values are not those of a {kind}",
            f"Use `windkeep files reread --column '{column.name}={kind}'`, which converts them",
            field="kind",
        )

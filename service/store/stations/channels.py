"""Channels: what the files say of each column, and over that what a person has set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from sqlalchemy import Connection, func, select, update
from sqlalchemy.dialects.postgresql import insert

from service.documents import plain, typed
from service.store.database.tables import channels, files
from wind.channels import Channel


@dataclass(frozen=True)
class Column:
    """A column name that a station knows. `same_as` is the channel that it is a part of."""

    as_read: Channel
    channel: Channel
    same_as: str | None
    in_files: bool


def station_columns(connection: Connection, station: str) -> dict[str, Column]:
    """Return every column that a station's files have or its metadata describe."""
    layouts = select(files.c.channels).where(files.c.station == station).group_by(files.c.channels)
    in_order = connection.scalars(layouts.order_by(func.min(files.c.precedence)))
    in_files = {name: place for place, name in enumerate(dict.fromkeys(chain(*in_order)))}
    query = select(channels).where(channels.c.station == station).order_by(channels.c.id)
    rows = sorted(connection.execute(query), key=lambda row: in_files.get(row.name, len(in_files)))
    return {
        row.name: Column(
            _channel(row.name, row.as_read),
            _channel(row.name, {**row.as_read, **row.as_set}),
            row.same_as,
            row.name in in_files,
        )
        for row in rows
    }


def channel_names(columns: Mapping[str, Column]) -> dict[str, str]:
    """Map each column that the files have to the channel that it feeds."""
    return {name: column.same_as or name for name, column in columns.items() if column.in_files}


def channels_of(columns: Mapping[str, Column]) -> tuple[Channel, ...]:
    """Return the channels that the files feed."""
    names = channel_names(columns)
    found = (columns[name].channel for name in dict.fromkeys(names.values()))
    return tuple(replace(c, sensor=names.get(c.sensor or "", c.sensor)) for c in found)


def station_channels(connection: Connection, station: str) -> tuple[Channel, ...]:
    """Return a station's channels, in the order that they first appeared."""
    return channels_of(station_columns(connection, station))


def record_as_read(connection: Connection, station: str, found: Sequence[Channel]) -> None:
    """Keep what a file says of its columns."""
    rows = [{"station": station, "name": c.name, "as_read": _description(c)} for c in found]
    if rows:
        adding = insert(channels)
        changes = {"as_read": adding.excluded.as_read}
        connection.execute(
            adding.on_conflict_do_update(None, ["station", "name"], set_=changes), rows
        )


def record_as_set(
    connection: Connection, station: str, name: str, changes: Mapping[str, Any]
) -> bool:
    """Keep what a person says of a column, and return whether that is news."""
    connection.execute(insert(channels).values(station=station, name=name).on_conflict_do_nothing())
    this = (channels.c.station == station) & (channels.c.name == name)
    before = connection.execute(select(channels.c.as_set).where(this)).scalar_one()
    after = {**before, **plain(changes)}
    connection.execute(update(channels).where(this), {"as_set": after})
    return bool(after != before)


def record_same_as(connection: Connection, station: str, name: str, channel: str | None) -> None:
    """Make a column, and any that feed it, feed another channel; with None, its own again."""
    feeding = (channels.c.name == name) | (channels.c.same_as == (name if channel else ""))
    changing = update(channels).where(channels.c.station == station, feeding)
    connection.execute(changing.values(same_as=channel))


def _description(channel: Channel) -> dict[str, Any]:
    return {key: value for key, value in plain(channel).items() if key != "name"}


def _channel(name: str, description: Mapping[str, Any]) -> Channel:
    return typed(Channel, {**description, "name": name})

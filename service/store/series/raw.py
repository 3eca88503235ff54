"""A station's raw values."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, func, select

from service.store.database.tables import blocks, files, spans
from service.store.ingest.files import StoredFile, touching
from service.store.series.blocks import ALWAYS, Period, read_frame
from service.store.stations.channels import Feed, station_channels, station_feeds
from wind.channels import Channel
from wind.records import Records, channel_named
from wind.times import epoch_seconds


def read_file_values(
    connection: Connection, file: StoredFile, period: Period = ALWAYS
) -> pd.DataFrame:
    """Return the values that one file gave, whether or not they show."""
    own = read_frame(connection, spans.c.file == file.id, file.channels, period)
    start, end = max(file.first, period.start or file.first), file.shared_until
    if end is None or end <= start:
        return own
    repeated = Period(start, min(end, period.end or end))
    return pd.concat([read_below(connection, file, repeated), own])


def read_below(connection: Connection, file: StoredFile, period: Period) -> pd.DataFrame:
    """Return what the files before one show in its columns."""
    earlier = _owned_by(file.station, period, files.c.precedence < file.precedence)
    return read_frame(connection, earlier, file.channels, period)


def read_others(
    connection: Connection, file: StoredFile, feeds: Sequence[Feed], period: Period
) -> pd.DataFrame:
    """Return what a station's channels would show without one of its files."""
    others = _owned_by(file.station, period, files.c.id != file.id)
    return read_frame(connection, others, feeds, period)


def as_channels(frame: pd.DataFrame, feeds: Sequence[Feed]) -> pd.DataFrame:
    """Return a file's columns as the channels that they feed."""
    seconds = epoch_seconds(frame.index)
    found: dict[str, Any] = {}
    for feed in (feed for feed in feeds if feed.column in frame):
        values = frame[feed.column].to_numpy()
        shows = (seconds >= feed.during[0]) & (seconds < feed.during[1]) & ~np.isnan(values)
        found[feed.channel] = np.where(shows, values, found.get(feed.channel, np.nan))
    return pd.DataFrame(found, frame.index)


def read_columns(
    connection: Connection, station: str, columns: Sequence[str], period: Period
) -> pd.DataFrame:
    """Return a station's values in a period, under the names that its files have."""
    return read_frame(connection, _owned_by(station, period), columns, period)


def read_records(
    connection: Connection,
    station: str,
    period: Period = ALWAYS,
    names: Sequence[str] | None = None,
) -> Records:
    """Return a station's values in a period, for all its channels or the named ones."""
    chosen = station_channels(connection, station)
    if names is not None:
        chosen = tuple(dict.fromkeys(channel_named(chosen, name) for name in names))
    wanted = _feeds_of(connection, station, chosen)
    return Records(read_frame(connection, _owned_by(station, period), wanted, period), chosen)


def last_speed_at(connection: Connection, station: str, until: datetime) -> datetime | None:
    """Return the last stamp, up to `until`, at which any of a station's cups has a value."""
    cups = [c for c in station_channels(connection, station) if c.kind == "speed"]
    feeds = _feeds_of(connection, station, cups)
    names = {feed.column for feed in feeds}
    # A column without a value in a span has no block there.
    with_speeds = select(func.max(spans.c.first)).join(blocks, blocks.c.span == spans.c.id)
    start = connection.scalar(
        with_speeds.where(_owned_by(station), blocks.c.name.in_(names), spans.c.first <= until)
    )
    if start is None:
        return None
    period = Period(pd.Timestamp(start), pd.Timestamp(until) + pd.Timedelta(seconds=1))
    stamps = read_frame(connection, _owned_by(station), feeds, period).dropna(how="all").index
    last: datetime | None = stamps[-1].to_pydatetime() if len(stamps) else None
    return last


def _feeds_of(connection: Connection, station: str, channels: Sequence[Channel]) -> list[Feed]:
    places = {channel.name: place for place, channel in enumerate(channels)}
    feeds = (feed for feed in station_feeds(connection, station) if feed.channel in places)
    return sorted(feeds, key=lambda feed: places[feed.channel])


def _owned_by(
    station: str, period: Period = ALWAYS, *which: ColumnElement[bool]
) -> ColumnElement[bool]:
    return spans.c.file.in_(select(files.c.id).where(touching(station, period), *which))

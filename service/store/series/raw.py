"""A station's raw values."""

from collections.abc import Sequence
from datetime import datetime

import pandas as pd
from sqlalchemy import ColumnElement, Connection, func, select

from service.store.database.tables import blocks, files, spans
from service.store.series.blocks import ALWAYS, Period, read_frame
from service.store.stations.channels import channel_names, channels_of, station_columns
from wind.records import Records, channel_named


def read_file_values(
    connection: Connection, file: int, names: Sequence[str], period: Period = ALWAYS
) -> pd.DataFrame:
    """Return the values that one file gave, whether or not they show."""
    return read_frame(connection, spans.c.file == file, {name: name for name in names}, period)


def read_records(
    connection: Connection,
    station: str,
    period: Period = ALWAYS,
    names: Sequence[str] | None = None,
) -> Records:
    """Return a station's values in a period, for all its channels or the named ones."""
    columns = station_columns(connection, station)
    chosen = channels_of(columns)
    if names is not None:
        chosen = tuple(channel_named(chosen, name) for name in dict.fromkeys(names))
    feeds = channel_names(columns)
    wanted = {column: c.name for c in chosen for column in feeds if feeds[column] == c.name}
    return Records(read_frame(connection, _owned_by(station), wanted, period), chosen)


def has_values(
    connection: Connection, station: str, columns: Sequence[str], period: Period
) -> bool:
    """Return whether any of some columns, as the files name them, has a value in a period."""
    frame = read_frame(connection, _owned_by(station), {name: name for name in columns}, period)
    return bool(frame.notna().to_numpy().any())


def last_speed_at(connection: Connection, station: str, until: datetime) -> datetime | None:
    """Return the last stamp, up to `until`, at which any of a station's cups has a value."""
    columns = station_columns(connection, station)
    cups = {c.name for c in channels_of(columns) if c.kind == "speed"}
    names = {name: name for name, channel in channel_names(columns).items() if channel in cups}
    # A column without a value in a span has no block there.
    with_speeds = select(func.max(spans.c.first)).join(blocks, blocks.c.span == spans.c.id)
    start = connection.scalar(
        with_speeds.where(_owned_by(station), blocks.c.name.in_(names), spans.c.first <= until)
    )
    if start is None:
        return None
    period = Period(pd.Timestamp(start), pd.Timestamp(until) + pd.Timedelta(seconds=1))
    stamps = read_frame(connection, _owned_by(station), names, period).dropna(how="all").index
    last: datetime | None = stamps[-1].to_pydatetime() if len(stamps) else None
    return last


def _owned_by(station: str) -> ColumnElement[bool]:
    return spans.c.file.in_(select(files.c.id).where(files.c.station == station))

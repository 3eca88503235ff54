"""Values as arrays. A span holds the stamps of a stretch, and a block one column's values in it.

A span is at most a month of records finer than hourly, or else a year. It belongs to one file or
one series. Spans may overlap: on reading, the later file's values show.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, delete, func, select

from service.store.database import binary_copy as binary_copy
from service.store.database.tables import blocks, files, spans
from service.store.stations.channels import Feed
from wind.arrays import Floats, Ints
from wind.errors import InputError
from wind.intervals import ALL_TIME, Interval, interval_of
from wind.records import rows_between
from wind.times import HOUR_S, epoch_seconds, time_index, usual_step

_MOST_SMALL_SPANS = 48
_SPAN_COLUMNS = ("id", "file", "series", "first", "last", "rows", "step_s", "offsets_s")


@dataclass(frozen=True)
class Period:
    """From `start` up to, but not including, `end`. None is an open end."""

    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Period":
        """Return the period that just holds a frame's rows."""
        return cls(frame.index[0], frame.index[-1] + pd.Timedelta(seconds=1))

    @property
    def interval(self) -> Interval:
        """The period in seconds since 1970."""
        return interval_of(self.start, self.end)

    def require_order(self) -> None:
        """Refuse a period that a person gave backwards, or empty."""
        if self.start and self.end and self.end <= self.start:
            raise InputError("The period ends before it starts", "Swap the two", field="end")


ALWAYS = Period()


def write_frame(
    connection: Connection, frame: pd.DataFrame, *, file: int = 0, series: int = 0
) -> None:
    """Store a frame's rows as new spans of a file or of a series."""
    if not len(frame):
        return
    seconds = epoch_seconds(frame.index)
    pieces = _pieces(seconds)
    next_id = func.nextval(func.pg_get_serial_sequence(spans.fullname, "id"))
    numbers = select(next_id).select_from(func.generate_series(1, len(pieces)))
    ids = [binary_copy.int8(number) for number in sorted(connection.scalars(numbers))]
    owners = [binary_copy.int8(owner) if owner else None for owner in (file, series)]
    rows = ((i, *owners, *_stamps(seconds[piece])) for i, piece in zip(ids, pieces, strict=True))
    binary_copy.copy_in(connection, spans, _SPAN_COLUMNS, rows)
    columns = {str(name).encode(): np.asarray(frame[name], dtype=np.float64) for name in frame}
    binary_copy.copy_in(
        connection, blocks, ("span", "name", "numbers"), _blocks(ids, pieces, columns)
    )


def read_frame(
    connection: Connection,
    owned: ColumnElement[bool],
    columns: Iterable[str | Feed],
    period: Period = ALWAYS,
) -> pd.DataFrame:
    """Return the rows of the spans that are `owned`.

    Each of `columns` is a block's name, or a feed from one to a column of the frame. Where several
    feed one column, the later wins within a span.
    """
    feeds = [Feed(each, each) if isinstance(each, str) else each for each in columns]
    chosen = owned & overlapping(period)
    stamps = _read_stamps(connection, chosen)
    seconds, rows = _merged_stamps(stamps)
    names = {name: at for at, name in enumerate(dict.fromkeys(feed.channel for feed in feeds))}
    values = np.full((len(names), len(seconds)), np.nan)
    ranks: dict[str, list[int]] = {}
    for rank, feed in enumerate(feeds):
        ranks.setdefault(feed.column, []).append(rank)
    order = {span: place for place, span in enumerate(stamps)}
    query = select(blocks).join(spans, spans.c.id == blocks.c.span)
    found = binary_copy.copy_out(connection, query.where(chosen, blocks.c.name.in_(list(ranks))))
    read = [
        (binary_copy.read_int(span), rank, data)
        for span, name, data in found
        for rank in ranks[bytes(name).decode()]
    ]
    overlaid = len(names) < len(feeds) or sum(map(len, stamps.values())) > len(seconds)
    for span, rank, data in sorted(read, key=lambda block: (order[block[0]], block[1])):
        numbers, feed = binary_copy.read_array(data, ">f8"), feeds[rank]
        if feed.during != ALL_TIME:
            inside = (stamps[span] >= feed.during[0]) & (stamps[span] < feed.during[1])
            numbers = np.where(inside, numbers, np.nan)
        if overlaid:
            numbers = np.where(np.isnan(numbers), values[names[feed.channel], rows[span]], numbers)
        values[names[feed.channel], rows[span]] = numbers
    frame = pd.DataFrame(values.T, time_index(seconds), list(names), copy=False)
    return rows_between(frame, period.start, period.end)


def join_small_spans(connection: Connection, file: int, names: Sequence[str]) -> None:
    """Join the spans that a growing file has added to its last month, once they are many."""
    own = spans.c.file == file
    month = select(func.date_trunc("month", func.max(spans.c.last), "UTC")).where(own)
    recent = own & (spans.c.first >= connection.scalar(month))
    if connection.execute(select(func.count()).where(recent)).scalar_one() > _MOST_SMALL_SPANS:
        frame = read_frame(connection, recent, names)
        connection.execute(delete(spans).where(recent))
        write_frame(connection, frame, file=file)


def overlapping(period: Period) -> ColumnElement[bool]:
    """Select the spans that have stamps in or around a period."""
    after = spans.c.last >= ("-infinity" if period.start is None else period.start)
    return after & (spans.c.first < ("infinity" if period.end is None else period.end))


def _pieces(seconds: Ints) -> list[slice]:
    unit: Literal["M", "Y"] = "M" if usual_step(seconds) < HOUR_S else "Y"
    first, last = seconds[[0, -1]].astype("datetime64[s]").astype(f"datetime64[{unit}]")
    one = np.timedelta64(1, unit)
    starts = np.arange(first, last + 2 * one, one).astype("datetime64[s]").astype(np.int64)
    return [slice(a, b) for a, b in pairwise(np.unique(np.searchsorted(seconds, starts)))]


def _stamps(seconds: Ints) -> tuple[binary_copy.Field, ...]:
    ends = binary_copy.timestamptz(seconds[0]), binary_copy.timestamptz(seconds[-1])
    spacings = np.diff(seconds) if len(seconds) > 1 else np.zeros(1, dtype=np.int64)
    if (spacings == spacings[0]).all():
        return *ends, binary_copy.int4(len(seconds)), binary_copy.int4(spacings[0]), None
    return (
        *ends,
        binary_copy.int4(len(seconds)),
        None,
        binary_copy.array(seconds - seconds[0], ">i4"),
    )


def _blocks(
    ids: list[bytes], pieces: list[slice], columns: dict[bytes, Floats]
) -> Iterator[tuple[bytes, ...]]:
    for span, piece in zip(ids, pieces, strict=True):
        for name, values in columns.items():
            if not np.isnan(values[piece]).all():
                yield span, name, binary_copy.array(values[piece], ">f8")


def _read_stamps(connection: Connection, chosen: ColumnElement[bool]) -> dict[int, Ints]:
    """Return each span's stamps, the spans that are to show coming last."""
    query = select(*spans.c["id", "first", "rows", "step_s", "offsets_s"]).where(chosen)
    query = query.outerjoin(files, files.c.id == spans.c.file)
    stamps = {}
    for span, first, rows, step, offsets in binary_copy.copy_out(
        connection, query.order_by(files.c.precedence, spans.c.id)
    ):
        if offsets:
            since_first = binary_copy.read_array(offsets, ">i4").astype(np.int64)
        else:
            since_first = np.arange(binary_copy.read_int(rows)) * binary_copy.read_int(step)
        stamps[binary_copy.read_int(span)] = binary_copy.read_seconds(first) + since_first
    return stamps


def _merged_stamps(stamps: dict[int, Ints]) -> tuple[Ints, dict[int, Any]]:
    """Return all the stamps once each, and where each span's lie among them."""
    joined = np.sort(np.concatenate([np.empty(0, np.int64), *stamps.values()]), kind="stable")
    seconds = joined[np.diff(joined, prepend=joined[:1] - 1) > 0]
    rows: dict[int, Any] = {}
    for span, own in stamps.items():
        first, last = np.searchsorted(seconds, own[[0, -1]])
        unbroken = last - first + 1 == len(own)
        rows[span] = slice(first, last + 1) if unbroken else np.searchsorted(seconds, own)
    return seconds, rows

"""Which values a decision is about, when columns and channels are not one to one.

A person decides on the values that a channel shows. If those are later found to be another
sensor's, the decision goes with them. Values that arrive afterwards come under it by their channel.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from service.store.ingest.files import FileTotals, file_totals
from service.store.series.blocks import ALWAYS, Period
from service.store.stations.channels import Feed, station_feeds
from wind.intervals import (
    ALL_TIME,
    Interval,
    difference,
    intersection,
    interval_of,
    moments_of,
    union,
)


@dataclass(frozen=True)
class Scope:
    """What a decision's channels showed when it was made: periods of columns, within `seen`."""

    columns: tuple[tuple[str, str, Period], ...]
    seen: Period


def scope_of(
    connection: Connection, station: str, channels: Sequence[str], period: Period
) -> Scope:
    """Return the scope of a decision that is being made."""
    totals = file_totals(connection, station).get(station, FileTotals())
    first, last = interval_of(totals.first, totals.last)
    columns = (
        (feed.channel, feed.column, Period(*moments_of(during)))
        for feed in station_feeds(connection, station)
        if feed.channel in channels
        for during in intersection([feed.during], [period.interval])
    )
    return Scope(tuple(columns), Period(*moments_of((first, last + 1))))


def parts_of(
    channels: Sequence[str], period: Period, scope: Scope | None, feeds: Sequence[Feed]
) -> dict[Period, tuple[str, ...]]:
    """Return the periods that a decision covers now, each with its channels.

    A decision from before revision 0005 has no scope, and names columns.
    """
    scope = scope or Scope(tuple((name, name, period) for name in channels), ALWAYS)
    seen = scope.seen.interval
    by_column, by_channel = defaultdict(list), defaultdict(list)
    for feed in feeds:
        by_column[feed.column].append(feed)
        by_channel[feed.channel].append(feed)
    covered: dict[str, list[Interval]] = defaultdict(list)
    for name in channels:
        own = {column for channel, column, _ in scope.columns if channel == name}
        for feed in by_channel[name]:
            # A column that also feeds another channel was rewired, and is not this one renamed.
            if feed.column in own or all(f.channel == name for f in by_column[feed.column]):
                covered[name].append(feed.during)
        heir = by_column[name][-1].channel if by_column[name] and not by_channel[name] else name
        if by_channel[heir]:
            covered[heir] += difference([ALL_TIME], [seen])
        elif not any(by_column[column] for column in own):
            # Its files are gone. The decision stays on show, for when they come back.
            covered[name].append(ALL_TIME)
    for _, column, then in scope.columns:
        for feed in by_column[column]:
            covered[feed.channel] += intersection(
                intersection([feed.during], [then.interval]), [seen]
            )
    parts: dict[Period, tuple[str, ...]] = defaultdict(tuple)
    for name, intervals in covered.items():
        for during in intersection(union(intervals), [period.interval]):
            parts[Period(*moments_of(during))] += (name,)
    return parts

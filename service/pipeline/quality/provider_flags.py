"""A provider's flags are on its file's values, so they hold only where those values show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from service.store.ingest.files import files_above, files_numbered
from service.store.quality.flags import carried_flags, replace_providers
from service.store.series.blocks import Period
from service.store.series.raw import as_channels, read_file_values
from service.store.stations.channels import Feed
from wind.arrays import Ints, runs
from wind.flags import Flag
from wind.intervals import Interval, hull, intersection, interval_of, moments_of, union
from wind.times import epoch_seconds, timestamp

_NO_STAMPS = np.empty(0, np.int64)


def derive_provider_flags(
    connection: Connection, station: str, feeds: Sequence[Feed], changed: Period
) -> None:
    """Store anew the flags of the files that have rows in a period."""
    carried = carried_flags(connection, station, changed)
    if not carried:
        return
    columns = [Feed(name, name) for name in {feed.column for feed in feeds}]
    found = {file: list(rerouted(flags, columns, feeds)) for file, flags in carried.items()}
    flagged = files_numbered(connection, list(carried))
    period = Period(*moments_of(hull([file.period.interval for file in flagged])))
    files = [flagged[0], *files_above(connection, station, flagged[0].precedence, period)]
    later: dict[str, Ints] = defaultdict(lambda: _NO_STAMPS)
    for file in reversed(files) if len(files) > 1 else ():
        frame = as_channels(read_file_values(connection, file, period), feeds)
        own = {name: epoch_seconds(frame[name].dropna().index) for name in frame}
        if file.id in found:
            shown = (_shown(f, own[f.channel], later[f.channel]) for f in found[file.id])
            found[file.id] = [part for parts in shown for part in parts]
        later |= {name: np.union1d(later[name], stamps) for name, stamps in own.items()}
    replace_providers(connection, station, found)


def rerouted(flags: Iterable[Flag], before: Sequence[Feed], now: Sequence[Feed]) -> Iterator[Flag]:
    """Move flags to the channels that their columns feed now."""
    feeding = defaultdict(list)
    for feed in now:
        feeding[feed.column].append(feed)
    moves: dict[str, dict[str, list[Interval]]] = defaultdict(lambda: defaultdict(list))
    for old in before:
        for new in feeding[old.column]:
            moves[old.channel][new.channel] += intersection([old.during], [new.during])
    for flag in flags:
        for channel, intervals in moves[flag.channel].items():
            for start, end in intersection(union(intervals), [interval_of(flag.start, flag.end)]):
                yield replace(flag, channel=channel, start=timestamp(start), end=timestamp(end))


def _shown(flag: Flag, own: Ints, later: Ints) -> list[Flag]:
    """Return the parts of a flag that lie on its file's stamps, and on no later file's."""
    ends = np.array([flag.start.timestamp(), flag.end.timestamp()], np.int64)
    own, later = (stamps[slice(*stamps.searchsorted(ends))] for stamps in (own, later))
    if not len(later):
        return [flag]
    stamps = np.union1d(own, later)
    edges = np.append(stamps, ends[1])
    starts, stops = runs(~np.isin(stamps, later))
    parts = zip(edges[starts], edges[stops], strict=True)
    return [replace(flag, start=timestamp(start), end=timestamp(end)) for start, end in parts]

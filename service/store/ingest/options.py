"""The reading options that a station remembers. They follow from its files and its metadata.

Each is placed in one sequence: a file's with its precedence, and options that were given later, for
the file or for the station, with a number of their own. The latest holds.
"""

from collections.abc import Iterable
from functools import reduce

from sqlalchemy import Connection, func, select, update

from readers.options import ReadOptions
from service.documents import plain, typed
from service.store.database.tables import files, stations
from service.store.ingest.files import StoredFile, next_precedences

_Placed = tuple[int, ReadOptions]


def remembered_options(connection: Connection, station: str) -> ReadOptions:
    """Return the options for a station's next file, where that is silent."""
    if not station.isprintable():
        return ReadOptions()
    own = files.c.station == station
    latest = select(func.max(files.c.precedence)).where(own).scalar_subquery()
    query = select(*files.c["precedence", "options", "fallback"]).where(own)
    placed = _stated(connection, station)
    for place, options, fallback in connection.execute(query.where(files.c.precedence == latest)):
        placed.append((place, typed(ReadOptions, options).over(typed(ReadOptions, fallback))))
    later = select(*files.c["later_options_at", "later_options"]).where(own)
    for place, options in connection.execute(later.where(files.c.later_options_at > latest)):
        placed.append((place, typed(ReadOptions, options)))
    return _latest(placed)


def fallback_now(connection: Connection, file: StoredFile) -> ReadOptions:
    """Return what fills in when a stored file is read again.

    What has since been stated of its station reaches back to it. Options that were given for a
    later file, which may be another logger's, do not.
    """
    since = (pair for pair in _stated(connection, file.station) if pair[0] > file.precedence)
    return _latest([(0, file.fallback), *since])


def state_options(connection: Connection, station: str, options: ReadOptions) -> None:
    """Keep the options that a person or metadata state of the station itself."""
    stored = connection.scalar(select(stations.c.stated_options).filter_by(id=station))
    [place] = next_precedences(connection, 1)
    merged = plain(options.over(_latest(_stated(connection, station))))
    stored |= {name: [place, merged[name]] for name, value in vars(options).items() if value}
    connection.execute(update(stations).filter_by(id=station), {"stated_options": stored})


def note_later_options(connection: Connection, file: int, options: ReadOptions) -> None:
    """Keep the options that were given for a file that the station already had."""
    stored = connection.scalar(select(files.c.later_options).filter_by(id=file))
    given = {"later_options": options.over(typed(ReadOptions, stored or {}))}
    [place] = next_precedences(connection, 1)
    connection.execute(update(files).filter_by(id=file), {**given, "later_options_at": place})


def _stated(connection: Connection, station: str) -> list[_Placed]:
    stored = connection.scalar(select(stations.c.stated_options).filter_by(id=station)) or {}
    return [(place, typed(ReadOptions, {name: value})) for name, (place, value) in stored.items()]


def _latest(placed: Iterable[_Placed]) -> ReadOptions:
    ordered = sorted(placed, key=lambda pair: pair[0])
    return reduce(lambda below, pair: pair[1].over(below), ordered, ReadOptions())

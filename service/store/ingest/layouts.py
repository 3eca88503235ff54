"""What each file says of its station, columns and clock, and when its columns have values."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import BigInteger, Connection, cast, delete, exists, func, insert, select

from service.documents import plain, typed
from service.store.database.tables import files, layouts
from wind.channels import Channel
from wind.intervals import Interval
from wind.stations import Station

# For the columns whose values do not span their file: their interval, or None if they have none.
Extents = Mapping[str, Interval | None]


@dataclass(frozen=True)
class Layout:
    """What a file says. A store from before revision 0005 did not keep the clock."""

    station: Station
    columns: tuple[Channel, ...]
    timezone: str | None = None
    stamp: str | None = None


@dataclass(frozen=True)
class Delivery:
    """Files of one layout and time step, delivered one after another, that cover an interval."""

    layout: Layout
    step_s: int | None
    during: Interval
    extents: Extents


def keep_layout(connection: Connection, station: str, layout: Layout) -> int:
    """Return the number of a layout, which is stored if the station does not have it."""
    row = {"station": station, "description": plain(layout)}
    known = connection.scalar(select(layouts.c.id).filter_by(**row).limit(1))
    number: int = known or connection.scalar(insert(layouts).values(row).returning(layouts.c.id))
    return number


def get_layout(connection: Connection, number: int) -> Layout:
    """Return the layout with that number."""
    return typed(Layout, connection.scalar(select(layouts.c.description).filter_by(id=number)))


def other_layouts(connection: Connection, station: str, file: int | None) -> list[Layout]:
    """Return the layouts of a station's files, but for one file."""
    used = exists().where(files.c.layout == layouts.c.id, files.c.id != (file or 0))
    query = (
        select(layouts.c.description).filter_by(station=station).where(used).order_by(layouts.c.id)
    )
    return [typed(Layout, stored) for stored in connection.scalars(query)]


def drop_unused_layouts(connection: Connection, station: str) -> None:
    """Delete the layouts that none of a station's files has."""
    unused = ~exists().where(files.c.layout == layouts.c.id)
    connection.execute(delete(layouts).where(layouts.c.station == station, unused))


def deliveries(connection: Connection, station: str) -> list[Delivery]:
    """Return a station's files, the one that shows last. Years of daily files make one entry."""
    stored = connection.execute(select(layouts).where(layouts.c.station == station))
    known = {row.id: typed(Layout, row.description) for row in stored}
    ends = (cast(func.extract("epoch", end), BigInteger) for end in files.c["first", "last"])
    query = select(*files.c["layout", "step_s", "extents"], *ends).filter_by(station=station)
    found: list[Delivery] = []
    for number, step_s, extents, first, last in connection.execute(query.order_by("precedence")):
        extents = {name: ends and tuple(ends) for name, ends in (extents or {}).items()}
        if found and _continues(found[-1], known[number], step_s, first, extents):
            start, end = found.pop().during
            first, last = start, max(end - 1, last)
        found.append(Delivery(known[number], step_s, (first, last + 1), extents))
    return found


def _continues(
    before: Delivery, layout: Layout, step_s: int | None, first: int, extents: Extents
) -> bool:
    alike = before.layout is layout and before.step_s == step_s and before.extents == extents
    start, end = before.during
    return alike and not any(extents.values()) and start <= first < end + (step_s or 0)

"""What each file says of its station, columns and clock, and when its columns have values."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Connection, delete, exists, insert, select, text

from service.documents import plain, typed
from service.store.database.tables import files, layouts
from wind.channels import Channel
from wind.intervals import Interval
from wind.stations import Station

# For the columns whose values do not span their file: their interval, or None if they have none.
Extents = Mapping[str, Interval | None]

# A file continues the one before it if they are alike, it follows with no gap, and each of their
# columns has values throughout or not at all.
_RUNS = text("""
WITH own AS (
    SELECT precedence, layout, step_s, extents::jsonb,
           extract(epoch FROM first)::bigint AS first, extract(epoch FROM last)::bigint AS last
    FROM windkeep.files WHERE station = :station
), marked AS (
    SELECT *, layout = lag(layout) OVER w
          AND step_s IS NOT DISTINCT FROM lag(step_s) OVER w
          AND extents IS NOT DISTINCT FROM lag(extents) OVER w
          AND coalesce(jsonb_strip_nulls(extents), '{}') = '{}'
          AND first BETWEEN lag(first) OVER w AND lag(last) OVER w + coalesce(step_s, 0) AS goes_on
    FROM own WINDOW w AS (ORDER BY precedence)
), numbered AS (
    SELECT *, count(*) FILTER (WHERE goes_on IS NOT TRUE) OVER (ORDER BY precedence) AS run
    FROM marked
)
SELECT layout, step_s, extents, min(first), max(last)
FROM numbered GROUP BY run, layout, step_s, extents ORDER BY run
""")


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
    return [
        Delivery(known[number], step_s, (first, last + 1), _extents(extents))
        for number, step_s, extents, first, last in connection.execute(_RUNS, {"station": station})
    ]


def _extents(stored: dict[str, list[int] | None] | None) -> Extents:
    return {name: (ends[0], ends[1]) if ends else None for name, ends in (stored or {}).items()}

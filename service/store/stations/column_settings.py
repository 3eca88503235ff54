"""What people and metadata say of a station's columns. It holds over what the files say."""

from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select

from service.documents import typed
from service.store.database.tables import column_settings
from wind.channels import Kind, Mounting, Statistic


@dataclass(frozen=True)
class Statement:
    """Facts about a column for a period. The next import replaces those that were `imported`."""

    mounting: Mounting
    imported: bool = False


@dataclass(frozen=True)
class ColumnSettings:
    """Of two `statements`, the later holds.

    `same_as` is the column that a person joined this one to. `separate` says that a person wants
    it to continue no other.
    """

    kind: Kind | None = None
    statistic: Statistic | None = None
    sensor: str | None = None
    statements: tuple[Statement, ...] = ()
    same_as: str | None = None
    separate: bool = False


def settings_of_columns(connection: Connection, station: str) -> dict[str, ColumnSettings]:
    """Return the settings of each column that has any."""
    query = select(column_settings).where(column_settings.c.station == station)
    return {row.name: typed(ColumnSettings, row.settings) for row in connection.execute(query)}


def save_column_settings(
    connection: Connection, station: str, name: str, settings: ColumnSettings | None
) -> None:
    """Store a column's settings in place of its last. None forgets them."""
    this = (column_settings.c.station == station) & (column_settings.c.name == name)
    connection.execute(delete(column_settings).where(this))
    if settings is not None:
        row = {"station": station, "name": name, "settings": settings}
        connection.execute(insert(column_settings), row)

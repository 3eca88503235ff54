"""What a format knows of its columns, in a form short enough for a table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from readers.columns import vocabulary
from readers.columns.words import bare_words
from readers.tables.table import Column, Table
from wind.channels import Kind, Statistic


@dataclass(frozen=True)
class Spec:
    """A column's meaning. `sensor` names the column of its mean; `missing` are its own codes."""

    kind: Kind
    unit: str | None = None
    statistic: Statistic = "mean"
    sensor: str | None = None
    height_m: float | None = None
    missing: tuple[float, ...] = ()
    scale: float = 1.0

    def on(self, column: Column) -> Column:
        """Return the column with this meaning."""
        return replace(column, **vars(self))


OTHER = Spec("other")


def specified(table: Table, specs: Mapping[str, Spec | None], rest: Spec | None = OTHER) -> Table:
    """Give columns their meanings by name, in any case, and all others that of `rest`.

    None leaves a column out. Those that say where or when a record was made stay as they are.
    """
    by_name = {_key(name): spec for name, spec in specs.items()}
    timing = table.stamp_columns().roles.values()

    def described(at: int, column: Column) -> Column | None:
        if at in timing or vocabulary.station_field(bare_words(column.name)):
            return column
        spec = by_name.get(_key(column.name), rest)
        return spec.on(column) if spec else None

    columns = (described(at, column) for at, column in enumerate(table.columns))
    return replace(table, columns=tuple(filter(None, columns)))


def _key(name: str) -> str:
    return name.lower().replace(" ", "_")

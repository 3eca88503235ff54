"""The Korea Meteorological Administration's data portal."""

from readers.tables.table import Table


def kma(table: Table) -> Table:
    """The clock is Korean Standard Time. Directions are headed `16 points`, and are in degrees."""
    return table.usually(timezone="+09:00")

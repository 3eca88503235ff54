"""The California Irrigation Management Information System."""

from readers.tables.table import Table


def cimis(table: Table) -> Table:
    """Hours run from 0100 to 2400, and so end at their stamps. Dates are month first."""
    return table.usually(stamp="end", date_order="mdy")

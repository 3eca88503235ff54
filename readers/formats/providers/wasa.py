"""The masts of the Wind Atlas for South Africa."""

from readers.tables.table import Table


def wasa(table: Table) -> Table:
    """Names give the height, as in `WS_62_mean`; the values are calibrated to m/s and degrees."""
    return table.stating(unit="m/s").at_station(type="mast")

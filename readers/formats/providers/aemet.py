"""The daily values of the Spanish weather service, AEMET."""

from readers.formats.column_specs import Spec, specified
from readers.tables.table import Table

_COLUMNS = {
    "velmedia": Spec("speed", "m/s"),
    "racha": Spec("speed", "m/s", "max"),
    "dir": Spec("direction", "10s deg", "max", missing=(88, 99)),
    "tmed": Spec("temperature", "°C"),
}


def daily(table: Table) -> Table:
    """`dir` is the direction of the day's highest gust, in tens of degrees."""
    return specified(table, _COLUMNS, rest=None)

"""The weather archives of rp5.ru, whose columns have the symbols of the SYNOP code."""

from readers.formats.column_specs import Spec, specified
from readers.tables.table import Table

_COLUMNS = {
    "Ff": Spec("speed", "m/s"),
    "ff10": Spec("speed", "m/s", "max"),
    "DD": Spec("direction"),
    "T": Spec("temperature", "°C"),
    "Po": Spec("pressure", "mmHg"),
    "P0": Spec("pressure", "mmHg"),
    "U": Spec("humidity", "%"),
}


def rp5(table: Table) -> Table:
    """Directions are sentences, and the clock is the local one."""
    return specified(table, _COLUMNS, rest=None).usually(date_order="dmy")

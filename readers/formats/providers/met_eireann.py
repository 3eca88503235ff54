"""The Irish weather service, Met Éireann."""

from dataclasses import replace

from readers.formats.column_specs import Spec, specified
from readers.tables.table import Quality, QualityMeanings, Table

_IRISH = {
    "wdsp": Spec("speed", "knots"),
    "wddir": Spec("direction", "°"),
    "hg": Spec("speed", "knots", "max"),
    "temp": Spec("temperature", "°C"),
    "rhum": Spec("humidity", "%"),
    "ind": None,
}
_CODES: QualityMeanings = {
    "3": ("bad", "defective"),
    "4": ("bad", "defective"),
    "5": ("suspect", "partially defective"),
    "6": ("suspect", "partially defective"),
    "111": ("suspect", "investigation required"),
}


def hourly(table: Table) -> Table:
    """Speeds are in knots. The column before a wind's, named `ind`, holds its indicator."""
    columns = list(table.columns)
    for at, (before, column) in enumerate(zip(table.columns, table.columns[1:], strict=False), 1):
        if before.name == "ind" and column.name in ("wdsp", "wddir"):
            columns[at] = replace(column, quality=Quality("Met Éireann", before.text, _CODES))
    return specified(replace(table, columns=tuple(columns)), _IRISH).stating(timezone="UTC")

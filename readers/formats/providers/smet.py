"""SMET, the text format of the Swiss snow and avalanche institute and of Alpine networks."""

from dataclasses import replace

from readers.columns.numerals import number
from readers.formats.column_specs import Spec, specified
from readers.tables.legend import with_legend
from readers.tables.preamble import value_of
from readers.tables.table import Column, Table

_COLUMNS = {
    "VW": Spec("speed", "m/s"),
    "VW_MAX": Spec("speed", "m/s", "max", "VW"),
    "DW": Spec("direction", "°"),
    "TA": Spec("temperature"),
    "P": Spec("pressure"),
}


def smet(table: Table) -> Table:
    """Values are in SI units, once they are multiplied as the header says."""
    factors = (value_of(table.above, "units multiplier") or "").split()

    def scaled(column: Column) -> Column:
        factor = number(factors[column.number - 1]) if column.number <= len(factors) else None
        if column.kind not in ("speed", "direction"):
            return column
        return replace(column, scale=factor or 1.0, below=())

    return with_legend(specified(table, _COLUMNS)).each_column(scaled)

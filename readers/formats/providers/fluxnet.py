"""The flux towers of FLUXNET, AmeriFlux and ICOS."""

import re

from readers.columns.numerals import numerals
from readers.columns.words import words
from readers.formats.column_specs import Spec
from readers.tables.table import Column, Table

# `_F` marks a series whose gaps were filled, and `_1_2_1` a sensor's place.
_NAME = re.compile(r"(WS|WS_MAX|WD|TA|PA|RH)(_F|_PI)*((?:_\d+){3})?")
_VARIABLES = {
    "WS": Spec("speed", "m/s"),
    "WS_MAX": Spec("speed", "m/s", "max"),
    "WD": Spec("direction", "°"),
    "TA": Spec("temperature", "°C"),
    "PA": Spec("pressure", "kPa"),
    "RH": Spec("humidity", "%"),
}


def fluxnet(table: Table) -> Table:
    """The clock is local standard time. A measured wind outranks a filled one."""
    cup = table.column("WS")
    is_measured = cup is not None and bool((numerals(cup.cells).values >= 0).any())

    def described(column: Column) -> Column | None:
        if not (name := _NAME.fullmatch(column.name.upper())):
            return column if words(column.name) == "timestamp start" else None
        repeated = name[1] == "WS" and name[2] and is_measured
        return None if repeated else _VARIABLES[name[1]].on(column)

    return table.each_column(described).with_facts(standard_time=True)

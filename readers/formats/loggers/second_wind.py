"""Second Wind's Nomad 2: names such as `C1-Top(m/s) @ 80m-10 min  Average`."""

import re
from dataclasses import replace

import numpy as np

from readers.columns.names import meaning_of
from readers.columns.numerals import numerals
from readers.columns.units import unit_of
from readers.tables.table import Column, Table
from wind.channels import Statistic
from wind.wording import counted

_NAME = re.compile(
    r"(?P<sensor>.*\((?P<unit>[^()]*)\).*?)-\s*\d+\s+(?:min|hour|sec)\w*\s*(?P<what>.*)"
)
# The last name may be cut short, so these are beginnings.
_STATISTICS: dict[str, Statistic] = {
    "a": "mean",
    "sa": "mean",
    "st": "sd",
    "ma": "max",
    "mi": "min",
}


def nomad(table: Table) -> Table:
    """The export has no blanks: a record that the logger lost is a row of zeros."""
    table = table.each_column(_described).at_station(type="mast")
    measured = [numerals(c.cells).values != 0 for c in table.columns if c.kind]
    if not measured:
        return table
    stored = np.any(measured, axis=0)
    if lost := int((~stored).sum()):
        warning = f"{counted(lost, 'row')} of zeros, which stand for lost records, were left out."
        table = table.rows(np.flatnonzero(stored)).warning(warning)
    # So is a channel that was set up and never logged.
    return table.each_column(lambda c: c if not c.kind or numerals(c.cells).values.any() else None)


def _described(column: Column) -> Column:
    name = _NAME.fullmatch(column.name)
    if not name:
        return column
    what = name["what"].lower().removeprefix("vec").strip()
    statistic = next((s for start, s in _STATISTICS.items() if what.startswith(start)), None)
    vector = name["what"].lower().startswith("vec")
    unit, meaning = unit_of(name["unit"]), meaning_of(name["sensor"])
    kind = meaning.kind if unit else "direction" if vector else None
    return replace(
        column,
        kind=kind if kind and statistic else "other",
        statistic=statistic or "mean",
        unit=name["unit"],
        height_m=meaning.height_m,
        boom_deg=meaning.boom_deg,
    )

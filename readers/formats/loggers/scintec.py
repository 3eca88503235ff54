"""Scintec's sodars: for each time, a line with the stamp and then a row for each height."""

import re
from dataclasses import replace

import numpy as np

from readers.columns.numerals import number
from readers.errors import NoTableError
from readers.formats.column_specs import Spec
from readers.tables.table import Column, FileFacts, Table, text_cells
from readers.unpack.text import Text

_STAMP = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d) \d\d:\d\d:\d\d\s*")
_VARIABLES = {
    "speed": Spec("speed"),
    "dir": Spec("direction"),
    "sigSpeed": Spec("speed", statistic="sd"),
    "W": Spec("other"),
    "sigW": Spec("other"),
}


def find_profiles(text: Text, facts: FileFacts) -> list[Table]:
    """The header defines each variable as `label # symbol # unit # type # 0 # missing value`."""
    above: list[str] = []
    names: list[str] = []
    rows: dict[int, list[str]] = {}
    broken, stamp = [], ""
    for index, line in text.filled(0):
        if opening := _STAMP.fullmatch(line):
            stamp = opening[1]
        elif not stamp:
            above.append(line)
        elif line.startswith("#"):
            names = names or line[1:].split()
        elif len(cells := line.split()) == len(names):
            rows[index + 1] = [stamp, *cells]
        else:
            broken.append((index + 1, f"{len(cells)} cells, not {len(names)}"))
    if not rows or "z" not in names:
        raise NoTableError("It holds no profile with heights", "Give the sodar's main data file")
    fields = ([part.strip() for part in line.split("#")] for line in above)
    defined = {parts[1]: parts for parts in fields if len(parts) == 6}
    times, *others = (text_cells(list(cells)) for cells in zip(*rows.values(), strict=True))
    columns = [Column("time", times), Column("height", others[names.index("z")])]
    for name, own in zip(names, others, strict=True):
        if name in _VARIABLES and name in defined:
            unit, code = defined[name][2], number(defined[name][5]) or np.nan
            columns.append(
                replace(_VARIABLES[name], unit=unit, missing=(code,)).on(Column(name, own))
            )
    lines = np.array(list(rows))
    return [
        Table(
            text.label, text.name, tuple(columns), lines, facts, tuple(above), broken=tuple(broken)
        )
    ]


def sodar(table: Table) -> Table:
    """The stamp is followed by the length of the period that it closes."""
    codes = (re.match(r"station code\s*:\s*(\S+)", line) for line in table.above)
    identity = next((found[1] for found in codes if found), "")
    return table.usually(stamp="end").at_station(id=identity, type="remote")

"""Ten-minute statistics of the WindCube lidars."""

import re
from dataclasses import replace

from readers.formats.column_specs import Spec
from readers.tables.preamble import value_of
from readers.tables.table import Column, Table

# The first WindCubes number their heights, which the header lists.
_NUMBERED = {
    "vhm": Spec("speed", "m/s"),
    "dvh": Spec("speed", "m/s", "sd"),
    "vhmax": Spec("speed", "m/s", "max"),
    "vhmin": Spec("speed", "m/s", "min"),
    "azim": Spec("direction", "°"),
}


def windcube(table: Table) -> Table:
    """The header is `key=value`; names give the height, as in `98m Wind Speed (m/s)`."""
    heights = [float(h) for h in re.findall(r"\d+", value_of(table.above, "altitudes") or "")]

    def described(column: Column) -> Column:
        name = re.fullmatch(r"([A-Za-z]+)(\d+)", column.name)
        if not name or not 0 < int(name[2]) <= len(heights):
            return column
        spec = _NUMBERED.get(name[1].lower(), Spec("other"))
        return replace(spec, height_m=heights[int(name[2]) - 1], sensor=f"Vhm{name[2]}").on(column)

    table = table.each_column(described).usually(stamp="end", date_order="dmy")
    identity = value_of(table.above, "id system") or ""
    return table.at_station(id=identity, name=value_of(table.above, "location"), type="remote")

"""MeteoSwiss, whose columns are named by codes such as `fkl010h0`."""

import re
from dataclasses import replace

from readers.formats.column_specs import Spec
from readers.tables.table import Column, Table

# A code is the parameter, a letter for the time step, and one for the statistic.
_CODE = re.compile(r"([a-z][a-z0-9]{5})[szhd]([0-9a-z])")
_PARAMETERS = {
    ("fkl010", "0"): Spec("speed", "m/s"),
    ("fkl010", "1"): Spec("speed", "m/s", "max"),
    ("fu3010", "0"): Spec("speed", "km/h"),
    ("fu3010", "1"): Spec("speed", "km/h", "max"),
    ("dkl010", "0"): Spec("direction", "°"),
    ("tre200", "0"): Spec("temperature", "°C", height_m=2),
    ("ure200", "0"): Spec("humidity", "%", height_m=2),
    ("presta", "0"): Spec("pressure", "hPa"),
}


def meteoswiss(table: Table) -> Table:
    """The wind may be there in both m/s and km/h, and is one anemometer's. The clock is UTC."""
    in_ms = any(column.name.lower().startswith("fkl010") for column in table.columns)

    def described(column: Column) -> Column | None:
        if not (code := _CODE.fullmatch(column.name.lower())):
            return replace(column, name="station") if column.name == "station_abbr" else column
        spec = _PARAMETERS.get((code[1], code[2]))
        return spec.on(column) if spec and not (in_ms and spec.unit == "km/h") else None

    return table.each_column(described).usually(timezone="UTC", stamp="end", date_order="dmy")

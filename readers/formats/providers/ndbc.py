"""The buoys of NOAA's National Data Buoy Center."""

import re
from dataclasses import replace

from readers.formats.column_specs import Spec, specified
from readers.tables.table import Table

_BUOY_DIRECTION = Spec("direction", "°", missing=(999,))
# Reduced to sea level, also on the Great Lakes, so not the pressure that density needs.
_BUOY_PRESSURE = Spec("other", "hPa", missing=(9999,))
_BUOY = {
    "WDIR": _BUOY_DIRECTION, "WD": _BUOY_DIRECTION, "DIR": _BUOY_DIRECTION,
    "WSPD": Spec("speed", "m/s", missing=(99,)),
    "SPD": Spec("speed", "m/s", missing=(99,)),
    "GST": Spec("speed", "m/s", "max", missing=(99,)),
    "GSP": Spec("speed", "m/s", "max", missing=(99,)),
    "GDR": Spec("direction", "°", "max", missing=(999,)),
    "PRES": _BUOY_PRESSURE, "BAR": _BUOY_PRESSURE,
    "ATMP": Spec("temperature", "°C", missing=(99, 999)),
    "MWD": Spec("other", missing=(999,)),
    "GTIME": None, "GMN": None,
}  # fmt: skip


def buoy(table: Table) -> Table:
    """Missing values are runs of nines as wide as their column, so a direction of 99 is real."""
    station = re.match(
        r"(?i)([a-z0-9]{5})(?:[hc]\d{4}|[1-9abc]20\d\d|\.txt|\.cwind|_5day)", table.file_name
    )
    table = specified(table, _BUOY, rest=Spec("other", missing=(99, 999, 9999)))
    # The line of units outranks the format's usual ones.
    table = table.each_column(lambda c: replace(c, unit=None) if any(c.below) else c)
    return (
        table.stating(timezone="UTC")
        .usually(stamp="end")
        .at_station(id=station[1].upper() if station else "")
    )

"""Ten-minute statistics of the ZX (ZephIR) lidars."""

import re
from dataclasses import replace

from readers.tables.preamble import degrees, zone_named
from readers.tables.table import Column, Table

_ZX_MISSING = (9990.0, 9991.0, 9992.0, 9993.0, 9994.0, 9995.0, 9996.0, 9997.0, 9998.0, 9999.0)


def zx(table: Table) -> Table:
    """The first line holds the settings, and every record the position."""
    settings = " ".join(table.above)
    unit = re.search(r"(?i)\bUnit: *(\w+)", settings)
    zone = re.search(r"(?i)Time sync: *(UTC *(?:[-+]? *\d+(?:[.,:]\d+)?)?)", settings)
    gps = table.column("GPS")
    fixes = (
        [cell.split() for cell in gps.sample if re.fullmatch(r"\S*\d \S*\d", cell)] if gps else []
    )
    lat, lon = (degrees(part) for part in fixes[0]) if fixes else (None, None)
    table = table.each_column(_zx_column).stating(timezone=zone and zone_named(zone[1]))
    if lat is not None and lon is not None and 0 < abs(lat) <= 90 and abs(lon) <= 180:
        table = table.at_station(lat=lat, lon=lon)
    return table.usually(date_order="dmy").at_station(id=unit[1] if unit else "", type="remote")


def _zx_column(column: Column) -> Column | None:
    if re.match(r"(?i)checksum|gps$", column.name):
        return None
    inside = re.match(r"(?i)upper temp|lower temp|.*bearing", column.name)
    return replace(column, missing=_ZX_MISSING, kind="other" if inside else None)

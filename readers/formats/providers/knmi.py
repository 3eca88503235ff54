"""The Dutch weather service, KNMI."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from readers.formats.column_specs import Spec, specified
from readers.tables.table import Table

_KNMI = {
    "FH": Spec("speed", "0.1 m/s"),
    "FF": Spec("speed", "0.1 m/s"),
    "FX": Spec("speed", "0.1 m/s", "max", "FH"),
    "DD": Spec("direction", "°", missing=(990,)),
    "T": Spec("temperature", "0.1 °C", height_m=1.5),
    "U": Spec("humidity", "%", height_m=1.5),
    # Reduced to sea level, so not the pressure that the air's density needs.
    "P": Spec("other", "hPa", scale=0.1),
    "FG": Spec("speed", "0.1 m/s"),
    "FXX": Spec("speed", "0.1 m/s", "max", "FG"),
    "DDVEC": Spec("direction", "°", missing=(0,)),
    "TG": Spec("temperature", "0.1 °C", height_m=1.5),
    "UG": Spec("humidity", "%", height_m=1.5),
}


def knmi(table: Table) -> Table:
    """Tenths throughout. Hour 5 runs from 04:00 to 05:00 UT; direction 990 is variable."""
    hourly = "hour" in table.stamp_columns().roles
    if (vane := table.column("DD")) and (cup := table.column("FH")):
        # 0 is a calm in the last ten minutes, and must not pass for north in an hour with wind.
        lull = pc.and_(pc.equal(vane.text, "0"), pc.not_equal(cup.text, "0"))
        cells = pc.if_else(lull, "", vane.text)
        table = table.each_column(lambda c: replace(c, cells=cells) if c is vane else c)
    table = specified(table, _KNMI, rest=None).stating(
        timezone="UTC", stamp="end" if hourly else "start"
    )
    # Files from the query form list their stations: number, longitude, latitude, altitude, name.
    listing = (
        re.match(r"#\s*(\d+):?\s+(-?\d+\.\d+)\s+(\d+\.\d+)\s+(-?[\d.]+)\s+(.*)", x)
        for x in table.above
    )
    stations = list(filter(None, listing))
    if len(stations) != 1:
        return table
    number, lon, lat, height, name = stations[0].groups()
    return table.at_station(
        id=number, name=name.strip(), lat=float(lat), lon=float(lon), elevation_m=float(height)
    )

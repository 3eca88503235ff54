"""The weather services of the Netherlands, Germany and Ireland."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from readers.errors import NoTableError
from readers.formats.specs import Spec, specified
from readers.tables.table import Facts, Quality, Table
from readers.unpack.text import Text
from wind.flags import Severity

_VARIABLE = (990.0,)
_KNMI = {
    "FH": Spec("speed", "0.1 m/s"),
    "FF": Spec("speed", "0.1 m/s"),
    "FX": Spec("speed", "0.1 m/s", "max", "FH"),
    "DD": Spec("direction", "°", missing=_VARIABLE),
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
_DWD_SPEED, _DWD_DIRECTION = Spec("speed", "m/s"), Spec("direction", "°", missing=_VARIABLE)
_DWD_GUST = Spec("speed", "m/s", "max")
_DWD = {
    "F": _DWD_SPEED, "FF": _DWD_SPEED, "FF_10": _DWD_SPEED, "FM": _DWD_SPEED,
    "D": _DWD_DIRECTION, "DD": _DWD_DIRECTION, "DD_10": _DWD_DIRECTION,
    "FX": _DWD_GUST, "FX_10": _DWD_GUST, "FX_911": _DWD_GUST,
    "DX_10": Spec("direction", "°", "max"),
    "TT_TU": Spec("temperature", "°C", height_m=2), "TT_10": Spec("temperature", "°C", height_m=2),
    "TMK": Spec("temperature", "°C", height_m=2),
    "RF_TU": Spec("humidity", "%"), "RF_10": Spec("humidity", "%"), "UPM": Spec("humidity", "%"),
    "P0": Spec("pressure", "hPa"), "PP_10": Spec("pressure", "hPa"), "PM": Spec("pressure", "hPa"),
}  # fmt: skip
_IRISH = {
    "wdsp": Spec("speed", "knots"),
    "wddir": Spec("direction", "°"),
    "hg": Spec("speed", "knots", "max"),
    "temp": Spec("temperature", "°C"),
    "rhum": Spec("humidity", "%"),
    "ind": None,
}
_IRISH_WARNINGS: dict[str, tuple[Severity, str]] = {
    "3": ("bad", "defective"),
    "4": ("bad", "defective"),
    "5": ("suspect", "partially defective"),
    "6": ("suspect", "partially defective"),
    "111": ("suspect", "investigation required"),
}


def knmi(table: Table) -> Table:
    """Tenths throughout. Hour 5 runs from 04:00 to 05:00 UT; direction 990 is variable."""
    hourly = "hour" in table.stamp_columns().roles
    if (vane := table.column("DD")) and (cup := table.column("FH")):
        # 0 is a calm in the last ten minutes, and must not pass for north in an hour with wind.
        lull = pc.and_(pc.equal(vane.text, "0"), pc.not_equal(cup.text, "0"))
        cells = pc.if_else(lull, "", vane.cells)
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


def dwd(table: Table) -> Table:
    """Means of the hour, or ten minutes, before the stamp. `QN` tells how far a check has got."""
    date = table.column("MESS_DATUM")
    first = date.sample[0] if date and date.sample else ""
    table = specified(table, _DWD, rest=None).stating(timezone="UTC")
    if table.column("F") or table.column("FF_10"):
        table = table.usually(stamp="end")
    if first[:4] < "2003" and len(first) > 8:
        table = table.noting(
            "DWD's records from before about 2003 may keep Central European Time. They were read "
            "as UTC; the station's Metadaten_Parameter file says which periods differ."
        )
    return table


def dwd_history(text: Text, facts: Facts) -> list[Table]:
    """DWD's archives also hold dated lists of a station's instruments and places."""
    raise NoTableError("This is a station's history, not its records", "Give the produkt file")


def met_eireann(table: Table) -> Table:
    """Speeds are in knots. The column before a wind's, named `ind`, holds its indicator."""
    columns = list(table.columns)
    for at, (before, column) in enumerate(zip(table.columns, table.columns[1:], strict=False), 1):
        if before.name == "ind" and column.name in ("wdsp", "wddir"):
            columns[at] = replace(
                column, quality=Quality("Met Éireann", before.text, _IRISH_WARNINGS)
            )
    return specified(replace(table, columns=tuple(columns)), _IRISH).stating(timezone="UTC")

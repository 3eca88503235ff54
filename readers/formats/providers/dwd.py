"""The German weather service, DWD."""

from readers.errors import NoTableError
from readers.formats.column_specs import Spec, specified
from readers.tables.table import FileFacts, Table
from readers.unpack.text import Text

_SPEED, _DIRECTION = Spec("speed", "m/s"), Spec("direction", "°", missing=(990,))
_GUST = Spec("speed", "m/s", "max")
_COLUMNS = {
    "F": _SPEED, "FF": _SPEED, "FF_10": _SPEED, "FM": _SPEED,
    "D": _DIRECTION, "DD": _DIRECTION, "DD_10": _DIRECTION,
    "FX": _GUST, "FX_10": _GUST, "FX_911": _GUST,
    "DX_10": Spec("direction", "°", "max"),
    "TT_TU": Spec("temperature", "°C", height_m=2), "TT_10": Spec("temperature", "°C", height_m=2),
    "TMK": Spec("temperature", "°C", height_m=2),
    "RF_TU": Spec("humidity", "%"), "RF_10": Spec("humidity", "%"), "UPM": Spec("humidity", "%"),
    "P0": Spec("pressure", "hPa"), "PP_10": Spec("pressure", "hPa"), "PM": Spec("pressure", "hPa"),
}  # fmt: skip


def dwd(table: Table) -> Table:
    """Means of the hour, or ten minutes, before the stamp. `QN` tells how far a check has got."""
    date = table.column("MESS_DATUM")
    first = date.sample[0] if date and date.sample else ""
    table = specified(table, _COLUMNS, rest=None).stating(timezone="UTC")
    if table.column("F") or table.column("FF_10"):
        table = table.usually(stamp="end")
    if first[:4] < "2003" and len(first) > 8:
        table = table.warning(
            "DWD's records from before about 2003 may keep Central European Time. They were read "
            "as UTC; the station's Metadaten_Parameter file says which periods differ."
        )
    return table


def history(text: Text, facts: FileFacts) -> list[Table]:
    """DWD's archives also hold dated lists of a station's instruments and places."""
    raise NoTableError("This is a station's history, not its records", "Give the produkt file")

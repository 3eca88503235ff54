"""The German weather service, DWD."""

import re

from readers.clock.dates import is_date
from readers.columns.numerals import number
from readers.errors import NoTableError
from readers.formats.column_specs import Spec, specified
from readers.tables.cells import split_line
from readers.tables.table import FileFacts, Table
from readers.unpack.text import Text

_SPEED, _DIRECTION = Spec("speed", "m/s"), Spec("direction", "°", missing=(990,))
_GUST = Spec("speed", "m/s", "max")
_COLUMNS = {
    "F": _SPEED, "FF": _SPEED, "FF_10": _SPEED, "FM": _SPEED,
    "D": _DIRECTION, "DD": _DIRECTION, "DD_10": _DIRECTION,
    "FX": _GUST, "FX_10": _GUST, "FX_911": _GUST,
    "WINDGESCHWINDIGKEIT": _SPEED, "WINDRICHTUNG": _DIRECTION,
    "FNX_10": Spec("speed", "m/s", "min"), "FMX_10": Spec("other", "m/s"),
    "DX_10": Spec("direction", "°", "max"),
    "TT_TU": Spec("temperature", "°C", height_m=2), "TT_10": Spec("temperature", "°C", height_m=2),
    "TMK": Spec("temperature", "°C", height_m=2),
    "RF_TU": Spec("humidity", "%"), "RF_10": Spec("humidity", "%"), "UPM": Spec("humidity", "%"),
    "P0": Spec("pressure", "hPa"), "PP_10": Spec("pressure", "hPa"), "PM": Spec("pressure", "hPa"),
}  # fmt: skip
_TEN_MINUTE_CLOCKS = ("1800-01-01 +01:00", "2000-01-01 UTC")
_PLACE = ("geogr.breite", "geogr.laenge", "stationshoehe")


def dwd(table: Table) -> Table:
    """Values are of the hour, or ten minutes, before the stamp. `QN` is how far a check has got."""
    date = table.column("MESS_DATUM")
    first = date.sample[0] if date and date.sample else ""
    in_minutes = any(column.name.endswith("_10") for column in table.columns)
    table = _at_its_place(specified(table, _COLUMNS, rest=None))
    if in_minutes or any(map(table.column, ("F", "FX_911", "WINDGESCHWINDIGKEIT"))):
        table = table.usually(stamp="end")
    clocks = _clocks_in_history(table) or (_TEN_MINUTE_CLOCKS if in_minutes else ())
    if clocks and len(first) > 8:
        return table.stating(timezone=clocks[-1].split()[1], clocks=clocks)
    if first[:4] < "2003" and len(first) > 8:
        table = table.warning(
            "DWD's records from before about 2003 may keep Central European Time. They were read "
            "as UTC. Ingest the whole zip, whose Metadaten_Parameter file gives the clock."
        )
    return table.stating(timezone="UTC")


def _history(table: Table, name: str) -> list[dict[str, str]]:
    """Return the rows of the archive's list that has a column of that name, oldest first."""
    for head in table.facts.beside:
        names, *rows = (split_line(line.lower(), ";") for line in head.splitlines())
        if name in names:
            found = (dict(zip(names, row, strict=False)) for row in rows)
            dated = (row for row in found if is_date(row.get("von_datum", "")))
            return sorted(dated, key=lambda row: row["von_datum"])
    return []


def _clocks_in_history(table: Table) -> tuple[str, ...]:
    clocks = []
    for row in _history(table, "zusatz-info"):
        zone = re.search(r"\bin (mez|utc)\b", row.get("zusatz-info", ""))
        day = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", row["von_datum"])
        if zone and day and table.column(row.get("parameter", "")):
            clocks.append(f"{'-'.join(day.groups())} {'UTC' if zone[1] == 'utc' else '+01:00'}")
    return tuple(dict.fromkeys(clocks))


def _at_its_place(table: Table) -> Table:
    for row in _history(table, "geogr.breite")[-1:]:
        lat, lon, height = (number(row.get(key, "")) for key in _PLACE)
        table = table.at_station(lat=lat, lon=lon, elevation_m=height)
    return table


def history(text: Text, facts: FileFacts) -> list[Table]:
    """DWD's archives also hold dated lists of a station's instruments and places."""
    raise NoTableError("This is a station's history, not its records", "Give the produkt file")

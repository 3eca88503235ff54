"""Descriptions of stations: a list with one on each line, or the IEA Wind Task 43 data model."""

import json
import re
from collections import Counter

import pandas as pd

from readers import limits
from readers.columns import vocabulary
from readers.columns.numerals import number
from readers.columns.words import bare_words
from readers.errors import blaming
from readers.metadata.description import StationDescription
from readers.metadata.task43.locations import read_task43
from readers.small_tables import read_small_table
from readers.tables.preamble import degrees, metres, zone_named
from readers.unpack.archives import unpack
from readers.unpack.encodings import to_utf8
from readers.unpack.large_bytes import in_memory
from readers.wording import MOST_SHOWN, quoted
from wind.errors import InputError
from wind.stations import Station
from wind.times import parse_zone
from wind.wording import listed

_FURTHER_FIELDS = {
    "timezone": r"time ?zone|tz|zone|utc offset",
    "type": r"(station )?type",
    "exposure": r"exposure",
}
_TYPES = {
    "automatic": "automatic", "aws": "automatic", "auto": "automatic", "manual": "manual",
    "mast": "mast", "remote": "remote", "lidar": "remote", "sodar": "remote",
}  # fmt: skip
_BLANK = ("", "na", "n/a", "nan", "null", "-")
_UNKNOWN_ELEVATION_M = -999
_POSITION = re.compile(r"(?i)[NSEW]?\s*[-+−]?\d[\d.,:°º'′\"″\s]*[NSEW]?")


def read_metadata(name: str, data: bytes) -> list[StationDescription]:
    """Return the stations of a file, in degrees north and east. One bad line refuses them all."""
    members = unpack(name, data)
    with blaming(name):
        if len(members) == 1 and not members[0].is_workbook:
            text = to_utf8(in_memory(members[0].data))
            if re.match(rb"\s*[{\[]", text):
                return read_task43(_json(text))
        return _listed_stations(read_small_table(name, data))


def _json(text: bytes) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"The JSON is broken ({error.msg})", "Fix it", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or holds too long a number") from None


def _listed_stations(table: pd.DataFrame) -> list[StationDescription]:
    limits.check(len(table), 100 * limits.STATIONS, "stations")
    columns: dict[str, str] = {}
    for name in table:
        said = bare_words(name)
        further = (field for field, form in _FURTHER_FIELDS.items() if re.fullmatch(form, said))
        if field := vocabulary.station_field(said) or next(further, None):
            # A plain `id` outranks a `wmo` number, wherever it stands.
            columns.setdefault("id" if said == "id" else field, name)
    key = next((columns[f] for f in ("id", "place", "code", "name") if f in columns), None)
    if key is None or table.empty:
        raise InputError(
            f"There are no station ids under {listed(list(table), MOST_SHOWN)}",
            "A list has a column station_id, and any of name, lat, lon, elevation_m and timezone",
        )
    if "id" in columns and "place" in columns:
        columns.setdefault("name", columns["place"])
    described = []
    for line, row in zip(table.index, table.to_dict("records"), strict=True):
        cells = {f: row[name] for f, name in columns.items() if row[name].lower() not in _BLANK}
        try:
            described.append(_described(row[key], cells, columns))
        except InputError as error:
            error.line = int(line)
            raise
    repeats = Counter(station.id for station in {one.station for one in described})
    for station_id in (station_id for station_id, count in repeats.items() if count > 1):
        line = int(table.index[table[key] == station_id][1])
        raise InputError(f"Station {quoted(station_id)} is described twice", "Keep one", line=line)
    return list(dict.fromkeys(described))


def _described(
    station_id: str, cells: dict[str, str], columns: dict[str, str]
) -> StationDescription:
    if not station_id:
        raise InputError("The station's id is missing", "Give it one, or remove the line")
    kind = _TYPES.get(cells.get("type", "").lower())
    if "," in cells.get("lat", "") and re.fullmatch(r"\d\.\d{3}", cells.get("elevation_m", "")):
        cells["elevation_m"] = cells["elevation_m"].replace(".", "")
    unknown = "type" in cells and kind is None
    station = Station(
        id=station_id,
        name=cells.get("name"),
        lat=_degrees(cells.get("lat"), "latitude", -90, 90),
        lon=_degrees(cells.get("lon"), "longitude", -180, 360),
        elevation_m=_elevation(cells.get("elevation_m"), columns.get("elevation_m", "")),
        timezone=_zone(cells.get("timezone")),
        type=kind,
        exposure=_number(cells["exposure"], "exposure") if "exposure" in cells else None,
    )
    warnings = (
        [f"The type {quoted(cells['type'])} is unknown, and was left out."] if unknown else []
    )
    return StationDescription(station, warnings=tuple(warnings))


def _degrees(text: str | None, what: str, low: float, high: float) -> float | None:
    if text is None:
        return None
    value = degrees(text) if _POSITION.fullmatch(text) else number(text)
    if value is None or not low <= value <= high:
        raise InputError(f"{quoted(text)} is not a {what}", f"Give degrees from {low} to {high}")
    return value - 360 if value > 180 else value


def _number(text: str, what: str) -> float:
    value = number(text)
    if value is None:
        raise InputError(f"The {what} {quoted(text)} is not a number", "Fix it, or leave it blank")
    return value


def _elevation(text: str | None, column: str) -> float | None:
    if text is None:
        return None
    # No station is surveyed to the millimetre, so the comma of 1,250 marks thousands.
    figures, unit = re.subn(r"\s*(m|ft)$", "", text)[0], text[-2:] if text.endswith("ft") else ""
    size = number(figures, grouped=True) or _number(figures, "elevation")
    return None if size <= _UNKNOWN_ELEVATION_M else metres(f"{size:f} {unit}", column)


def _zone(text: str | None) -> str | None:
    if text is None:
        return None
    zone = zone_named(text) or text
    parse_zone(zone)
    return zone

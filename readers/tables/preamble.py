"""What the lines above a table say: the station, its position, the clock and the unit."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from readers.clock.dates import UNCLEAR_ZONES, ZONE_HOURS
from readers.clock.zones import offset_name
from readers.columns import vocabulary
from readers.columns.numerals import number
from readers.columns.units import BEAUFORT, unit_in
from readers.columns.words import bare_words, plain, words
from readers.options import ReadOptions
from readers.tables.cells import (
    PADDING,
    SEPARATORS,
    is_number,
    split_line,
    station_line,
    without_blank_end,
)
from readers.tables.table import FileFacts, filled_in
from wind.errors import InputError
from wind.stations import Station
from wind.times import parse_zone
from wind.units import FOOT_M

_LONGEST_LINE = 2000
_ZONE_KEY = re.compile(
    r"(data )?time ?zone|tz|zeitzone|fuseau( horaire)?|zona horaria|time (offset|sync)|utc offset"
    r"|offset from utc"
)
# Keys that may stand in mid-line. The plainer ones do not count after another word.
_INNER_KEY = re.compile(
    r"(?i)(?<![a-z])(?:lat(?:itude)?|lon(?:g|gitude)?|(?:climate|station) (?:number|no|id|name)"
    r"|(?<![a-z] )(?:elev(?:ation)?|alt(?:itude)?|height|name|time ?zone))"
    r"\.?\s*(?:[:=]|(?=\s[-+]?\d))"
)
# `Station 0021178` and `Lat -33.9` need no colon, but `Mast 80 m` is a title.
_SPACED_PAIR = (
    r"(?i)((?:station|site|stn)(?: id| no\.?| number)?(?=\s+(?:\d{3}|\d+\s*$))"
    r"|(?:lat|lon|elev|alt)\w*\.?)"
    r"\s+([-+]?\d.*)"
)
_STAMP_SENTENCE = re.compile(
    r"(?:stamps?|times?)\b[^.,;]{0,40}\b(beginning|start|end)\b of\b"
    r"|\b(?:hour|period|interval)[ -](ending|beginning)"
    r"|\baverag\w+ method\W+(end|beginning|start) of"
)
_ZONE_SENTENCE = re.compile(
    r"(?i:\b(?:times?|stamps?|timestamps?|dates?|hours?)\b[^.;]{0,30}?)[ (]"
    r"((?:UTC|GMT)\s*[-+]\s*\d[\d:]*|(?!WEST)[A-Z]{3,4}\b|utc\b)"
)


def pairs_in(lines: Iterable[str]) -> list[tuple[str, str]]:
    """Return each `key: value` of some lines, with the key as it was written."""
    return [pair for line in lines for pair in _pairs(line[:_LONGEST_LINE].lstrip('#/%!* \t"'))]


def value_of(lines: Iterable[str], key: str) -> str | None:
    """Return the first filled value whose key's words match a pattern."""
    return next((v for k, v in pairs_in(lines) if v and re.fullmatch(key, bare_words(k))), None)


def _pairs(line: str) -> Iterator[tuple[str, str]]:
    cells = without_blank_end(max((split_line(line, s) for s in SEPARATORS), key=len))
    keys, values = cells[::2], cells[1::2]
    # Keys and values may take turns along one line.
    if (
        len(keys) == len(values) > 2
        and all(map(is_number, values[1:]))
        and all(re.fullmatch(r"[^\d:=]+", key) for key in keys)
    ):
        yield from zip(keys, values, strict=True)
        return
    starts = sorted({0, *(found.start() for found in _INNER_KEY.finditer(line))})
    for start, stop in zip(starts, [*starts[1:], len(line)], strict=True):
        piece = line[start:stop]
        found = re.match(r'([^:=\t,;]+?)"?\s*(?:[:=][\s,;]*|[\t,;])(.*)', piece)
        found = found or re.match(_SPACED_PAIR, piece)
        if found:
            yield found[1].strip(PADDING), found[2].strip(PADDING + ",;|")


def stacked_pairs(lines: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Read a row of keys over a row of values, as Open-Meteo and NREL write them."""
    for keys, values in pairwise(lines):
        for separator in SEPARATORS:
            names = without_blank_end(split_line(keys[:_LONGEST_LINE], separator))
            fields = {vocabulary.station_field(bare_words(name)) for name in names}
            cells = split_line(values[:_LONGEST_LINE], separator)
            describes = {"lat", "lon"} <= fields or {"id", "name"} <= fields
            if describes and len(cells) >= len(names) and not re.search(r"\d\.\d", keys):
                yield from zip(names, cells, strict=False)


def facts_in(lines: Sequence[str], earlier: FileFacts) -> FileFacts:
    """Return `earlier` with what the lines say. Another station's id drops the earlier position."""
    if not lines:
        return earlier
    stacked = list(stacked_pairs(lines))
    keys = {key for key, _ in stacked}
    pairs = stacked + [(k, v) for k, v in pairs_in(lines) if v and k not in keys]
    unkeyed = next(filter(None, map(station_line, lines)), None)
    station = station_from([*(unkeyed.groupdict("").items() if unkeyed else ()), *pairs])
    moved = station.id and earlier.station.id and station.id != earlier.station.id
    said = [*lines, *(f"{key}: {value}" for key, value in stacked)]
    stated = ReadOptions(_zone(pairs, lines), _stamp(lines), _speed_unit(said))
    zones = (value for key, value in pairs if _ZONE_KEY.fullmatch(bare_words(key)))
    unclear = re.search(rf"\b({UNCLEAR_ZONES}|Eastern|Central|Mountain|Pacific)\b", next(zones, ""))
    return replace(
        earlier,
        station=station if moved else filled_in(station, earlier.station),
        stated=stated.over(earlier.stated),
        unclear_zone=unclear[1] if unclear else earlier.unclear_zone,
        standard_time=earlier.standard_time
        or any("local standard time" in plain(x) for x in lines),
    )


def station_from(pairs: Iterable[tuple[str, str]]) -> Station:
    """Return the station that keys and values describe."""
    said: dict[str, tuple[str, str]] = {}
    for key, value in pairs:
        if value and (field := vocabulary.station_field(bare_words(key))):
            said.setdefault(field, (key, value))
    texts = {field: re.split(r"\t|\s{3}", value)[0].strip() for field, (_, value) in said.items()}
    place = texts.get("place", "") if "location" not in words(said.get("place", ("",))[0]) else ""
    numbered = re.fullmatch(r"(\w*\d{3}\w*(?: [A-Z0-9]\b)?)[\s,;:-]+\(?(\D.*?)\)?", place)
    label, name = (numbered[1], numbered[2]) if numbered else (place, texts.get("name"))
    identity = texts.get("id") or texts.get("code") or label or name or ""
    name = name or (place if place != identity else None)
    lat, lon = _degrees(said.get("lat"), 90), _degrees(said.get("lon"), 180)
    # Loggers and services write 0, 0 for a position that nobody has set.
    lat, lon = (None, None) if (unset := lat == lon == 0) else (lat, lon)
    elevation = None if unset else said.get("elevation_m")
    identity = re.split(r"[,;]", identity)[0].strip()
    return Station(identity, name or None, lat, lon, elevation and metres(*elevation[::-1]))


def _degrees(pair: tuple[str, str] | None, most: int) -> float | None:
    if pair is None:
        return None
    key, text = pair
    in_key = re.search(r"[(\[_ ]°? ?([SW])[)\]]?$", key)
    value = degrees(f"{text} {in_key[1]}" if in_key else text)
    if value is not None and most == 180 and 180 < value <= 360:
        value -= 360
    return value if value is not None and abs(value) <= most else None


def degrees(text: str) -> float | None:
    """Read a latitude or longitude: `-33.96`, `33,96 S` or `S 033° 57.6'`."""
    if (plain_number := number(text)) is not None:
        return round(plain_number, 7)
    figure = r"\d+(?:[.,]\d+)?"
    # A degree sign comes in many shapes from a wrong code page.
    found = re.match(
        rf"\s*([NSEW])?\s*([-+−])?({figure})"
        rf"(?:(?:[:d ]|[^\x00-\x7f]{{1,2}})\s*({figure})(?:['′:m ]\s*({figure}))?)?"
        r"[°º'′\"″\s]*(?:deg\w*\s*)?((?i:[NSEW]\b|north|south|east|west))?",
        text,
    )
    if not found:
        return None
    size = sum((number(found[3 + at] or "0") or 0.0) / 60**at for at in range(3))
    negative = found[2] in ("-", "−") or (found[1] or found[6] or "N")[0].upper() in "SW"
    return round(-size if negative else size, 7)


def metres(text: str, key: str = "", feet: bool = False) -> float | None:
    """Read a length that may have its unit after it, or in its key."""
    found = re.search(r"(-?\d+(?:[.,]\d+)?)\s*(m\b|met|f)?", text, re.IGNORECASE)
    size = found and number(found[1])
    if not found or size is None:
        return None
    in_feet = (
        found[2].lower() == "f"
        if found[2]
        else feet or bool(re.search(r"\b(ft|feet)\b", words(key)))
    )
    return round(size * FOOT_M, 2) if in_feet else size


def zone_named(text: str) -> str | None:
    """Return the zone that a header gives as `UTC-6:00`, `-9`, `SAST` or `Europe/Paris`."""
    text = text.strip(PADDING + "()")
    offset = re.match(r"(?i)(?:UTC|GMT)?\s*([-+−]?)\s*(\d\d?)(?:([:.,]?)(\d\d?))?(?!\d)", text)
    if offset and int(offset[2]) <= 14:
        part = offset[4] or "0"
        hours = int(offset[2]) + (float(f".{part}") if offset[3] in (".", ",") else int(part) / 60)
        return offset_name(hours * 3600 * (-1 if offset[1] in ("-", "−") else 1))
    name = re.split(r"[\s,;)]", text)[0]
    if name.upper() in ZONE_HOURS:
        # CET may be the zone, with its summer, or only its winter time.
        return (
            None
            if name.upper() in ("CET", "EET", "WET")
            else offset_name(ZONE_HOURS[name.upper()] * 3600)
        )
    try:
        return name if "/" in name and parse_zone(name) else None
    except InputError:
        return None


def _zone(pairs: list[tuple[str, str]], lines: Sequence[str]) -> str | None:
    for key, value in pairs:
        if size := {"utc offset seconds": 1, "utc offset minutes": 60}.get(words(key)):
            seconds = (number(re.sub(r"[.,](?=\d{3}$)", "", value)) or 0) * size
            is_zone = number(value) is not None and abs(seconds) <= 14 * 3600 and not seconds % 900
            return offset_name(seconds) if is_zone else None
        if _ZONE_KEY.fullmatch(bare_words(key)):
            return zone_named(value)
    # The time at which a file was made says nothing of its records' clock.
    undated = (
        line[:_LONGEST_LINE] for line in lines if not re.search(r"\d\d:\d\d:\d\d|\d{4}", line)
    )
    sentences = filter(None, map(_ZONE_SENTENCE.search, undated))
    return next(filter(None, (zone_named(found[1]) for found in sentences)), None)


def _stamp(lines: Sequence[str]) -> str | None:
    found = next(filter(None, (_STAMP_SENTENCE.search(line.lower()) for line in lines)), None)
    return found and ("end" if found[found.lastindex or 0].startswith("end") else "start")


def _speed_unit(lines: Sequence[str]) -> str | None:
    """Return the unit of speed, where all the lines that speak of one agree."""
    units = set()
    for line in lines:
        said = words(line[:200])
        about_speed = vocabulary.WIND.search(said) or vocabulary.KINDS["speed"].search(said)
        if about_speed or re.search(r"\b(units?|einheit|unites?|unidad\w*|calm|values)\b", said):
            for piece in re.split(r'[;\t"]|,(?!\d)', line[:200]):
                found = unit_in(piece)
                if found and found[0].kind == "speed" and found[0] != BEAUFORT:
                    units.add(found[0].shown)
    return units.pop() if len(units) == 1 else None

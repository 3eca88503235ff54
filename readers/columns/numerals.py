"""Text cells to numbers: decimal commas, thousands marks, words for missing, compass points."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from readers.columns.names import COMPASS
from readers.columns.units import Unit, unit_of
from readers.columns.words import plain
from readers.tables.cells import PADDING
from readers.tables.table import distinct, text_cells
from wind.arrays import Floats, Mask
from wind.channels import Kind

_MISSING = re.compile(
    r"[-–—*/=?._x ]*|[-+]?(nan|inf|infinity)|n/?a|n\.a\.?|n/?d|n\.d\.?|s/d|k\.a\.|null|none|nil|nat"
    r"|mm?|mq|missing|miss|no ?data|err(or)?|invalid|<na>|\\n|#[\w/!?.]*|fehlt|fehlwert"
)
_PLAINLY_MISSING = text_cells(["", "NA", "NULL", "M", "MM", "-", "---", "#N/A"])
_TRIED_CELLS = 100
_CALM = re.compile(
    r"c|calm[aeo]?(, no wind)?|clm|still|windstill?e?|stille|kalm|cisza"
    r"|штиль(, безветрие)?|静穏|静风"
)
_VARIABLE = re.compile(r"vrb|var\.?|variab\w*|vr|v|umlaufend|veranderlijk")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_POINT_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d)\s*([^\d\s.,].*)")
_POINT_WORDS = {
    "n": "north|nord|norte|noord|nor|север[оа]?|北",
    "s": "south|sud|sued|sur|sul|zuid|syd|юг[оа]?|南",
    "w": "west|ouest|oeste|ovest|vest|запад[оа]?|西",
    "e": "east|este|leste|oost|ost|est|восток[оа]?|東|东",
}


@dataclass(frozen=True, eq=False)
class Numerals:
    """A column's numbers; NaN where a cell is missing or `unreadable`.

    `calm` marks cells that say so in words, and `unit` is one that the cells carry themselves.
    """

    values: Floats
    unreadable: Mask
    calm: Mask
    unit: Unit | None = None


def numerals(cells: pa.Array, kind: Kind | None = None, name: str = "") -> Numerals:
    """Read cells as numbers. The `kind` decides which words are values, the `name` their tongue."""
    nowhere = np.broadcast_to(False, len(cells))
    if pa.types.is_floating(cells.type):
        floats = np.frombuffer(cells.buffers()[1], count=len(cells), offset=8 * cells.offset)
        return Numerals(floats, nowhere, nowhere)
    values = plain_numbers(cells)
    if values is None:
        tidy = pc.ascii_trim(cells, " \t")
        if not pc.any(pc.match_substring(tidy, ".")).as_py():
            tidy = pc.replace_substring(tidy, ",", ".")
        values = plain_numbers(tidy)
    if values is None:
        return _by_distinct_cells(cells, kind, name)
    return Numerals(values, nowhere, nowhere)


def plain_numbers(cells: pa.Array) -> Floats | None:
    """Take the quick way, where every cell is a number with a decimal point, or plainly missing."""
    present = pc.if_else(pc.is_in(cells, _PLAINLY_MISSING), None, cells)
    try:
        # A cast that fails has read every cell by then, so a few are tried first.
        pc.cast(present[:_TRIED_CELLS], pa.float64())
        values = np.asarray(pc.cast(present, pa.float64()))
    except pa.ArrowInvalid:
        return None
    return np.where(np.isinf(values), np.nan, values)


def _by_distinct_cells(cells: pa.Array, kind: Kind | None, name: str) -> Numerals:
    trimmed = pc.utf8_trim(cells, PADDING)
    simple = pc.match_substring_regex(trimmed, f"^{_NUMBER}$")
    values = np.array(pc.cast(pc.if_else(simple, trimmed, None), pa.float64()))
    rest = np.flatnonzero(~np.asarray(simple))
    texts, which = distinct(trimmed.take(rest))
    large = kind in (None, "other", "pressure") and any("," in text for text in texts)
    if large and points_group(distinct(trimmed)[0]):
        return _by_distinct_cells(pc.replace_substring(trimmed, ".", ""), kind, name)
    pointed = pc.any(pc.and_(simple, pc.match_substring(trimmed, "."))).as_py()
    grouped = commas_may_group(texts) and bool(pointed)
    points = _compass_points(texts, plain(name)) if kind == "direction" else {}
    read = [_cell(text, kind, grouped, points) for text in texts]
    units = [unit for _, unit in read if unit and unit.kind == kind]
    values[rest] = np.array([_rescaled(*cell, units, kind) for cell in read], dtype=float)[which]

    def marked(marks: list[bool]) -> Mask:
        whole = np.zeros(len(cells), dtype=bool)
        whole[rest] = np.array(marks, dtype=bool)[which]
        return whole

    return Numerals(
        np.where(np.isinf(values), np.nan, values),
        unreadable=marked([value is None for value, _ in read]),
        calm=marked([bool(_CALM.fullmatch(plain(text))) for text in texts]),
        unit=units[0] if units else None,
    )


def _rescaled(
    value: float | None, unit: Unit | None, units: list[Unit], kind: Kind | None
) -> float:
    """Return a cell's value in the first unit that its column's cells carry."""
    if value is None:
        return np.nan
    if unit is None or unit.kind != kind or unit == units[0]:
        return value
    return float(unit.kept(np.array(value))) / units[0].factor / units[0].tenths + units[0].zero


def commas_may_group(texts: list[str]) -> bool:
    """Tell whether every lone comma has three figures after it, as in `1,013`."""
    with_comma = [text for text in texts if "," in text and "." not in text]
    return bool(with_comma) and all(_GROUPED.fullmatch(text) for text in with_comma)


def points_group(texts: list[str]) -> bool:
    """Tell whether points mark thousands: some cells have a decimal comma, and all fit `1.013`."""
    with_point = [text for text in texts if "." in text]
    decimal_comma = any(re.search(r",(\d\d?|\d{4,})$|\..*,", text) for text in texts)
    return decimal_comma and bool(with_point) and all(map(_POINT_GROUPED.fullmatch, with_point))


def number(text: str, grouped: bool = False) -> float | None:
    """Read one number. A lone comma is a decimal mark unless thousands are `grouped` by it."""
    text = re.sub(r"^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$", r"-\1\2", normalize("NFKC", text))
    text = re.sub(r"(?<=\d)[ '’\xa0\u202f](?=\d{3}\b)", "", text.strip()).replace("−", "-")
    if re.fullmatch(r"[-+]?\d{1,3}(\.\d{3})+,\d+", text):
        text = text.replace(".", "")
    elif re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+\.\d+", text) or (
        grouped and _GROUPED.fullmatch(text)
    ):
        text = text.replace(",", "")
    text = text.replace(",", ".")
    return float(text) if re.fullmatch(_NUMBER, text) else None


def _cell(
    text: str, kind: Kind | None, grouped: bool, points: Mapping[str, float]
) -> tuple[float | None, Unit | None]:
    """Return a cell's value, which is None if it is unreadable, and any unit that it carries."""
    if (value := number(text, grouped)) is not None:
        return value, None
    if text in points:
        return points[text], None
    said = plain(text)
    if kind in ("speed", "direction") and _CALM.fullmatch(said):
        return (0.0 if kind == "speed" else np.nan), None
    if _MISSING.fullmatch(said) or (kind == "direction" and _VARIABLE.fullmatch(said)):
        return np.nan, None
    found = _WITH_UNIT.fullmatch(text)
    unit = unit_of(found[2]) if found else None
    if found and unit and (unit.kind == kind or (kind, unit.label) == ("temperature", "°")):
        return number(found[1], grouped), unit
    return None, None


def _compass_points(texts: list[str], name: str) -> dict[str, float]:
    """Return the bearing of each text that is a compass point. North is 360, as 0 can mean calm.

    O is east in German and Dutch, and west in the Romance languages, whose east is E or L.
    """
    letters = {text: _point_letters(text) for text in texts if len(text) <= 60}
    seen = set(
        "".join(p for p in letters.values() if re.fullmatch("[NSEWOZLV]{1,3}", p) and p != "V")
    )
    by_name = (
        "E"
        if re.search("richt|riktn|retn", name)
        else "W"
        if re.search("direcc|direz|direca|vent", name)
        else "?"
    )
    meaning_of_o = "E" if seen & set("WZV") else "W" if seen & set("EL") else by_name
    swedish_west = "W" if "O" in seen and "W" not in seen and "V" in seen else "?"
    table = str.maketrans({"O": meaning_of_o, "Z": "S", "L": "E", "V": swedish_west})
    english = {text: point.translate(table) for text, point in letters.items()}
    bearings = {text: COMPASS.get(point, _by_point(point)) for text, point in english.items()}
    return {text: bearing or 360.0 for text, bearing in bearings.items() if bearing is not None}


def _by_point(letters: str) -> float | None:
    """Read one of the 32 points: `SEbS` is one point, 11.25°, from south-east towards south."""
    found = re.fullmatch(r"([NSEW]|[NS][EW])BY?([NSEW])", letters)
    if not found:
        return None
    start, towards = COMPASS[found[1]], COMPASS[found[2]]
    return (start + (11.25 if (towards - start) % 360 < 180 else -11.25)) % 360


def _point_letters(text: str) -> str:
    said = re.sub(r"^(wind )?(blowing )?from (the )?|^ветер, дующии с", "", plain(text))
    for letter, spellings in _POINT_WORDS.items():
        said = re.sub(spellings, letter.upper(), said)
    # Chinese says east-north for north-east.
    return re.sub(r"^([EW])([NS])$", r"\2\1", re.sub(r"[-\s风]", "", said).upper())

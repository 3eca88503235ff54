"""NOAA's research networks, whose files have no names: USCRN and SURFRAD. Both are in UTC."""

from dataclasses import replace
from itertools import islice

from readers.columns.numerals import number
from readers.formats.column_specs import Spec, by_position, with_codes_beside
from readers.tables.table import FileFacts, QualityMeanings, Table
from readers.tables.taught import cut_table
from readers.unpack.text import Text

USCRN_LINE = r"\A\d{5}( \d{8} \d{4}){2}( +\S+){18} *$"
SURFRAD_HEAD = r"\A.*\n *-?\d+\.\d+ +-?\d+\.\d+ +\d+ m version"

_USCRN = {
    1: ("station", None), 2: ("date", None), 3: ("hhmm", None), 7: ("lon", None), 8: ("lat", None),
    9: ("temperature", Spec("temperature", "°C", missing=(-9999,))),
    22: ("speed", Spec("speed", "m/s", height_m=1.5, missing=(-99,))), 23: ("flag", None),
}  # fmt: skip
_SURFRAD = {
    1: ("year", None), 3: ("month", None), 4: ("day", None), 5: ("hour", None), 6: ("minute", None),
    39: ("temperature", Spec("temperature", "°C")), 40: ("flag", None),
    41: ("humidity", Spec("humidity", "%")), 42: ("flag", None),
    43: ("speed", Spec("speed", "m/s", height_m=10)), 44: ("flag", None),
    45: ("direction", Spec("direction", "°", height_m=10)), 46: ("flag", None),
    47: ("pressure", Spec("pressure", "hPa")), 48: ("flag", None),
}  # fmt: skip
_USCRN_CODES: QualityMeanings = {"1": ("bad", "overflow"), "3": ("bad", "erroneous")}
_SURFRAD_CODES: QualityMeanings = {"1": ("bad", "bad"), "2": ("suspect", "questionable")}


def find_uscrn(text: Text, facts: FileFacts) -> list[Table]:
    """The five-minute product: its wind is measured at 1.5 m, with no direction."""
    table = by_position(cut_table(text, facts, header=None, first=0), _USCRN)
    table = with_codes_beside(table, "flag", "NOAA", _USCRN_CODES)
    return [table.stating(timezone="UTC").usually(stamp="end")]


def find_surfrad(text: Text, facts: FileFacts) -> list[Table]:
    """Two lines give the name and the position. All stations lie west, with or without a sign."""
    (_, name), (at, place) = islice(text.filled(0), 2)
    lat, lon, elevation_m = map(number, place.split()[:3])
    table = by_position(cut_table(text, facts, header=None, first=at + 1), _SURFRAD)
    table = replace(with_codes_beside(table, "flag", "NOAA", _SURFRAD_CODES), above=())
    table = table.at_station(
        id=name.strip(), lat=lat, lon=lon and -abs(lon), elevation_m=elevation_m
    )
    return [table.stating(timezone="UTC").usually(stamp="end")]

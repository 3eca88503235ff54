"""The CSV files of the Climate Data Store's time-series service: a grid cell as a table.

A download is a zip with a file for each group of variables. The files state no units and no zone,
and name their columns as the netCDF files do.
"""

import csv
import io
import re

from readers.grids.names import level_in, quantity_of
from readers.unpack.archives import unpack
from readers.unpack.large_bytes import in_memory

_HEADER = re.compile(rb"valid_time(,\w+)+\r?\n")
_KEYS = ("valid_time", "latitude", "longitude")
# ECMWF's units, under names that the reader of tables knows.
_HEADINGS = {
    "u": "{} (m/s)",
    "v": "{} (m/s)",
    "temperature": "{} (K)",
    "pressure": "surface_pressure (Pa)",
}


def as_one_table(name: str, data: bytes) -> bytes | None:
    """Join a download's wind, temperature and pressure in one CSV that states its units and zone.

    Returns None for any other file.
    """
    members = unpack(name, data)
    if not all(
        _HEADER.match(member.data) and in_memory(member.data).isascii() for member in members
    ):
        return None
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    headings: dict[str, str] = {}
    for member in members:
        table = csv.DictReader(io.StringIO(in_memory(member.data).decode()), quoting=csv.QUOTE_NONE)
        names = table.fieldnames or ()
        if not set(_KEYS) <= set(names):
            return None
        kept = {column: heading for column in names if (heading := _heading(column))}
        headings |= kept
        try:
            for row in table:
                if None in row or None in row.values():
                    return None
                rows.setdefault(tuple(row[key] for key in _KEYS), {}).update(row)
        except csv.Error:
            return None
    if not _is_in_ecmwf_units(rows, headings):
        return None
    lines = ([*key, *(row.get(column, "") for column in headings)] for key, row in rows.items())
    header = ["valid_time (UTC)", *_KEYS[1:], *headings.values()]
    return "".join(",".join(line) + "\n" for line in (header, *lines)).encode()


def _heading(column: str) -> str:
    return _HEADINGS.get(quantity_of(column, level_in(column)), "").format(column)


def _is_in_ecmwf_units(rows: dict[tuple[str, ...], dict[str, str]], kept: dict[str, str]) -> bool:
    """A table that someone has converted, or that has no wind, is read as any other table."""
    least = {"(K)": 150, "(Pa)": 20_000}
    for column, heading in kept.items():
        first = next((row[column] for row in rows.values() if row.get(column)), "")
        limit = least.get(heading.rpartition(" ")[2])
        if limit and not (re.fullmatch(r"\d+\.?\d*", first) and float(first) > limit):
            return False
    return any(heading.endswith("(m/s)") for heading in kept.values())

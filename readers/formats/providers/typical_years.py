"""Typical years for building and solar design: EnergyPlus (EPW) and NREL's TMY2 and TMY3.

Each month comes from another real year. The clock is local standard time, and hour 1 ends at 01:00.
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from readers.columns.numerals import number
from readers.formats.column_specs import DATE_AND_HOUR, Spec, by_position, specified
from readers.tables.cells import SEPARATORS, split_line
from readers.tables.preamble import degrees, zone_named
from readers.tables.splitting import lines_of, matching
from readers.tables.table import Column, FileFacts, Table
from readers.tables.taught import cut_table
from readers.unpack.text import Text

_EPW_HEADER_LINES = 8
_EPW = {
    7: ("temperature", Spec("temperature", "°C", missing=(99.9,))),
    9: ("humidity", Spec("humidity", "%", missing=(999,))),
    10: ("pressure", Spec("pressure", "Pa", missing=(999999,))),
    21: ("direction", Spec("direction", "°", missing=(999,))),
    22: ("speed", Spec("speed", "m/s", missing=(999,))),
}
_TMY3 = {
    "Wspd (m/s)": Spec("speed", missing=(-9900,)),
    "Wdir (degrees)": Spec("direction", missing=(-9900,)),
    "Dry-bulb (C)": Spec("temperature", missing=(-9900,)),
    "RHum (%)": Spec("humidity", missing=(-9900,)),
    "Pressure (mbar)": Spec("pressure", missing=(-9900,)),
}
TMY2_HEAD = r"\A (\d{5}) (.{22}) \w\w +(-?\d+) ([NS] +\d+ +\d+) ([EW] +\d+ +\d+) +(-?\d+) *$"
_TMY2 = {
    (67, 71): Spec("temperature", "0.1 °C", missing=(9999,)),
    (84, 88): Spec("pressure", "hPa", missing=(9999,)),
    (90, 93): Spec("direction", "°", missing=(999,)),
    (95, 98): Spec("speed", "0.1 m/s", missing=(999,)),
}
_TYPICAL = "This is a typical year, whose months may come from different years: it is no record."


def find_epw(text: Text, facts: FileFacts) -> list[Table]:
    """Eight lines of header, and then records with no names."""
    first = next((at + 1 for at, x in text.filled(0) if "DATA PERIODS" in x), _EPW_HEADER_LINES)
    return [cut_table(text, facts, header=None, first=first)]


def epw(table: Table) -> Table:
    """The first line is LOCATION, town, state, country, source, id, lat, lon, zone, elevation."""
    _, name, _, _, _, identity, lat, lon, zone, height = _first_line(table, 10)
    return _placed(
        by_position(table, {**DATE_AND_HOUR, **_EPW}), identity, name, zone, lat, lon, height
    )


def tmy3(table: Table) -> Table:
    """The first line is id, name, state, zone, lat, lon, elevation."""
    identity, name, _, zone, lat, lon, height = _first_line(table, 7)
    table = replace(table, broken=tuple(line for line in table.broken if line[0] > 1))
    return _placed(specified(table, _TMY3, rest=None), identity, name, zone, lat, lon, height)


def find_tmy2(text: Text, facts: FileFacts) -> list[Table]:
    """Fixed places and no names. The years are those of 1961 to 1990."""
    head = re.search(TMY2_HEAD, text.head, re.MULTILINE | re.IGNORECASE)
    assert head
    lines = lines_of(text, 0, len(text))
    sound = matching(lines, r"^ \d{8}.{89}")
    cut = partial(pc.utf8_slice_codeunits, lines.filter(sound))
    columns = (
        Column("time", pc.binary_join_element_wise("19", cut(1, 9), "")),
        *(spec.on(Column(spec.kind, cut(*places))) for places, spec in _TMY2.items()),
    )
    broken = tuple(
        (int(at) + 1, "not a TMY2 record")
        for at in np.flatnonzero(~sound & matching(lines, r"\S"))[1:]
    )
    table = Table(text.label, text.name, columns, np.flatnonzero(sound) + 1, facts, broken=broken)
    lat, lon = (str(degrees(" ".join(head[at].split()))) for at in (4, 5))
    return [_placed(table, head[1], head[2].strip(), head[3], lat, lon, head[6])]


def _first_line(table: Table, width: int) -> list[str]:
    cut = (split_line(line, separator) for line in table.above for separator in SEPARATORS)
    return next((cells[:width] for cells in cut if len(cells) >= width), [""] * width)


def _placed(table: Table, identity: str, name: str, zone: str, *position: str) -> Table:
    lat, lon, elevation_m = map(number, position)
    table = table.at_station(id=identity, name=name, lat=lat, lon=lon, elevation_m=elevation_m)
    return table.stating(timezone=zone_named(zone), stamp="end").warning(_TYPICAL)

"""NOAA's Integrated Surface Database (ISD) in its four forms, and its daily summaries."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from readers.formats.column_specs import DATE_AND_HOUR, Spec, by_position, specified
from readers.tables.splitting import lines_of, matching
from readers.tables.table import Column, FileFacts, Quality, QualityMeanings, Table, text_cells
from readers.unpack.text import Text

# The control section, and the mandatory one up to the sea-level pressure's quality code.
ISD_LINE = (
    r"^\d{4}\w{6}\d{5}\d{12}.[-+]\d{5}[-+]\d{6}.{5}[-+]\d{4}.{9}"
    r"\d{3}..\d{4}..{17}[-+]\d{4}.[-+]\d{4}.\d{5}."
)
CODES: QualityMeanings = {
    "2": ("suspect", "suspect"),
    "3": ("bad", "erroneous"),
    "6": ("suspect", "suspect"),
    "7": ("bad", "erroneous"),
    "type A": ("suspect", "estimated on the abridged Beaufort scale"),
    "type B": ("suspect", "estimated on the Beaufort scale"),
    "type T": ("suspect", "a mean over 3 hours"),
}
SUMMARIES = r"^\s*SO[DM]"
_DIRECTION = Spec("direction", "°", missing=(999,))
_SPEED = Spec("speed", "0.1 m/s", missing=(9999,))
_TEMPERATURE = Spec("temperature", "0.1 °C", missing=(9999,))
_STATION_PRESSURE = Spec("pressure", "0.1 hPa", missing=(99999,))
_LITE_MISSING = (-9999.0,)
_LITE = {
    5: ("temperature", Spec("temperature", "0.1 °C", missing=_LITE_MISSING)),
    6: ("dew_point", Spec("other", "°C", missing=_LITE_MISSING, scale=0.1)),
    7: ("sea_level_pressure", Spec("other", "hPa", missing=_LITE_MISSING, scale=0.1)),
    8: ("direction", Spec("direction", "°", missing=_LITE_MISSING)),
    9: ("speed", Spec("speed", "0.1 m/s", missing=_LITE_MISSING)),
}
_ABBREVIATED = {
    "SPD": Spec("speed", "mph"),
    "GUS": Spec("speed", "mph", "max"),
    "DIR": Spec("direction", "°", missing=(990,)),
    "TEMP": Spec("temperature", "°F"),
    "STP": Spec("pressure", "hPa"),
}
_DAILY = {
    "WDSP": Spec("speed", "knots", missing=(999.9,)),
    "MXSPD": Spec("speed", "knots", "max", missing=(999.9,)),
    "GUST": Spec("speed", "knots", "max", missing=(999.9,)),
    "TEMP": Spec("temperature", "°F", missing=(9999.9,)),
}


def find_isd(text: Text, facts: FileFacts) -> list[Table]:
    """Cut the fixed-width form at the places that NOAA's format document gives."""
    lines = lines_of(text, 0, len(text))
    sound = matching(lines, ISD_LINE)
    broken = np.flatnonzero(~sound & matching(lines, r"\S")) + 1
    rows = np.flatnonzero(sound & ~matching(pc.utf8_slice_codeunits(lines, 41, 46), SUMMARIES))
    lines = lines.take(rows)

    def cut(first: int, last: int) -> pa.Array:
        return pc.utf8_slice_codeunits(lines, first - 1, last)

    def scaled(first: int, last: int, by: float, missing: float) -> pa.Array:
        values = np.asarray(pc.cast(cut(first, last), pa.float64()))
        return pc.cast(pa.array(values / by, mask=values == missing), pa.string()).fill_null("")

    pressure = pc.extract_regex(lines, r"^.{105}ADD.*?MA1\d{5}.(?P<value>\d{5})(?P<code>.)")
    columns = (
        Column("time", cut(16, 27)),
        Column("station", pc.binary_join_element_wise(cut(5, 10), cut(11, 15), "-")),
        Column("lat", scaled(29, 34, 1000, 99999)),
        Column("lon", scaled(35, 41, 1000, 999999)),
        Column("elevation", scaled(47, 51, 1, 9999)),
        *_wind(cut(61, 63), cut(64, 64), cut(65, 65), cut(66, 69), cut(70, 70)),
        _element("temperature", _TEMPERATURE, cut(88, 92), cut(93, 93)),
        _element("pressure", _STATION_PRESSURE, *(_field(pressure, f) for f in ("value", "code"))),
    )
    faults = tuple((int(line), "not an ISD record") for line in broken)
    return [Table(text.label, text.name, columns, rows + 1, facts, broken=faults)]


def isd(table: Table) -> Table:
    """All of the database is in UTC."""
    return table.stating(timezone="UTC")


def global_hourly(table: Table) -> Table:
    """The CSV form packs an element's value and codes into one cell, as `270,1,N,0051,1`."""
    if kind := table.column("REPORT_TYPE"):
        table = table.rows(np.flatnonzero(~matching(kind.text, SUMMARIES)))
    wanted = ("STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION", "NAME")
    columns = list(filter(None, map(table.column, wanted)))
    if wind := table.column("WND"):
        parts = pc.extract_regex(wind.text, r"^(?P<a>\d+),(?P<b>.),(?P<c>.),(?P<d>\d+),(?P<e>.)$")
        columns += _wind(*(_field(parts, name) for name in "abcde"))
    for source, name, spec, start in (
        ("TMP", "temperature", _TEMPERATURE, "^"),
        ("MA1", "pressure", _STATION_PRESSURE, r"^\d+,.,"),
    ):
        if column := table.column(source):
            parts = pc.extract_regex(column.text, start + r"(?P<value>[-+]?\d+),(?P<code>.)$")
            columns.append(_element(name, spec, _field(parts, "value"), _field(parts, "code")))
    return isd(replace(table, columns=tuple(columns)))


def _field(parts: pa.Array, name: str) -> pa.Array:
    return pc.struct_field(parts, name).fill_null("")


def _element(name: str, spec: Spec, cells: pa.Array, codes: pa.Array) -> Column:
    return spec.on(Column(name, cells, quality=Quality("NOAA", codes, CODES)))


def _wind(
    direction: pa.Array, direction_code: pa.Array, kind: pa.Array, speed: pa.Array, code: pa.Array
) -> list[Column]:
    """Type C is a calm, whatever the speed's field says; type V keeps its speed."""
    calm = pc.and_(pc.equal(kind, "C"), pc.equal(speed, "9999"))
    return [
        _element("speed", _SPEED, pc.if_else(calm, "0", speed), with_wind_type(code, kind)),
        _element("direction", _DIRECTION, direction, direction_code),
    ]


def with_wind_type(codes: pa.Array, types: pa.Array) -> pa.Array:
    """Return a speed's quality codes; where it passed but is no ordinary mean, its type."""
    odd = pc.is_in(types, text_cells(["A", "B", "T"]))
    passed = pc.invert(pc.is_in(codes, text_cells(list(CODES))))
    return pc.if_else(pc.and_(odd, passed), pc.binary_join_element_wise("type", types, " "), codes)


def isd_lite(table: Table) -> Table:
    """Twelve whole numbers and no header. Only the file's name gives the station."""
    station = re.match(r"(\w{6}(?:-\d{5})?)-\d{4}\b", table.file_name)
    return isd(by_position(table, {**DATE_AND_HOUR, **_LITE})).at_station(
        id=station[1] if station else ""
    )


def abbreviated(table: Table) -> Table:
    """The abbreviated text form is in US units. Direction 990 is a variable wind."""
    # `ALT` is the altimeter setting, and no altitude.
    table = table.each_column(lambda column: None if column.name == "ALT" else column)
    return isd(specified(table, _ABBREVIATED, rest=None))


def daily_summary(table: Table) -> Table:
    """The Global Summary of the Day is in knots and °F, and does not say so."""
    return isd(specified(table, _DAILY, rest=None))

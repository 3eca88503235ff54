"""Australia's Bureau of Meteorology, and New Zealand's CliFlo."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from readers.formats.specs import Spec, specified
from readers.tables.layout import find_tables
from readers.tables.table import Column, Facts, Quality, Table
from readers.unpack.text import Text
from wind.flags import Severity

CLIFLO_SIGN = r"Date\((NZST|local)\)|^\W*Name\W+Agent Number"

_LATEST = {
    "wind_spd_kmh": Spec("speed", "km/h"),
    "gust_kmh": Spec("speed", "km/h", "max"),
    "wind_dir_deg": Spec("direction", "°"),
    "air_temp": Spec("temperature", "°C"),
    "rel_hum": Spec("humidity", "%"),
    "press_msl": Spec("other", "hPa"),
}
_IN_KNOTS = {"wind_spd_kt": Spec("speed", "knots"), "gust_kt": Spec("speed", "knots", "max")}
_WARNINGS: dict[str, tuple[Severity, str]] = {
    "W": ("bad", "wrong"),
    "S": ("suspect", "suspect"),
    "I": ("suspect", "inconsistent with other information"),
}
_FIVE_CELL_TIME = re.compile(
    rb"Year Month Day Hours? Minutes? in YYYY,MM,DD,HH24,MI format in ([^,\n]*)", re.IGNORECASE
)
_UNUSED_TIME = "unused time"


def bom_latest(table: Table) -> Table:
    """The same wind is there in km/h and in knots, and in degrees and points: keep the finer."""
    table = table.each_column(lambda column: replace(column, name=column.name.partition("[")[0]))
    points, degrees = table.column("wind_dir"), table.column("wind_dir_deg")
    specs = _LATEST | ({} if table.column("wind_spd_kmh") else _IN_KNOTS)
    if points and degrees:
        # In a calm, the degrees stay where the vane stopped.
        cells = pc.if_else(pc.equal(pc.utf8_upper(points.text), "CALM"), "CALM", degrees.cells)
        table = table.each_column(lambda c: replace(c, cells=cells) if c is degrees else c)
    else:
        specs["wind_dir"] = Spec("direction")
    return specified(table, specs, rest=None)


def find_bom_extract(text: Text, facts: Facts) -> list[Table]:
    """The time is there in up to three clocks, five cells each. The last is the plainest."""
    clocks = list(_FIVE_CELL_TIME.finditer(text.data, 0, 20_000))
    best = clocks[-1][1] if clocks else b""
    zone = (
        b"UTC"
        if b"universal" in best.lower()
        else b"LST"
        if b"standard" in best.lower()
        else b"local"
    )

    def renamed(clock: re.Match[bytes]) -> bytes:
        unused = b",".join([_UNUSED_TIME.encode()] * 5)
        return b"Year,Month,Day,Hour (%s),Minute" % zone if clock[1] == best else unused

    return find_tables(replace(text, data=_FIVE_CELL_TIME.sub(renamed, text.data)), facts)


def bom_extract(table: Table) -> Table:
    """Each value has its quality beside it."""
    columns: list[Column] = []
    for column in table.columns:
        if "quality" in column.name.lower() and columns:
            columns[-1] = replace(columns[-1], quality=Quality("BoM", column.text, _WARNINGS))
        elif column.name != _UNUSED_TIME:
            columns.append(column)
    return replace(table, columns=tuple(columns))


def find_cliflo(text: Text, facts: Facts) -> list[Table]:
    """A station's name may hold a comma, and has no quotes around it."""
    name_with_comma = (
        rb"(?m)^([^,\n\"]+), ?([^,\n]*[A-Za-z][^,\n]*),(?=\d{8}:\d{4},|\d+,\w+,-\d+\.)"
    )
    return find_tables(replace(text, data=re.sub(name_with_comma, rb"\1 \2,", text.data)), facts)


def cliflo(table: Table) -> Table:
    """The footer holds the user's login, and is never shown."""
    local = any("local" in column.name.lower() for column in table.columns[:3])
    return replace(table, after=()).usually(
        timezone="Pacific/Auckland" if local else "+12:00", date_order="dmy"
    )

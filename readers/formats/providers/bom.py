"""Australia's Bureau of Meteorology."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from readers.formats.column_specs import Spec, specified, with_codes_beside
from readers.tables.table import FileFacts, QualityMeanings, Table
from readers.tables.table_body import find_tables
from readers.unpack.text import Text

_LATEST = {
    "wind_spd_kmh": Spec("speed", "km/h"),
    "gust_kmh": Spec("speed", "km/h", "max"),
    "wind_dir_deg": Spec("direction", "°"),
    "air_temp": Spec("temperature", "°C"),
    "rel_hum": Spec("humidity", "%"),
    "press_msl": Spec("other", "hPa"),
}
_IN_KNOTS = {"wind_spd_kt": Spec("speed", "knots"), "gust_kt": Spec("speed", "knots", "max")}
_WARNINGS: QualityMeanings = {
    "W": ("bad", "wrong"),
    "S": ("suspect", "suspect"),
    "I": ("suspect", "inconsistent with other information"),
}
_FIVE_CELL_TIME = re.compile(
    rb"Year Month Day Hours? Minutes? in YYYY,MM,DD,HH24,MI format in ([^,\n]*)", re.IGNORECASE
)
_UNUSED_TIME = "unused time"


def latest(table: Table) -> Table:
    """The same wind is there in km/h and in knots, and in degrees and points: keep the finer."""
    table = table.each_column(lambda column: replace(column, name=column.name.partition("[")[0]))
    points, degrees = table.column("wind_dir"), table.column("wind_dir_deg")
    specs = _LATEST | ({} if table.column("wind_spd_kmh") else _IN_KNOTS)
    if points and degrees:
        # In a calm, the degrees stay where the vane stopped.
        cells = pc.if_else(pc.equal(pc.utf8_upper(points.text), "CALM"), "CALM", degrees.text)
        table = table.each_column(lambda c: replace(c, cells=cells) if c is degrees else c)
    else:
        specs["wind_dir"] = Spec("direction")
    return specified(table, specs, rest=None)


def find_extract(text: Text, facts: FileFacts) -> list[Table]:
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


def extract(table: Table) -> Table:
    """Each value has its quality beside it."""
    table = table.each_column(lambda column: None if column.name == _UNUSED_TIME else column)
    return with_codes_beside(table, "quality", "BoM", _WARNINGS)

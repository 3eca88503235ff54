"""NRG Systems' text exports: SymphoniePRO, Symphonie Data Retriever and its forerunner.

Each has a block of `key value` lines for every channel above the table.
"""

import re
from dataclasses import replace

from readers.columns.names import COMPASS, meaning_of
from readers.columns.numerals import number
from readers.columns.units import unit_of
from readers.columns.words import words
from readers.formats.column_specs import STATISTICS
from readers.tables.preamble import metres, pairs_in, value_of
from readers.tables.table import Column, Table
from wind.channels import Kind

_Block = dict[str, str]

_PRO_NAME = re.compile(r"(?i)Ch(\d+)_([^_]*)_([^_]*)_([^_]*)_([^_]+)_(.*)")
_VERTICAL = re.compile(r"(?i)vert|27106")


def symphonie_pro(table: Table) -> Table:
    """Names are like `Ch1_Anem_58.00m_E_Avg_m/s`; the blocks give each boom's exact bearing."""
    blocks = _blocks(table)

    def described(column: Column) -> Column:
        name = _PRO_NAME.fullmatch(column.name)
        if not name:
            return column
        block = blocks.get(int(name[1]), {})
        bearing = number(block.get("bearing", ""))
        return replace(
            column,
            kind=_kind(name[6], f"{name[2]} {block.get('description', '')}"),
            unit=name[6],
            statistic=STATISTICS.get(name[5].lower(), "mean"),
            height_m=metres(name[3]),
            boom_deg=COMPASS.get(name[4].upper()) if bearing is None else bearing % 360,
            sensor="_".join((f"Ch{name[1]}", name[2], name[3], name[4], "Avg", name[6])),
        )

    imperial = (value_of(table.above, "site units") or "SI").upper() not in ("SI", "METRIC")
    return _at_mast(table.each_column(described), imperial)


def data_retriever(table: Table) -> Table:
    """Names are like `CH1Avg`, and only the blocks say what a channel is."""
    blocks = _blocks(table)
    imperial = any(
        re.search(r"(?i)\bf(ee)?t", block.get("height", "")) for block in blocks.values()
    )

    def described(column: Column) -> Column | None:
        name = re.fullmatch(r"(?i)CH(\d+) ?(Avg|SD|Max|Min)", column.name)
        if not name:
            return column
        block = blocks.get(int(name[1]), {})
        kind = _kind(block.get("units", ""), block.get("description", ""))
        statistic = STATISTICS.get(name[2].lower(), "mean")
        # A vane's minimum only repeats its offset.
        if (kind, statistic) == ("direction", "min"):
            return None
        mean = column.name[: name.start(2)] + "Avg"
        return replace(
            _placed(column, block, imperial), kind=kind, statistic=statistic, sensor=mean
        )

    return _at_mast(table.each_column(described), imperial)


def old_data_retriever(table: Table) -> Table:
    """Names are words, such as `Average Speed`, and there is one block for each kind."""
    imperial = (value_of(table.above, "units") or "").lower().startswith("english")
    blocks = {
        _kind(b.get("units", ""), b.get("description", "")): b for b in _blocks(table).values()
    }

    def described(column: Column) -> Column:
        kind = meaning_of(column.name).kind
        return (
            _placed(column, blocks[kind], imperial)
            if kind in blocks and kind != "other"
            else column
        )

    table = _at_mast(table.each_column(described), imperial)
    if table.facts.stated.timezone == "UTC":
        # Zero is also what the logger says when nobody has set its zone.
        table = table.with_facts(stated=replace(table.facts.stated, timezone=None))
    if re.fullmatch(r"[\d.]+", value_of(table.above, "longitude") or ""):
        table = table.with_facts(station=replace(table.facts.station, lat=None, lon=None)).warning(
            "The header's longitude has no sign or hemisphere, so the position was left out. "
            "`windkeep station set` takes it."
        )
    return table


def _blocks(table: Table) -> dict[int, _Block]:
    """Return each channel's latest settings."""
    blocks: dict[int, _Block] = {}
    block: _Block = {}
    for line in table.above:
        if opening := re.match(r"(?i)\W*channel\W*(\d+)(\W*$|\t)", line):
            block = blocks[int(opening[1])] = {}
        for key, value in pairs_in([line]):
            block.setdefault(words(key), value)
    return blocks


def _kind(unit_text: str, description: str) -> Kind:
    unit = unit_of(unit_text)
    named = meaning_of(description).kind
    if _VERTICAL.search(description):
        return "other"
    if unit is None:
        return named if named in ("speed", "direction") and not unit_text.strip("- ") else "other"
    if unit.kind == "humidity":
        return "humidity" if named == "humidity" or "RH" in unit_text.upper() else "other"
    return "temperature" if (unit.kind, named) == ("direction", "temperature") else unit.kind


def _placed(column: Column, block: _Block, imperial: bool) -> Column:
    height_m = metres(block.get("height", ""), feet=imperial)
    return replace(
        column, unit=block.get("units", "").strip("- ") or None, height_m=height_m or None
    )


def _at_mast(table: Table, imperial: bool) -> Table:
    elevation = value_of(table.above, "(site )?elevation")
    elevation_m = metres(elevation, feet=imperial) if elevation else None
    return table.at_station(type="mast", elevation_m=elevation_m).usually(stamp="start")

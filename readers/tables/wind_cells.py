"""Cells that hold a whole wind, such as `NW 12 G 20` or a METAR, as a column for each part."""

import re
from dataclasses import replace

from readers.columns import vocabulary
from readers.columns.names import meaning_of
from readers.columns.words import words
from readers.tables.cells import METAR_WIND
from readers.tables.table import Column, Table, distinct, text_cells

_POINT = r"(?P<direction>[NSEW]{1,3}|VRBL?|Vrbl|(?i:(?:north|south|east|west)+))"
_SPEED = r"(?P<speed>\d+(?:[.,]\d+)?) ?(?P<unit>(?i:mph|km/h|kph|m/s|kts?|knots))?"
_SHAPES = (
    re.compile(rf"^{_POINT}[ ,/]*(?:at |@ ?)?{_SPEED}(?: ?G ?(?P<gust>\d+))?$"),
    re.compile(rf"^{_SPEED}[ ,/]*(?:from (?:the )?)?{_POINT}$"),
    METAR_WIND,
)


def with_winds_split(table: Table) -> Table:
    """Split the first column of whole winds, unless another column gives the speed."""
    kinds = {c: c.kind or meaning_of(c.name, c.header).kind for c in table.columns}
    for column in (c for c in table.columns if c.kind is None):
        shape = _shape_of(column)
        if shape and not any(kind == "speed" and c is not column for c, kind in kinds.items()):
            parts = (_parts(c, shape) if c is column else [c] for c in table.columns)
            return replace(table, columns=tuple(c for part in parts for c in part))
    return table


def _shape_of(column: Column) -> re.Pattern[str] | None:
    cells = [cell for cell in column.sample if cell and cell.lower() != "calm"][:12]
    # Under another name, `N 12` may be a road or a label.
    shapes = _SHAPES if vocabulary.WIND.search(words(column.name)) else (METAR_WIND,)
    return next((s for s in shapes if sum(bool(s.search(c)) for c in cells) * 2 > len(cells)), None)


def _parts(column: Column, shape: re.Pattern[str]) -> list[Column]:
    texts, which = distinct(column.text)
    found = [match.groupdict("") if (match := shape.search(text)) else None for text in texts]
    headed = meaning_of(column.name, column.header).unit
    unit = headed.shown if headed and headed.kind == "speed" else None

    def cell(said: dict[str, str] | None, text: str, part: str) -> str:
        if said is None:
            # `Calm` is a speed; any other text is reported as unreadable.
            return text if part == "speed" else ""
        value = said.get(part, "")
        if part == "direction":
            return "" if value.upper().startswith("VRB") else value
        return f"{value} {said['unit']}".strip() if value else ""

    def part(name: str) -> Column:
        cells = text_cells([cell(*pair, name) for pair in zip(found, texts, strict=True)])
        own = "°" if name == "direction" else unit
        return replace(column, name=f"wind {name}", cells=cells.take(which), below=(), unit=own)

    has_gusts = any(said and said.get("gust") for said in found)
    return [part(name) for name in ("speed", "direction", "gust")[: 2 + has_gusts]]

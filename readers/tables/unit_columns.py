"""Columns that give the unit of another column, such as `Speed_Units` beside `Speed`."""

import re
from dataclasses import replace
from itertools import pairwise

import pyarrow.compute as pc

from readers.columns.units import unit_of
from readers.columns.words import words
from readers.tables.table import Column, Table, distinct

_UNIT_NAME = re.compile(
    r"(?:(.+) (?:units?|unit code|uom|einheit|unite|unidad)|units? (?:of )?(.+))"
)
_REMARK = re.compile(r"\b(status|flag|quality|qc)\b")


def with_unit_columns(table: Table) -> Table:
    """Give each column the unit that stands beside it, which may change from row to row."""
    changed = _beside_bare_units(table.columns)
    for column in table.columns:
        named = _UNIT_NAME.fullmatch(words(column.name))
        if not named or not any(re.search(r"[^\d\s.,-]", cell) for cell in column.sample):
            continue
        subject = re.compile(rf"\b{named[1] or named[2]}\b")
        spelt = [text for text in distinct(column.text)[0] if text]
        for other in table.columns:
            if subject.search(words(other.name)) and not _UNIT_NAME.fullmatch(words(other.name)):
                changed[other] = _in_units(other, column, spelt)
                changed[column] = None
    return table.each_column(lambda column: changed.get(column, column))


def _beside_bare_units(columns: tuple[Column, ...]) -> dict[Column, Column | None]:
    """Where several columns are named only `Unit`, each is for the last measurement before it."""
    bare = [at for at, c in enumerate(columns) if re.fullmatch(r"units?( \d+)?", words(c.name))]
    changed: dict[Column, Column | None] = {}
    for start, at in pairwise([-1, *bare] if len(bare) > 1 else []):
        between = reversed(columns[start + 1 : at])
        subject = next((c for c in between if not _REMARK.search(words(c.name))), None)
        spelt = [text for text in distinct(columns[at].text)[0] if text]
        changed[columns[at]] = None
        if subject and spelt:
            changed[subject] = _in_units(subject, columns[at], spelt)
    return changed


def _in_units(column: Column, units: Column, spelt: list[str]) -> Column:
    unit = unit_of(spelt[0])
    if unit and unit.kind == "speed" and re.search(r"\bdir", words(column.name)):
        # `Wind units` are not those of `Wind direction`.
        return column
    if len(spelt) == 1:
        return replace(column, unit=column.unit or spelt[0])
    marked = pc.binary_join_element_wise(column.text, units.text, " ")
    return replace(column, cells=pc.if_else(pc.equal(column.text, ""), "", marked))

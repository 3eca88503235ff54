"""Units and meanings that a table's notes give for its columns."""

import re
from dataclasses import replace

from readers.columns.names import meaning_of
from readers.columns.units import unit_in
from readers.tables.preamble import facts_in
from readers.tables.table import Column, Table

_LINES_OF_NOTES = 200


def with_legend(table: Table) -> Table:
    """Use lines such as `FF = wind speed (knots)` around a table, and notes on its clock."""
    after = [line for _, line in table.after[:_LINES_OF_NOTES]]
    notes = [*table.above[-_LINES_OF_NOTES:], *after]
    stated = table.facts.stated.over(facts_in(after, table.facts).stated)
    return table.each_column(lambda column: _explained(column, notes)).with_facts(stated=stated)


def _explained(column: Column, notes: list[str]) -> Column:
    if not notes or not column.name or meaning_of(column.name, column.below).unit:
        return column
    entry = re.compile(rf"[#\s\"]*{re.escape(column.name)}(?:\s*[:=][-\s]*|\s+-\s+|\s\s+|\t)(.+)")
    text = next((found[1] for found in map(entry.match, notes) if found), None)
    if text is None:
        return column
    unit, meaning = unit_in(text), meaning_of(text.strip(' ,;"'))
    unknown = meaning_of(column.name).kind is None
    return replace(
        column,
        unit=unit[0].shown if unit else None,
        kind=meaning.kind if unknown else None,
        statistic=meaning.statistic if unknown else None,
        height_m=meaning.height_m,
    )

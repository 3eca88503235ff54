"""Tables as an Excel workbook, with numbers as numbers and users' text as text."""

import io
import re
from collections.abc import Sequence
from typing import Any

from service.report.blocks import Table
from service.report.quantities import Rounded
from service.wording import cell

_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 120


def workbook(tables: Sequence[Table], notes: Sequence[str]) -> bytes:
    """Write a sheet for each table, and one of the notes and the tables' captions."""
    from openpyxl import Workbook

    captions = [f"{table.title}: {table.caption}" for table in tables if table.caption]
    first, *others = tables
    book = Workbook()
    book.remove(book.active)
    for table in (first, Table("Notes", ["Notes"], [[n] for n in (*notes, *captions)]), *others):
        name = re.sub(r" \(.*\)", "", table.title)[:_LONGEST_SHEET_NAME]
        _fill(book.create_sheet(name), table)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    from openpyxl.styles import Font

    lines = [table.headings, *table.rows]
    for row, line in enumerate(lines, 1):
        for column, value in enumerate(line, 1):
            _write(sheet.cell(row, column), value)
    for place, heading in enumerate(sheet[1]):
        heading.font = Font(bold=True)
        longest = max(len(cell(line[place])) for line in lines)
        sheet.column_dimensions[heading.column_letter].width = min(longest + 3, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"


def _write(target: Any, value: Any) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if isinstance(value, str):
        target.value = ILLEGAL_CHARACTERS_RE.sub("�", value)
        # Left to itself, openpyxl stores text that starts with = as a formula.
        target.data_type = "s"
    elif isinstance(value, Rounded):
        target.value = value.value
        target.number_format = f"#,##0.{'0' * value.decimals}".rstrip(".")
    else:
        target.value = value
        target.number_format = "#,##0.00" if isinstance(value, float) else "General"

"""The sheets of a workbook, each as lines of cells that are joined by tabs."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from readers import limits
from readers.unpack.archives import DAMAGE
from wind.errors import InputError

_SHEET = re.compile(r"xl/worksheets/.*xml$")
_PLACE = re.compile(rb'(<(?:\w+:)?(?:c|row) (?:[^>]*? )??r=")([A-Z]{0,3})(\d{1,9})"')
# Empty rows, or columns, beyond this many in one stretch are closed up.
_WIDEST_GAP = 100


def sheets(data: bytes) -> Iterator[tuple[str, bytes]]:
    """Yield each sheet's name and text."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_closed_up(data)))
        cells = 0
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            cells += (sheet.total_height + 1) * (sheet.total_width + 1)
            limits.check(cells, limits.WORKBOOK_CELLS, "cells in a workbook")
            rows = sheet.to_python(skip_empty_area=False)
            lines = ("\t".join(map(cell_text, row)) + "\n" for row in rows)
            yield name, "".join(lines).encode(errors="replace")
    except (CalamineError, *DAMAGE) as error:
        raise InputError(
            f"The workbook is damaged or has a password ({error})", "Save it again as .xlsx or CSV"
        ) from None


def _closed_up(data: bytes) -> bytes:
    """Move far cells in. A sheet is loaded as a full rectangle, which one stray cell makes vast."""
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        parts = {name: book.read(name) for name in filter(_SHEET.match, book.namelist())}
        moved = {name: near for name, xml in parts.items() if (near := _with_gaps_closed(xml))}
        if not moved:
            return data
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as copy:
            for name in dict.fromkeys(book.namelist()):
                copy.writestr(name, moved.get(name) or book.read(name))
    return stream.getvalue()


def _with_gaps_closed(xml: bytes) -> bytes | None:
    """Return a sheet's XML with its wide gaps closed; None if it has none."""
    letters = set(re.findall(rb'c r="([A-Z]{1,3})\d', xml))
    columns = _closed(map(_column_number, letters))
    rows = _closed(map(int, re.findall(rb'row r="(\d{1,9})"', xml)))
    # Cells that only have a colour or a border are not loaded.
    valued = set(re.findall(rb'c r="([A-Z]{1,3})\d+"[^>/]*>', xml))
    last_value = max(xml.rfind(b"v>"), xml.rfind(b"is>"))
    last = re.match(rb'row r="(\d{1,9})"', xml[xml.rfind(b'row r="', 0, last_value) :][:30])
    width = max((columns[_column_number(name)] for name in valued), default=0)
    area = width * rows.get(int(last[1]) if last else 0, 0)
    limits.check(area, limits.WORKBOOK_CELLS, "cells in a workbook")
    if all(old == new for places in (columns, rows) for old, new in places.items()):
        return None

    def near(place: re.Match[bytes]) -> bytes:
        column = _column_letters(columns.get(_column_number(place[2]), 0)) if place[2] else b""
        return b'%s%s%d"' % (place[1], column, rows.get(int(place[3]), 1))

    return _PLACE.sub(near, xml)


def _closed(numbers: Iterable[int]) -> dict[int, int]:
    places, last, shift = {}, 0, 0
    for number in sorted(set(numbers)):
        shift += max(number - last - _WIDEST_GAP, 0)
        places[number], last = number - shift, number
    return places


def _column_number(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))


def _column_letters(number: int) -> bytes:
    return _column_letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


def cell_text(cell: object) -> str:
    """Write a typed cell as a text file would have it, with no tab, line end or quote."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # A spreadsheet's times are fractions of a day, and can fall just short of their second.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return re.sub(r"[\t\r\n]+", " ", str(cell)).replace('"', "″")

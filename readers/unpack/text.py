"""Numbered lines of text, from a text file or from the sheets of a workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice

import numpy as np

from readers import limits
from readers.unpack.archives import DAMAGE, Member
from readers.unpack.encodings import to_utf8
from wind.arrays import Ints
from wind.errors import InputError

_HEAD_LINES = 120
_SCAN_BYTES = 1 << 22
# A line that starts like a date is a record, whatever stray quote came before it.
_FOLDED_CELL = re.compile(
    rb'"(?<![^,;\t\n]")[^"\n]{0,300}+(?:\n(?!\d+[-/.,;\t])[^"\n]{0,300}+){1,8}"(?=[,;\t\n])'
)


@dataclass(frozen=True, eq=False)
class Text:
    """UTF-8 lines, each ending in a line feed. They count from 0 here and from 1 in messages.

    A sheet's cells are joined by tabs. `ended` is false where the last line feed was added.
    """

    label: str
    name: str
    data: bytes
    sheet: str | None = None
    ended: bool = True

    @cached_property
    def starts(self) -> Ints:
        """Where each line starts, and where the last one ends."""
        limits.check(self.data.count(b"\n"), limits.LINES, "lines")
        codes = np.frombuffer(self.data, dtype=np.uint8)
        ends = [
            np.flatnonzero(codes[at : at + _SCAN_BYTES] == ord("\n")) + (at + 1)
            for at in range(0, len(codes), _SCAN_BYTES)
        ]
        starts = np.concatenate([[0], *ends]).astype(np.int64)
        lengths = np.diff(starts, append=starts[-1])
        limits.check(lengths.max(), limits.LINE_BYTES, "bytes in a line", int(lengths.argmax()) + 1)
        return starts

    @cached_property
    def head(self) -> str:
        """The first lines, by which a format is known."""
        return "\n".join(line for _, line in islice(self.filled(0), _HEAD_LINES))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def line(self, index: int) -> str:
        """Return one line without its end."""
        return self.data[self.starts[index] : self.starts[index + 1] - 1].decode()

    def filled(self, start: int, stop: int | None = None) -> Iterator[tuple[int, str]]:
        """Yield the index and text of the lines that hold more than separators."""
        for index in range(start, len(self) if stop is None else stop):
            if (line := self.line(index)).strip(' \t,;|"\xa0\f'):
                yield index, line


def texts_of(member: Member) -> list[Text]:
    """Return a text file's lines, or those of each sheet of a workbook."""
    if not member.is_workbook:
        data = to_utf8(member.data)
        ended = data.endswith(b"\n")
        data = _unfolded(_unwrapped(data if ended else data + b"\n"))
        return [Text(member.label, member.name, data, ended=ended)]
    return [
        Text(f"{member.label}, sheet {sheet}", member.name, data, sheet)
        for sheet, data in _sheets(member.data)
    ]


def _unwrapped(data: bytes) -> bytes:
    """Undo a spreadsheet's taking each line for one cell, and quoting it whole."""
    wrapped = re.compile(rb'^"((?:[^"\n]|"")*[,;\t](?:[^"\n]|"")*)";*$', re.MULTILINE)
    sample = data[:20_000].splitlines()[:50]
    if sum(bool(wrapped.match(line)) for line in sample) < 0.8 * len(sample):
        return data
    return wrapped.sub(lambda line: line[1].replace(b'""', b'"'), data)


def _unfolded(data: bytes) -> bytes:
    """Join the lines of a quoted cell. Blank lines follow its row, so that the numbers hold."""
    if b'"' not in data or b"\x1e" in data:
        return data
    marked, count = _FOLDED_CELL.subn(lambda cell: cell[0].replace(b"\n", b"\x1e"), data)
    if not count:
        return data
    rows = marked.split(b"\n")
    return b"\n".join(row.replace(b"\x1e", b" ") + b"\n" * row.count(b"\x1e") for row in rows)


def _sheets(data: bytes) -> Iterator[tuple[str, bytes]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _refuse_vast_sheets(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        cells = 0
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            cells += (sheet.total_height + 1) * (sheet.total_width + 1)
            limits.check(cells, limits.WORKBOOK_CELLS, "cells in a workbook")
            rows = sheet.to_python(skip_empty_area=False)
            lines = ("\t".join(map(_cell_text, row)) + "\n" for row in rows)
            yield name, "".join(lines).encode(errors="replace")
    except (CalamineError, *DAMAGE) as error:
        raise InputError(
            f"The workbook is damaged or has a password ({error})", "Save it again as .xlsx or CSV"
        ) from None


def _refuse_vast_sheets(data: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell in a far corner fills the memory."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        for part in (name for name in book.namelist() if re.match(r"xl/worksheets/.*xml$", name)):
            xml = book.read(part)
            wide = set(re.findall(rb'c r="([A-Z]{2,3})\d+"[^>/]*>', xml)) or {b"Z"}
            letters = max(wide, key=lambda name: (len(name), name))
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            last_value = max(xml.rfind(b"v>"), xml.rfind(b"is>"))
            row = re.match(rb'row r="(\d+)"', xml[xml.rfind(b'row r="', 0, last_value) :][:30])
            rows = int(row[1]) if row else 0
            limits.check(columns * rows, limits.WORKBOOK_CELLS, "cells in a workbook")


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # A spreadsheet's times are fractions of a day, and can fall just short of their second.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return re.sub(r"[\t\r\n]+", " ", str(cell)).replace('"', "″")

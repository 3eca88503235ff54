"""Numbered lines of text, from a text file or from the sheets of a workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from readers import limits
from readers.unpack.archives import Member
from readers.unpack.encodings import to_utf8
from readers.unpack.json_records import json_text
from readers.unpack.large_bytes import Bytes, in_memory, release, set_aside
from readers.unpack.parquet import parquet_text
from readers.unpack.station_netcdf import NETCDF, netcdf_text
from readers.unpack.workbooks import sheets
from wind.arrays import Ints

_HEAD_LINES = 120
_SCAN_BYTES = 1 << 22
# Some web services end each line of their CSV as a web page would.
_HTML_BREAK = rb"(?m)<br ?/?>$"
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
    data: Bytes
    sheet: str | None = None
    ended: bool = True

    @cached_property
    def starts(self) -> Ints:
        """Where each line starts, and where the last one ends."""
        codes, ends, count = np.frombuffer(self.data, dtype=np.uint8), [], 0
        for at in range(0, len(codes), _SCAN_BYTES):
            ends.append(np.flatnonzero(codes[at : at + _SCAN_BYTES] == ord("\n")) + (at + 1))
            limits.check(count := count + len(ends[-1]), limits.LINES, "lines")
            release(self.data)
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
    """Return a text file's lines, or those of each sheet, or of a table in a typed container."""
    if member.is_workbook:
        return [
            Text(f"{member.label}, sheet {sheet}", member.name, data, sheet)
            for sheet, data in sheets(in_memory(member.data))
        ]
    if member.data[:16].startswith(b"PAR1"):
        data = parquet_text(in_memory(member.data))
    elif member.data[:16].startswith(NETCDF):
        data = netcdf_text(in_memory(member.data))
    else:
        data = to_utf8(in_memory(member.data))
        data = json_text(data) or data
        if re.search(_HTML_BREAK, data[:20_000]):
            data = re.sub(_HTML_BREAK, b"", data)
    ended = data.endswith(b"\n")
    data = _unfolded(_unwrapped(data if ended else data + b"\n"))
    return [Text(member.label, member.name, set_aside(data), ended=ended)]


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

"""Many lines at once into columns of text cells."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from readers.tables import fixed_width
from readers.tables.cells import JOINS, SPACES, split_line
from readers.tables.table import text_cells
from readers.unpack.text import Text
from wind.arrays import Ints, Mask

# Stands in for a separator inside a cell while the line is split.
_HIDDEN = "\x1f"


@dataclass(frozen=True)
class Dialect:
    """How a table's lines are cut. `spans` are the columns' places where spaces align them.

    `fields` is how many cells a line has, with any blank ones after the `width` that count.
    """

    separator: str
    width: int
    fields: int
    spans: fixed_width.Spans = ()


def lines_of(text: Text, start: int, stop: int) -> pa.Array:
    """Return some lines without their ends."""
    offsets = pa.py_buffer(text.starts[start : stop + 1].astype(np.int32))
    lines = pa.StringArray.from_buffers(stop - start, offsets, pa.py_buffer(text.data))
    return pc.ascii_rtrim(lines, "\n")


def matching(cells: pa.Array, pattern: str) -> Mask:
    """Mark the cells in which a pattern occurs."""
    return np.asarray(pc.match_substring_regex(cells, pattern), dtype=bool)


def split_lines(text: Text, start: int, stop: int, dialect: Dialect) -> tuple[list[pa.Array], Ints]:
    """Return `dialect.width` columns, and how many cells each line really has."""
    if dialect.separator != SPACES and (columns := _regular(text, start, stop, dialect)):
        counts = np.full(stop - start, dialect.width)
        for extra in columns[dialect.width :]:
            counts[matching(extra, r"\S")] = dialect.fields
        return columns[: dialect.width], counts
    lines = lines_of(text, start, stop)
    if dialect.separator == SPACES:
        return _columns(_spaced(lines, dialect), dialect.width, SPACES)
    return _columns(_separated(lines, dialect.separator), dialect.width, dialect.separator)


def _regular(text: Text, start: int, stop: int, dialect: Dialect) -> list[pa.Array] | None:
    """Take the quick way, where every line has the same number of cells."""
    block = pa.py_buffer(text.data)[text.starts[start] : text.starts[stop]]
    names = [str(at) for at in range(dialect.fields)]
    try:
        table = csv.read_csv(
            block,
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            csv.ParseOptions(delimiter=dialect.separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    # A stray quote swallows lines, and then the rows no longer match them.
    whole = table.num_rows == stop - start
    return [column.combine_chunks() for column in table.columns] if whole else None


def _separated(lines: pa.Array, separator: str) -> pa.Array:
    hard = ~matching(lines, rf'^[^"]*("[^"{separator}]*"[^"]*)*$')
    cut = (split_line(line, separator) for line in lines.filter(hard).to_pylist())
    fixed = [separator.join(cell.replace(separator, _HIDDEN) for cell in cells) for cells in cut]
    lines = pc.replace_with_mask(pc.replace_substring(lines, '"', ""), hard, text_cells(fixed))
    return pc.split_pattern(lines, separator)


def _spaced(lines: pa.Array, dialect: Dialect) -> pa.Array:
    if matching(lines, "[A-Za-z]").any():
        for pattern, replacement in JOINS:
            lines = pc.replace_substring_regex(lines, pattern, replacement)
    rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    hard = matching(lines, '"')
    if dialect.spans:
        hard = hard | (np.asarray(pc.list_value_length(rows)) != dialect.width)
    if not hard.any():
        return rows
    cut = (_spaced_cells(line, dialect.spans) for line in lines.filter(hard).to_pylist())
    fixed = pa.concat_arrays([rows, pa.array(list(cut), rows.type)])
    return fixed.take(np.where(hard, len(rows) + np.cumsum(hard) - 1, np.arange(len(rows))))


def _spaced_cells(line: str, spans: fixed_width.Spans) -> list[str]:
    placed = fixed_width.cells_by_place(line, spans) if spans and '"' not in line else None
    return placed or split_line(line, SPACES)


def _columns(rows: pa.Array, width: int, separator: str) -> tuple[list[pa.Array], Ints]:
    offsets = np.asarray(rows.offsets, dtype=np.int64)
    starts, counts = offsets[:-1], np.diff(offsets)
    cells = rows.values
    if pc.any(pc.match_substring(cells, _HIDDEN)).as_py():
        cells = pc.replace_substring(cells, _HIDDEN, separator)
    if (counts > width).any():
        filled = np.concatenate([[0], np.cumsum(matching(cells, r"\S"))])
        beyond = filled[offsets[1:]] - filled[np.minimum(starts + width, offsets[1:])]
        counts = np.where(beyond == 0, np.minimum(counts, width), counts)
    places = (pa.array(starts + at, mask=counts <= at) for at in range(width))
    return [cells.take(place).fill_null("") for place in places], counts

"""The tables in a text: under titles, above notes, and anew where the layout changes."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from readers import limits
from readers.columns.vocabulary import station_field
from readers.columns.words import bare_words
from readers.errors import NoTableError
from readers.tables.cells import SEPARATORS, SPACES, is_comment, record_separator, split_line
from readers.tables.column_store import ColumnStore
from readers.tables.header import is_rule, is_timely, looks_like_names
from readers.tables.preamble import facts_in
from readers.tables.splitting import lines_of, matching, split_lines
from readers.tables.table import Column, FileFacts, Table, text_cells
from readers.tables.table_start import TableStart, find_start
from readers.unpack.large_bytes import release
from readers.unpack.text import Text
from readers.wording import TEACH, quoted
from wind.arrays import Ints, Mask, runs

# Lines are cut in growing batches, so that many short tables cost no more than one long one.
_FIRST_BATCH, _BATCH_BYTES = 1024, 2_000_000
# In a table of more lines than this, measurements are kept as numbers and not as text.
_LONG_TABLE = 50_000
# Fewer lines than this in another layout are broken ones.
_SHORTEST_TABLE = 3
_SPEED_AND_DIRECTION = 2
# How many lines of a stretch that is not records are searched for another table's beginning.
_SEARCHED_LINES = 400
# How many cells above a file's last one show how its numbers are written.
_COMPARED_CELLS = 20


def find_tables(text: Text, facts: FileFacts | None = None) -> list[Table]:
    """Return a text's tables. `facts` hold until the lines above a table say otherwise."""
    beginning = find_start(text, 0)
    if beginning is None:
        raise NoTableError(
            "No records with a date were found",
            f"A table needs a date and a row of values. {TEACH}",
        )
    tables: list[Table] = []
    facts = facts or FileFacts()
    while beginning:
        limits.check(len(tables) + 1, limits.TABLES, "changes of header or layout")
        facts = facts_in(beginning.above, facts)
        numeric = _numeric_columns(text, beginning) if not tables else set()
        body = _Body(text, beginning, numeric)
        table, following = body.read(facts)
        if spoilt := body.store.spoilt:
            del body, table
            table, following = _Body(text, beginning, numeric - spoilt).read(facts)
        tables.append(replace(table, continues=bool(tables) and beginning.header is None))
        beginning = following
    return tables


def _numeric_columns(text: Text, start: TableStart) -> set[int]:
    """Return the columns of a long table that hold plain numbers, and no times or labels."""
    if len(text) - start.first < _LONG_TABLE or not start.header or not text.ended:
        return set()
    columns = split_lines(text, start.first, start.first + _FIRST_BATCH, start.dialect)[0]
    return {
        at
        for at, (name, cells) in enumerate(zip(start.header.names, columns, strict=True))
        if at not in start.stamp.roles.values()
        and not (is_timely(bare_words(name)) or station_field(bare_words(name)))
        and not matching(cells, r"^\s*0\d|^\s*\d{10}").any()
        and matching(cells, r"^\s*-?[\d.,]*\s*$").mean() > 0.9
    }


def _is_cut_short(cells: pa.Array) -> bool:
    """Tell whether a column ends in fewer decimals, or else fewer figures, than it has had."""
    recent = (cell.strip() for cell in cells[-_COMPARED_CELLS - 1 :].to_pylist())
    *above, last = (re.fullmatch(r"[-+]?(\d+)(?:[.,](\d*))?", cell) for cell in recent)
    sizes = [(len(found[2] or ""), len(found[1])) for found in above if found]
    if not last or not sizes:
        return False
    decimals, figures = min(sizes)
    own = len(last[2] or "")
    return own < decimals or (own == max(sizes)[0] == 0 and len(last[1]) < figures)


class _Body:
    """Gathers one table's records, up to the end of the text or the beginning of the next."""

    def __init__(self, text: Text, beginning: TableStart, numeric: set[int]) -> None:
        self._text, self._beginning = text, beginning
        lines = beginning.header.lines if beginning.header else []
        self._names = {text.line(at).strip() for at in lines}
        # Files that were joined end to end repeat their titles too.
        self._header = self._names | {line.strip() for line in beginning.above}
        self.store = ColumnStore(beginning.dialect.width, numeric, len(text) - beginning.first)
        self._lines: list[Ints] = []
        self._others: list[tuple[int, int]] = []
        self._searches_in_vain = 0

    def read(self, facts: FileFacts) -> tuple[Table, TableStart | None]:
        following = None
        for start, stop in self._bounds():
            columns, counts = split_lines(self._text, start, stop, self._beginning.dialect)
            sound = self._sound(columns, counts)
            following, end = self._next_table(start, sound, facts)
            self._keep(start, columns, counts, sound[:end])
            release(self._text.data)
            if following:
                break
        return self._table(facts), following

    def _bounds(self) -> Iterator[tuple[int, int]]:
        start, size = self._beginning.first, _FIRST_BATCH
        largest = max(_FIRST_BATCH, _BATCH_BYTES * len(self._text) // len(self._text.data))
        while start < len(self._text):
            yield start, min(start + size, len(self._text))
            start, size = start + size, min(size * 8, largest)

    def _sound(self, columns: list[pa.Array], counts: Ints) -> Mask:
        beginning = self._beginning
        stamped = matching(columns[beginning.stamp.key], beginning.key_pattern)
        if not stamped.all() and (hour := beginning.stamp.roles.get("hour")) is not None:
            undated = ~matching(columns[beginning.stamp.key], r"\S")
            stamped = stamped | (undated & matching(columns[hour], r"^\s*\d"))
        width = beginning.dialect.width
        return np.asarray(stamped & (counts <= width if beginning.ragged else counts == width))

    def _next_table(
        self, start: int, sound: Mask, facts: FileFacts
    ) -> tuple[TableStart | None, int]:
        """Return the next table's beginning, if it is in this batch, and where this one ends."""
        if sound.all():
            return None, len(sound)
        filled = self._filled(start, len(sound))
        for first, stop in zip(*runs(~sound), strict=True):
            if not filled[first:stop].any() or not (self._lines or sound[:first].any()):
                continue
            # A stretch at the end of a batch may go on in the next.
            reach = (
                first + _SEARCHED_LINES
                if stop == len(sound)
                else min(stop, first + _SEARCHED_LINES)
            )
            if following := self._beginning_in(start + first, start + reach, facts):
                return following, int(first)
        return None, len(sound)

    def _filled(self, start: int, count: int) -> Mask:
        return matching(lines_of(self._text, start, start + count), r'[^\s,;|"\x{a0}]')

    def _beginning_in(self, start: int, stop: int, facts: FileFacts) -> TableStart | None:
        stop = min(stop, len(self._text))
        lines = [line for _, line in self._text.filled(start, stop)]
        strange = [line for line in lines if line.strip() not in self._header]
        if not strange or self._searches_in_vain > _SEARCHED_LINES:
            return None
        titles = [line for line in strange if not record_separator(line)]
        restated = facts_in(titles, facts) != facts
        named_again = any(line.strip() in self._names for line in lines)
        headed = restated or named_again or any(map(looks_like_names, titles))
        if not headed and len(strange) - len(titles) < _SHORTEST_TABLE:
            return None
        following = find_start(self._text, start, min(stop + 1, len(self._text)))
        if following and (restated or following.header or self._is_new_layout(following, stop)):
            return following
        self._searches_in_vain += 1
        return None

    def _is_new_layout(self, following: TableStart, stop: int) -> bool:
        """Tell records in another layout, with no header of their own, from broken lines."""
        own, other = self._beginning, following.dialect
        if following.first >= stop:
            return False
        if (other.separator, following.stamp) != (own.dialect.separator, own.stamp):
            return True
        measured = own.dialect.width - len(own.stamp.roles)
        if own.header and other.separator == SPACES and other.width < own.dialect.width:
            # Between spaces a blank cell leaves no trace, so a temperature could pass for a speed.
            return measured <= _SPEED_AND_DIRECTION
        counts = split_lines(self._text, following.first, stop, other)[1]
        return int((counts == other.width).sum()) >= min(_SHORTEST_TABLE, stop - following.first)

    def _keep(self, start: int, columns: list[pa.Array], counts: Ints, sound: Mask) -> None:
        if len(sound) == len(counts) and sound.all():
            self.store.add(columns)
        else:
            self.store.add([column.take(np.flatnonzero(sound)) for column in columns])
            others = np.flatnonzero(~sound & self._filled(start, len(sound)))
            self._others += zip((start + others).tolist(), counts[others].tolist(), strict=True)
        self._lines.append(start + 1 + np.flatnonzero(sound))

    def _table(self, facts: FileFacts) -> Table:
        text, beginning = self._text, self._beginning
        rescued = self._rescue()
        lines = np.concatenate(self._lines)
        last = lines.max(initial=0)
        broken, after = [(line, "it fits no table") for line in beginning.strays], []
        for index, count in self._others:
            line = text.line(index)
            if line.strip() in self._names:
                continue
            if index >= last and not self._starts_like_a_record(line):
                after.append((index + 1, line))
            elif not (index in rescued or self._is_harmless(line)):
                broken.append((index + 1, self._fault(line, count)))
        table = Table(
            text.label, text.name, self._columns(), lines, facts, beginning.above, tuple(after),
            tuple(broken), text.sheet,
        )  # fmt: skip
        if beginning.ragged:
            table = table.warning("Many lines stop short, and their last cells count as missing.")
        if last == len(text) and not text.ended and _is_cut_short(table.columns[-1].cells):
            table = table.warning(
                f"The file stops in line {last} with no line end, at a number with fewer digits "
                "than those above it. If it was copied while being written, that value is cut."
            )
        return table.rows(np.argsort(lines)) if rescued else table

    def _rescue(self) -> set[int]:
        """Keep the odd records that differ from the rest in nothing but their separator."""
        dialect, rows = self._beginning.dialect, {}
        for index, _ in self._others:
            line = self._text.line(index)
            others = (s for s in SEPARATORS if s != dialect.separator and s in line)
            for separator in others:
                cells = split_line(line, separator)
                if len(cells) == dialect.width and record_separator(line) == separator:
                    rows[index] = cells
        if not rows:
            return set()
        columns = [text_cells(list(cells)) for cells in zip(*rows.values(), strict=True)]
        sound = np.flatnonzero(self._sound(columns, np.full(len(rows), dialect.width)))
        self.store.add([column.take(sound) for column in columns])
        self._lines.append(np.array(list(rows))[sound] + 1)
        return set((self._lines[-1] - 1).tolist())

    def _columns(self) -> tuple[Column, ...]:
        header, width = self._beginning.header, self._beginning.dialect.width
        names, below = (header.names, header.below) if header else ([""] * width, [()] * width)
        cells = self.store.columns()
        return tuple(map(Column, names, cells, below, range(1, width + 1)))

    def _is_harmless(self, line: str) -> bool:
        return line.strip() in self._header or is_comment(line) or is_rule(line)

    def _starts_like_a_record(self, line: str) -> bool:
        cells = split_line(line, self._beginning.dialect.separator)
        key = cells[min(self._beginning.stamp.key, len(cells) - 1)] if cells else ""
        return bool(re.match(r"\d{2}[-/.\d]", key)) and not re.search(r"[a-z]{4}", key)

    def _fault(self, line: str, count: int) -> str:
        width = self._beginning.dialect.width
        if count > width or (count < width and not self._beginning.ragged):
            return f"{count} cells, not {width}"
        cells = split_line(line, self._beginning.dialect.separator)
        return f"{quoted(cells[min(self._beginning.stamp.key, len(cells) - 1)])} is not a time"

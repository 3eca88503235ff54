"""A table that is cut where a person says: by its header's row, and its time's columns."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from readers import limits
from readers.errors import NoTableError
from readers.options import ReadOptions
from readers.tables.cells import (
    SEPARATORS,
    SPACES,
    is_comment,
    is_value,
    record_separator,
    split_line,
    without_blank_end,
)
from readers.tables.preamble import facts_in
from readers.tables.splitting import Dialect, lines_of, matching, split_lines
from readers.tables.table import Column, FileFacts, Table, text_cells
from readers.unpack.text import Text
from readers.wording import MOST_SHOWN, quoted
from wind.errors import InputError
from wind.wording import listed

SEPARATOR_NAMES = {"space": SPACES, "tab": "\t"}
_SAMPLE_LINES = 20
_UNIT_ROWS = 3
_DIGITS = {"%H%M": 4, "%H%M%S": 6, "%y%m%d": 6, "%y": 2}
_EPOCHS = {"unix": ("s", "unix"), "excel": ("D", "1899-12-30")}


def taught_table(text: Text, layout: ReadOptions, facts: FileFacts) -> Table:
    """Return the table that a layout describes, or say why the layout does not fit."""
    separator = layout.separator and SEPARATOR_NAMES.get(layout.separator, layout.separator)
    header = _header_line(text, layout, separator)
    first = _first_record(text) if header is None else header + 1
    table = cut_table(text, facts, header, first, separator)
    times = [_time_column(table, name) for name in layout.time_columns]
    others = [column for column in table.columns if column not in times]
    if layout.time_format:
        said = tuple(part for column in times for part in (column.name, *column.below))
        times = [Column("time", _iso_times(times, layout.time_format, table), said)]
    table = replace(table, columns=(*(replace(c, is_time=True) for c in times), *others))
    table.stamp_columns()
    return table


def cut_table(
    text: Text, facts: FileFacts, header: int | None, first: int, separator: str | None = None
) -> Table:
    """Cut the lines from `first` on, under the names in line `header`. Both count from 0."""
    sample = list(islice(text.filled(min(first, len(text))), _SAMPLE_LINES))
    if not sample:
        raise NoTableError("There are no records under the header", "Check header_row")
    separator = (
        "\t" if text.sheet is not None else separator or usual_separator([x for _, x in sample])
    )
    rows = [(at, split_line(line, separator)) for at, line in sample]
    worded = next(
        (n for n, (_, row) in enumerate(rows[: _UNIT_ROWS + 1]) if any(map(is_value, row))), 0
    )
    widths = [len(row) for _, row in rows[worded:]]
    fields = max(widths, key=widths.count)
    names = [""] * fields if header is None else _names(text.line(header), separator)
    width = max(len(names), max(len(without_blank_end(r)) for _, r in rows if len(r) == fields))
    limits.check(width, limits.COLUMNS, "columns", first + 1)
    if separator == SPACES and len(names) != fields:
        raise InputError(
            f"The records have {fields} cells, but the header has {len(names)} names",
            "Leave out header_row, and name the columns column1, column2 and so on",
            line=first,
            field="layout",
        )
    first = rows[worded][0]
    cells, counts = split_lines(
        text, first, len(text), Dialect(separator, width, max(width, fields))
    )
    lines = lines_of(text, first, len(text))
    filled = matching(lines, r"\d") & ~matching(lines, r"^\s*(#|//)")
    sound = filled & (counts >= min(fields, width)) & (counts <= width)
    columns = tuple(
        Column(
            (names + [""] * width)[at],
            own,
            tuple((row + [""] * width)[at] for _, row in rows[:worded]),
            at + 1,
        )
        for at, own in enumerate(cells)
    )
    above = tuple(
        x
        for _, x in islice(
            text.filled(0, first if header is None else header), limits.LINES_ABOVE_TABLE
        )
    )
    broken = tuple(
        (first + 1 + int(at), f"{counts[at]} cells, not {width}")
        for at in np.flatnonzero(filled & ~sound)
    )
    numbers = np.arange(first, len(text)) + 1
    table = Table(
        text.label,
        text.name,
        columns,
        numbers,
        facts_in(above, facts),
        above,
        (),
        broken,
        text.sheet,
    )
    return table.rows(np.flatnonzero(sound))


def usual_separator(lines: list[str]) -> str:
    """Return the separator that most of some lines have, or else spaces."""
    found = list(filter(None, map(record_separator, lines)))
    found = found or [next((s for s in SEPARATORS if s in line), SPACES) for line in lines]
    return max(found, key=found.count, default=SPACES)


def _names(line: str, separator: str) -> list[str]:
    return without_blank_end(split_line(re.sub(r"^\s*(#+|//)(?![,;\t])", "", line), separator))


def _header_line(text: Text, layout: ReadOptions, separator: str | None) -> int | None:
    """Find the names by the time's, since titles grow and shrink from one delivery to the next."""
    told = layout.header_row - 1 if layout.header_row else None
    if told is not None and told >= len(text) and not layout.time_columns:
        raise NoTableError(f"There is no line {told + 1}", "Check header_row", field="layout")
    wanted = {n.casefold() for n in layout.time_columns if not re.fullmatch(r"column\d+", n)}
    if not wanted:
        return None if told is None else min(told, len(text) - 1)
    holding = [
        at
        for at, line in islice(text.filled(0), limits.LINES_ABOVE_TABLE)
        if all(name in line.casefold() for name in wanted)
        and any(
            wanted <= set(_names(line.casefold(), s))
            for s in ([separator] if separator else (*SEPARATORS, SPACES))
        )
    ]
    if not holding:
        cause = f"No line has the layout's time columns, {listed(layout.time_columns, MOST_SHOWN)}"
        raise NoTableError(cause, "Check their names, and the separator", field="layout")
    return min(holding, key=lambda at: abs(at - (told or 0)))


def _first_record(text: Text) -> int:
    lines = islice(text.filled(0), limits.LINES_ABOVE_TABLE)
    return next((at for at, line in lines if not is_comment(line) and record_separator(line)), 0)


def _time_column(table: Table, name: str) -> Column:
    found = table.column(name) or next(
        (c for c in table.columns if name == f"column{c.number}"), None
    )
    if found is None:
        titles = listed([column.title for column in table.columns], MOST_SHOWN)
        raise NoTableError(
            f"There is no time column {name!r}", f"The columns: {titles}", field="layout"
        )
    return found


def _iso_times(columns: list[Column], form: str, table: Table) -> pa.Array:
    """Read the columns, joined by spaces, in a format of `strptime`, or as `unix` or `excel`."""
    parts = form.split() if len(form.split()) == len(columns) else [""] * len(columns)
    # Numbers lose their leading zeros.
    cells = (
        pc.utf8_lpad(c.text, _DIGITS.get(p, 0), "0") for c, p in zip(columns, parts, strict=True)
    )
    written = pc.binary_join_element_wise(*cells, " ").to_pandas()
    try:
        times = _parsed(written, form)
    except (ValueError, OverflowError, re.error) as error:
        raise InputError(
            f"The time format {form!r} cannot be used ({error})",
            "Write it like %d.%m.%Y %H:%M",
            field="layout",
        ) from None
    if times.isna().sum() * 2 >= len(times):
        row = int(np.argmax(times.isna())) if len(times) else None
        example = "The table" if row is None else quoted(written[row])
        raise NoTableError(
            f"{example} does not fit the time format {form!r}",
            "Check the time's columns and format in the layout",
            line=None if row is None else int(table.lines[row]),
            field="layout",
        )
    iso = times.dt.strftime("%Y-%m-%dT%H:%M:%S" + ("Z" if "%z" in form or form == "unix" else ""))
    return text_cells(iso.fillna("").tolist())


def _parsed(written: pd.Series, form: str) -> pd.Series:
    if form in _EPOCHS:
        unit, origin = _EPOCHS[form]
        numbers = pd.to_numeric(written.str.replace(",", "."), errors="coerce")
        return pd.to_datetime(numbers, unit=unit, origin=origin, errors="coerce").dt.round("s")
    times = pd.to_datetime(written, format=form, errors="coerce", utc="%z" in form)
    if "%H" in form and times.isna().any():
        # Hour 24 is the next day's midnight.
        late = pd.to_datetime(
            written, format=form.replace("%H", "24"), errors="coerce", utc="%z" in form
        )
        times = times.fillna(late + pd.Timedelta(days=1))
    return times

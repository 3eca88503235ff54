"""Small tables that people keep by hand: power curves, station lists, flags, criteria."""

import re
from collections import Counter
from itertools import islice, zip_longest

import numpy as np
import pandas as pd

from readers import limits
from readers.columns.numerals import commas_may_group, number, points_group
from readers.columns.units import is_foreign, unit_of
from readers.columns.words import unique_names
from readers.errors import blaming
from readers.tables.cells import (
    SEPARATORS,
    SPACES,
    is_comment,
    is_value,
    split_line,
    without_blank_end,
)
from readers.tables.header import is_rule
from readers.unpack.archives import unpack
from readers.unpack.text import Text, texts_of
from readers.wording import quoted
from wind.arrays import Floats
from wind.errors import InputError

_MOST_LINES = 2_000_000
_SAMPLE_LINES = 200
_LUMP = re.compile(r"[\d.]+[\s;]+[\d.]+")


def read_small_table(name: str, data: bytes) -> pd.DataFrame:
    """Return the trimmed text cells under a table's header, indexed by line number.

    Any encoding and separator will do, as will the first filled sheet of a workbook. Titles, notes
    and blank lines are left out. A table with no header has the columns `column1`, `column2`...
    """
    with blaming(name):
        text = _only_text(name, data)
        limits.check(len(text), _MOST_LINES, "lines")
        lines = [(at + 1, line) for at, line in text.filled(0) if not is_rule(line)]
        separator = "\t" if text.sheet is not None else _separator([line for _, line in lines])
        rows = {at: split_line(line, separator) for at, line in _without_comments(lines, separator)}
        if not rows:
            raise InputError("The table is empty", "It needs a line of names and rows under it")
        return _frame(rows)


def numbers(column: pd.Series, file: str) -> Floats:
    """Return a column of `read_small_table` as numbers, or name the line of a cell that is none."""
    cells = [str(cell) for cell in column]
    if points_group(cells):
        cells = [cell.replace(".", "") for cell in cells]
    grouped = commas_may_group(cells) and not points_group([str(cell) for cell in column])
    if grouped and not any("." in cell for cell in cells):
        if any("," not in cell and cell.strip("0") for cell in cells):
            line, cell = next((at, cell) for at, cell in column.items() if "," in cell)
            raise InputError(
                f"The comma of {quoted(cell)} in {column.name} could mark decimals or thousands",
                "Write the numbers without thousands marks, and with a decimal point",
                file=file,
                line=int(line),
            )
        grouped = False
    values = np.array([number(cell, grouped) for cell in cells], dtype=float)
    for row in np.flatnonzero(~np.isfinite(values))[:1]:
        cause = f"{quoted(cells[row])} is not a number" if cells[row] else "a number is missing"
        raise InputError(
            f"In {column.name}, {cause}",
            "Fix or remove that line",
            file=file,
            line=int(column.index[row]),
        )
    return values


def _only_text(name: str, data: bytes) -> Text:
    members = unpack(name, data)
    if len(members) != 1:
        raise InputError(f"The archive holds {len(members)} files", "Give the table itself")
    texts = texts_of(members[0])
    return next((text for text in texts if text.head), Text(name, name, b""))


def _separator(lines: list[str]) -> str:
    """Take the first separator that most lines have the same number of."""
    sample = [line for line in lines[:_SAMPLE_LINES] if not is_comment(line)] or lines
    shares = {}
    for separator in SEPARATORS:
        rows = [split_line(line, separator) for line in sample]
        # Cutting at decimal commas leaves two numbers in one cell.
        lumps = sum(any(_LUMP.fullmatch(c) and number(c) is None for c in row) for row in rows)
        shares[separator] = (sum(len(row) > 1 for row in rows) - 2 * lumps) / max(len(rows), 1)
    best = max(shares.values())
    return SPACES if best <= 0 else next(s for s in SEPARATORS if shares[s] >= 0.7 * best)


def _without_comments(lines: list[tuple[int, str]], separator: str) -> list[tuple[int, str]]:
    """Leave out comments, but for one that holds the names."""
    first = next((at for at, (_, line) in enumerate(lines) if not is_comment(line)), 0)
    kept = [pair for pair in lines if not is_comment(pair[1])]
    if first and any(map(is_value, split_line(lines[first][1], separator))):
        return [(lines[first - 1][0], lines[first - 1][1].lstrip("#/%! ")), *kept]
    return kept


def _frame(rows: dict[int, list[str]]) -> pd.DataFrame:
    filled = {at: without_blank_end(cells) for at, cells in rows.items()}
    top = _header_line(filled)
    names = filled[top]
    limits.check(len(names), limits.COLUMNS, "columns", top)
    if all(is_value(cell) for cell in names):
        names, top = [""] * len(names), top - 1
    body = {at: cells for at, cells in filled.items() if at > top and cells != filled.get(top)}
    first = body[min(body)] if body else []
    if len(first) > 1 and _is_units(first) and not any(map(is_value, first)):
        units = zip_longest(names, body.pop(min(body)), fillvalue="")
        names = [f"{n} ({u.strip('()[]')})" if u.strip("-") else n for n, u in units]
    while len(names) > 1 and body and _is_note(body[max(body)]):
        del body[max(body)]
    for at, cells in body.items():
        if len(cells) > len(names):
            raise InputError(
                f"There are {len(cells)} cells under {len(names)} names",
                "Put quotes around a cell that holds the separator",
                line=at,
            )
    padded = [cells + [""] * (len(names) - len(cells)) for cells in body.values()]
    names = unique_names([name or f"column{at}" for at, name in enumerate(names, 1)])
    return pd.DataFrame(padded, pd.Index(list(body), name="line"), names, dtype=str)


def _header_line(rows: dict[int, list[str]]) -> int:
    """Return the first line that is as wide as the rows usually are, and is no `key: value`."""
    sample = dict(islice(rows.items(), _SAMPLE_LINES))
    widths = Counter(len(cells) for cells in sample.values() if len(cells) > 1)
    usual = max(widths, key=lambda width: (widths[width], width), default=1)
    wide = [at for at, cells in sample.items() if len(cells) >= usual]
    wordy = [at for at in wide if not any(is_value(c) or c.endswith(":") for c in sample[at])]
    first_values = next((at for at in wide if any(map(is_value, sample[at]))), None)
    if first_values is None:
        return (wordy or wide)[0]
    # A title with a comma in it can be as wide as the header, which is nearer the values.
    above = [at for at in wordy if at < first_values and not _is_units(sample[at])]
    return above[-1] if above else wide[0]


def _is_units(cells: list[str]) -> bool:
    bracketed = (re.fullmatch(r"[(\[].*[)\]]", cell) for cell in cells)
    return any(bracketed) or all(len(c) < 2 or unit_of(c) or is_foreign(c) for c in cells)


def _is_note(cells: list[str]) -> bool:
    return len(cells) == 1 and " " in cells[0] and not is_value(cells[0])

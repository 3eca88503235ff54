"""Records in JSON, as web services give them, as a table of text."""

import json
import re
from collections.abc import Iterator
from typing import Any

from readers import limits
from readers.errors import NoTableError
from readers.unpack.workbooks import cell_text
from wind.errors import InputError

_DEEPEST = 6

_Rows = list[dict[str, Any]]


def json_text(data: bytes) -> bytes | None:
    """Return the largest table in JSON or JSON Lines, under the values around it; else None.

    A table is a list of objects, or an object of lists of one length.
    """
    if not re.match(rb'\s*(\[\s*)?\{\s*"', data):
        return None
    document = _document(data)
    if isinstance(document, dict) and "measurement_location" in document:
        raise NoTableError("This describes a station, and has no records", "Use `station import`")
    rows, around = max(
        _tables(document, [], 0), key=lambda t: len(t[0]) * len(t[0][0]), default=([], [])
    )
    names = list(dict.fromkeys(name for row in rows for name in row))
    limits.check(len(names), limits.COLUMNS, "columns")
    limits.check(len(names) * len(rows), limits.WORKBOOK_CELLS, "cells")
    if not rows:
        raise NoTableError("The JSON holds no list of records", "Give the records as CSV")
    units = {
        k: v
        for outer in around
        for key, said in outer.items()
        if key.endswith("units") and isinstance(said, dict)
        for k, v in said.items()
    }
    titles = [f"{name} ({units[name]})" if name in units else name for name in names]
    keyed = (
        (k, v)
        for outer in around
        for k, v in _flat(outer).items()
        if isinstance(v, str | float | int)
    )
    lines = [
        *(
            f"# {cell_text(key.rpartition('.')[2])}: {cell_text(value)[:200]}"
            for key, value in keyed
            if "units." not in key
        ),
        "\t".join(map(cell_text, titles)),
        *(
            "\t".join("" if row.get(n) is None else cell_text(row[n]) for n in names)
            for row in rows
        ),
    ]
    return "\n".join((*lines, "")).encode(errors="replace")


def _document(data: bytes) -> Any:
    try:
        by_line = re.match(rb"\s*\{[^\n]*\}\s*\n\s*\{", data)
        return (
            [json.loads(x) for x in data.splitlines() if x.strip()] if by_line else json.loads(data)
        )
    except (ValueError, RecursionError) as error:
        raise InputError(f"The JSON is broken ({error})", "Download it again") from None


def _tables(node: Any, around: _Rows, depth: int) -> Iterator[tuple[_Rows, _Rows]]:
    """Yield each table with the objects that it lies in."""
    if depth > _DEEPEST:
        return
    if isinstance(node, dict):
        lists = {
            k: v
            for k, v in node.items()
            if isinstance(v, list) and v and not isinstance(v[0], dict | list)
        }
        if len(lists) > 1 and len({len(values) for values in lists.values()}) == 1:
            yield (
                [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)],
                around,
            )
        for value in node.values():
            yield from _tables(value, [*around, node], depth + 1)
    elif isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        if len(node) == 1:
            yield from _tables(node[0], around, depth + 1)
        yield [_flat(item) for item in node], around


def _flat(item: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, Any]:
    """Return an object's plain values, with those of inner objects as `wind.speed`."""
    flat: dict[str, Any] = {}
    for key, value in item.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            # GeoJSON keeps a record's values under `properties`.
            flat |= _flat(value, prefix if key == "properties" else f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, dict | list):
            flat[prefix + (key if key != "value" or not prefix else "")] = value
    return {key.rstrip("."): value for key, value in flat.items()}

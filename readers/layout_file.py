"""The TOML file in which a person teaches a layout, and a first draft of it for a given file."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice
from typing import Any

from readers.columns.column_option import ROLES, Choice
from readers.columns.names import meaning_of
from readers.errors import blaming
from readers.files import check_options
from readers.formats.catalogue import tables_of
from readers.options import ReadOptions
from readers.station_columns import station_field_of
from readers.tables.cells import is_value, split_line
from readers.tables.table import Column, FileFacts, Table
from readers.tables.taught import SEPARATOR_NAMES, cut_table, usual_separator
from readers.unpack.archives import unpack
from readers.unpack.encodings import to_utf8
from readers.unpack.text import Text, texts_of
from wind.channels import KINDS
from wind.errors import InputError

_TOP = {
    "header_row": int, "separator": str, "timezone": str, "stamp": str, "unit": str,
    "date_order": str, "missing": list, "time": dict, "columns": dict,
}  # fmt: skip
_TIME = {"columns": list, "format": str}
_COLUMN = {"kind": str, "statistic": str, "height_m": int | float, "unit": str}
_MOST_BYTES = 200_000
_SAMPLE_LINES = 300


def read_layout(name: str, data: bytes) -> ReadOptions:
    """Return a layout file's content as reading options. Heights are in metres above ground."""
    with blaming(name):
        try:
            said = tomllib.loads(to_utf8(data[: _MOST_BYTES + 1]).decode())
        except (tomllib.TOMLDecodeError, RecursionError, InputError) as error:
            raise InputError(
                f"The layout is not TOML ({error})", "Fix it", field="layout"
            ) from None
        if len(data) > _MOST_BYTES:
            raise InputError("The layout is too long", "Give the TOML file here", field="layout")
        said = _checked(said, _TOP, "the layout")
        time = _checked(said.pop("time", {}), _TIME, "[time]")
        columns = tuple(str(_choice(*pair)) for pair in said.pop("columns", {}).items())
        options = ReadOptions(
            missing=tuple(map(str, said.pop("missing", ()))),
            columns=columns,
            time_columns=tuple(map(str, time.get("columns", ()))),
            time_format=time.get("format"),
            **said,
        )
        check_options(options)
    return options


def _checked(table: dict[str, Any], types: dict[str, Any], where: str) -> dict[str, Any]:
    for key, value in table.items():
        if key not in types:
            remedy = f"Its keys are {', '.join(types)}"
            raise InputError(f"{key!r} is not a key of {where}", remedy, field="layout")
        if not isinstance(value, types[key]) or isinstance(value, bool):
            remedy = "See the starting point that `windkeep inspect --print-layout` prints"
            raise InputError(f"{key} in {where} cannot be {value!r}", remedy, field="layout")
    return table


def _choice(name: str, said: object) -> Choice:
    """A column is given as its kind, or as a table."""
    table = _checked(
        said if isinstance(said, dict) else {"kind": said}, _COLUMN, f"column {name!r}"
    )
    if "kind" not in table:
        remedy = f"Give one of {', '.join((*KINDS, *ROLES))}"
        raise InputError(f"Column {name!r} has no kind", remedy, field="layout")
    return Choice(
        name, table["kind"], table.get("height_m"), table.get("statistic"), table.get("unit")
    )


def draft_layout(name: str, data: bytes) -> str:
    """Return TOML to start from. What the file does not state is left in comments."""
    with blaming(name):
        texts = [text for member in unpack(name, data) for text in texts_of(member) if text.head]
        if not texts:
            raise InputError("It holds no text", "Check that it was copied whole")
        text = max(texts, key=lambda text: len(text.data))
        table, header, separator = _likely_table(text)
    times: list[Column] = []
    with suppress(InputError):
        times = [table.columns[at] for at in table.stamp_columns().roles.values()]
    stated, shown = table.facts.stated, times or table.columns[:1]
    spelt = next((name for name, s in SEPARATOR_NAMES.items() if s == separator), separator)
    # A known format finds its own header and times.
    mark = "" if table.facts.format == "table" else "# "
    lines = [
        "# Check each line, then give this file with --layout. The station remembers it.",
        f"{mark}header_row = {header + 1}" if header is not None else "# header_row = 1",
        f"# separator = {_toml(spelt)}",
        f"# timezone = {_toml(stated.timezone or '+02:00')}",
        f"# stamp = {_toml(stated.stamp or 'start')}  # start or end",
        f"# unit = {_toml(stated.unit or 'm/s')}  # of speeds with none of their own",
        "# missing = [-99]",
        "",
        "[time]",
        f"{mark if times else '# '}columns = {_toml([c.title for c in shown])}",
        '# format = "%d.%m.%Y %H:%M"  # of those columns joined by spaces; or "unix" or "excel"',
        "",
        "[columns]",
        f"# kind: {', '.join((*KINDS, *ROLES))}",
        '# "NAME" = { kind = "speed", statistic = "max", height_m = 80, unit = "knots" }',
        *_column_lines([column for column in table.columns if column not in times]),
    ]
    return "\n".join(lines) + "\n"


def _likely_table(text: Text) -> tuple[Table, int | None, str]:
    """Take the reader's own table, or else the longest run of lines with as many cells."""
    sample = list(islice(text.filled(0), _SAMPLE_LINES))
    separator = usual_separator([line for _, line in sample[len(sample) // 2 :]])
    rows = [(at, split_line(line.lstrip("#"), separator)) for at, line in sample]
    with suppress(InputError):
        for table in tables_of([text], FileFacts(), ReadOptions(), ReadOptions(), [])[:1]:
            names = {column.name for column in table.columns} - {""}
            header = next((at for at, cells in rows if names and names <= set(cells)), None)
            if header is not None or not names or table.facts.format != "table":
                return table, header, separator
    run = max((list(same) for _, same in groupby(rows, lambda row: len(row[1]))), key=len)
    words = {at: sum(bool(cell) and not is_value(cell) for cell in cells) for at, cells in run[:-1]}
    wordiest = max(words, key=words.__getitem__, default=None)
    header = wordiest if wordiest is not None and words[wordiest] * 2 > len(run[0][1]) else None
    first = run[0][0] if header is None else header + 1
    return (
        cut_table(text, FileFacts(), header, first, separator),
        header,
        separator,
    )


def _column_lines(columns: list[Column]) -> Iterator[str]:
    titles = [column.title for column in columns]
    for column in columns:
        meaning = meaning_of(column.name, column.header)
        said = {
            "kind": column.kind or meaning.kind or "other",
            "statistic": column.statistic or meaning.statistic,
            "height_m": column.height_m or meaning.height_m,
        }
        told = ", ".join(f"{key} = {_toml(value)}" for key, value in said.items() if value)
        name = column.title if titles.count(column.title) == 1 else f"column{column.number}"
        # A kind that is written here is no longer checked against the values.
        sure = said["kind"] != "other" and meaning.unit and not station_field_of(column)
        cells = re.sub(r"[\x00-\x1f\x7f]", " ", ", ".join(cell[:16] for cell in column.sample[:3]))
        yield f"{'' if sure else '# '}{_toml(name)} = {{ {told} }}  # {cells}"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

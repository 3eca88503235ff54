"""The South African Weather Service's workbooks and tables."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from readers.clock.dates import month_number
from readers.errors import NoTableError
from readers.tables.cells import SEPARATORS, SPACES, split_line
from readers.tables.legend import with_legend
from readers.tables.preamble import facts_in
from readers.tables.table import Column, FileFacts, Table, text_cells
from readers.unpack.text import Text
from wind.stations import Station

BLOCK_SIGNATURE = r"^\W*HOURLY DATA\s*:.*-.*\d{4}.*\n.*Climate Number"

_SAST = "+02:00"
_HOURS = 24
_TITLE = re.compile(r"(?i)HOURLY DATA\s*:\s*(.+?)\s*-\s*([a-z]{3,})\s+(\d{4})")
_STATION = re.compile(r"(?i)(.*?)[\s-]*Climate Number\s*:\s*(.+?)\s*(?:Lat\b|$)")


@dataclass
class _Variable:
    """One variable of one station, gathered over its monthly blocks."""

    times: list[str] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    broken: list[tuple[int, str]] = field(default_factory=list)


def find_blocks(text: Text, facts: FileFacts) -> list[Table]:
    """Unroll the blocks, each a month of one station with a row a day and a column an hour."""
    found: dict[tuple[Station, str], _Variable] = {}
    for title, lines in _blocks(text):
        station = next(filter(None, (_station(line) for _, line in lines[:3])), Station(""))
        series = found.setdefault((station, title[1]), _Variable())
        _unroll(lines, int(title[3]), month_number(title[2]) or 0, series)
    if not any(series.times for series in found.values()):
        raise NoTableError("No block has a row of days under DD, h01 ... h24", "Check its layout")
    return [
        Table(
            text.label,
            text.name,
            (Column("time", text_cells(series.times)), Column(name, text_cells(series.cells))),
            np.array(series.lines),
            replace(facts, station=station),
            broken=tuple(series.broken),
            sheet=text.sheet,
        )
        for (station, name), series in found.items()
        if series.times
    ]


def _blocks(text: Text) -> Iterator[tuple[re.Match[str], list[tuple[int, str]]]]:
    title, lines = None, list[tuple[int, str]]()
    for index, line in text.filled(0):
        if opening := ("HOURLY" in line.upper() and _TITLE.search(_flat(line))):
            if title:
                yield title, lines
            title, lines = opening, []
        else:
            lines.append((index + 1, line))
    if title:
        yield title, lines


def _flat(line: str) -> str:
    return " ".join(re.sub(r'[\t;"]|,(?!\d)', " ", line).split())


def _station(line: str) -> Station | None:
    named = _STATION.match(_flat(line))
    if not named:
        return None
    place = facts_in([_flat(line)], FileFacts()).station
    height = re.search(r"(?i)Height\s*:\s*(\d+)", line)
    return Station(named[2], named[1] or None, place.lat, place.lon, height and float(height[1]))


def _unroll(lines: list[tuple[int, str]], year: int, month: int, series: _Variable) -> None:
    top = next((at for at, (_, line) in enumerate(lines) if re.search(r"(?i)\bh0?1\b", line)), None)
    if top is None or not month:
        series.broken += [(number, "its block has no hours or month") for number, _ in lines]
        return
    separator = next((s for s in SEPARATORS if s in lines[top][1]), SPACES)
    names = [name.lower() for name in split_line(lines[top][1], separator)]
    hours = {at: int(name[1:]) for at, name in enumerate(names) if re.fullmatch(r"h\d\d?", name)}
    for number, line in lines[top + 1 :]:
        cells = split_line(line, separator)
        day = cells[min(hours) - 1] if len(cells) >= min(hours) else ""
        if not re.fullmatch(r"\d\d?", day) or int(day) > calendar.monthrange(year, month)[1]:
            continue
        if len(cells) <= max(hours):
            series.broken.append((number, f"fewer than {_HOURS} hours"))
            continue
        series.times += [f"{year}-{month:02}-{day:0>2} {hour:02}:00" for hour in hours.values()]
        series.cells += [cells[at] for at in hours]
        series.lines += [number] * len(hours)


def saws(table: Table) -> Table:
    """Hour 1 is taken to end at 01:00, South African Standard Time."""
    return with_legend(table).usually(timezone=_SAST, stamp="end", unit="m/s")

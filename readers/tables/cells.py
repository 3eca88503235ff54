"""One line at a time: its cells, its separator, and whether it looks like a record."""

import csv
import re

from readers.clock.dates import is_clock, is_date

PADDING = " \t\"'\xa0\u202f\u200b"
SPACES = " "
SEPARATORS = ("\t", ";", "|", ",")

_NUMBER = re.compile(
    r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+|\d{1,3}(?:[,.' \xa0]\d{3})+[.,]\d+)(?:[eE][-+]?\d+)?"
)
_ONLY_FIGURES = re.compile(r"[-+\d\s.,;:|/]*\d[-+\d\s.,;:|/]*")
# The first wind group of a report follows its time; later ones are forecasts.
METAR_WIND = re.compile(
    r"\b\d{6}Z (?:(?:AUTO|COR|CC[A-Z]) )*(?P<direction>\d{3}|VRB)(?P<speed>\d{2,3})"
    r"(?:G(?P<gust>\d{2,3}))?(?P<unit>KT|MPS|KMH)\b"
)
_LUMP_SHARE = 0.2
_STATION_LINE = re.compile(
    r"(?P<id>\d{4,8}[A-Z]?\d?)[\s,;]+(?:(?P<name>[^\W\d][^,;\t]*?)[\s,;]+)?"
    r"(?P<lat>-?\d\d?\.\d\d+ ?[NS]?)[\s,;]+(?P<lon>-?\d{1,3}\.\d\d+ ?[EW]?)"
    r"(?:[\s,;]+(?P<elevation>\d+(?:\.\d)? ?m?))?"
)
_MONTH_WORD = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# Spaces inside one date or time. Each rewriting keeps the line's length, and so its alignment.
JOINS = (
    (rf"(^|\s)(\d\d?) ({_MONTH_WORD}) (\d{{4}})\b", r"\1\2-\3-\4"),
    (r"(:\d\d) ([AaPp][Mm]|UTC|GMT)\b", r"\1\2 "),
)


def is_number(cell: str) -> bool:
    """Tell whether a trimmed cell is a number, with a decimal point or comma."""
    return bool(_NUMBER.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Tell whether a trimmed cell is a number, a date or a time of day."""
    return is_number(cell) or is_date(cell) or is_clock(cell)


def joined(line: str) -> str:
    """Return a line in which no date or time holds a space."""
    for pattern, replacement in JOINS:
        line = re.sub(pattern, replacement, line)
    return line


def split_line(line: str, separator: str) -> list[str]:
    """Return a line's trimmed cells. `SPACES` stands for any run of spaces and tabs."""
    if separator == SPACES:
        cells = re.findall(r'"[^"]*"|\S+', joined(line))
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip(PADDING) for cell in cells]


def without_blank_end(cells: list[str]) -> list[str]:
    """Return the cells up to the last that is filled."""
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def station_line(line: str) -> re.Match[str] | None:
    """Match a header with no keys: an id, perhaps a name, a latitude, a longitude, a height."""
    found = _STATION_LINE.fullmatch(line.strip(" \t,;#")) if len(line) < 200 else None
    # A record that is stamped with one number looks the same, unless it has a sign or a leading 0.
    marked = found and (found["id"][0] == "0" or re.search("[-NS]", found["lat"]))
    return found if found and (marked or (found["name"] and not is_date(found["id"]))) else None


def record_separator(line: str) -> str | None:
    """Return the separator that makes a record of a line; None where it is a title or header."""
    if not re.search(r"\d", line) or station_line(line):
        return None
    fits: list[tuple[float, int, str]] = []
    for separator in (*(s for s in SEPARATORS if s in line), SPACES):
        cells = split_line(line, separator)
        values = [cell for cell in cells if is_value(cell)]
        # A wrong separator leaves several numbers in one cell.
        lumps = sum(bool(_ONLY_FIGURES.fullmatch(c)) and not is_value(c) for c in cells)
        if _is_record(cells, values, separator):
            # One such cell among many is a cell of its own, such as a position.
            fits.append((max(lumps / len(values), _LUMP_SHARE), len(fits), separator))
    return min(fits)[2] if fits else None


def _is_record(cells: list[str], values: list[str], separator: str) -> bool:
    if len(cells) < 2 or not values or is_comment(cells[0]):
        return False
    if is_date(cells[0]) or (any(map(is_date, values)) and any(map(METAR_WIND.search, cells))):
        return True
    # Stars stand for missing values.
    if separator == SPACES and len(values) * 2 < sum(bool(cell.strip("*")) for cell in cells):
        return False
    numbers = [value for value in values if is_number(value)]
    stamped = any(is_date(v) or re.match(r"\d{5}", v) for v in values)
    return len(numbers) >= 3 or (stamped and len(values) >= 2 and bool(numbers))


def is_comment(line: str) -> bool:
    """Tell whether a line is marked as a comment."""
    # A spreadsheet's errors, such as #DIV/0!, are cells.
    return bool(re.match(r"(?!#N/A|#[A-Z/0]+[!?])(#|//|%|!)", line.lstrip(PADDING)))

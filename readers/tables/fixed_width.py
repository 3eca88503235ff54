"""Tables of fixed width, where a cell is known by its place and may be blank."""

import re
from bisect import bisect_left, bisect_right

import numpy as np

from readers.tables.cells import is_value, joined
from wind.arrays import runs

Spans = tuple[tuple[int, int], ...]

_ALIGNED_SHARE = 0.9
_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


def find_spans(lines: list[str]) -> Spans:
    """Return where each column starts and stops; nothing unless the lines are aligned."""
    lines = [joined(line) for line in lines]
    if any("\t" in line or '"' in line for line in lines):
        return ()
    if spans := _common_spans(lines):
        return spans
    # One line whose cells run together would hide the columns of all the others.
    full = max(len(line.split()) for line in lines)
    sound = _common_spans([line for line in lines if len(line.split()) == full])
    fitting = [line for line in lines if sound and cells_by_place(line, sound)]
    return _common_spans(fitting) if len(fitting) >= _ALIGNED_SHARE * len(lines) else ()


def _common_spans(lines: list[str]) -> Spans:
    used = np.zeros(max(map(len, lines)), dtype=bool)
    for line in lines:
        for word in _WORD.finditer(line):
            used[word.start() : word.end()] = True
    spans = tuple((int(start), int(stop)) for start, stop in zip(*runs(used), strict=True))
    # Single spaces between cells of varying width can line up by chance.
    padded = any("  " in line.strip() for line in lines)
    return spans if padded and all(cells_by_place(line, spans) for line in lines) else ()


def with_empty_columns(spans: Spans, header: str) -> Spans:
    """Add a span for each name that stands over no cells, if the other names stand over theirs."""
    phrases = [phrase.span() for phrase in _PHRASE.finditer(header)]
    lone = [p for p in phrases if max(_overlap(p, span) for span in spans) <= 0]
    if len(header.split()) < len(spans):
        return spans
    # The two spans of a date and its time may share a name.
    covered = all(any(_overlap(span, phrase) > 0 for phrase in phrases) for span in spans[2:])
    return tuple(sorted((*spans, *lone))) if covered else spans


def cells_by_place(line: str, spans: Spans) -> list[str] | None:
    """Return a line's cells; None if a value lies between the columns, or two lie in one."""
    cells = [""] * len(spans)
    starts, stops = [span[0] for span in spans], [span[1] for span in spans]
    for word in _WORD.finditer(line):
        touched = range(bisect_right(stops, word.start()), bisect_left(starts, word.end()))
        if len(touched) != 1 or (
            cells[touched[0]] and is_value(word[0]) and is_value(cells[touched[0]])
        ):
            return None
        cells[touched[0]] = f"{cells[touched[0]]} {word[0]}".strip()
    return cells


def names_by_place(header: str, spans: Spans) -> list[str]:
    """Give each phrase of a header to the column under it; one over several is cut into words."""
    names = [""] * len(spans)
    for phrase in _PHRASE.finditer(header):
        under = sum(_overlap(phrase.span(), span) > 0 for span in spans)
        words = _WORD.finditer(header, *phrase.span()) if under > 1 else [phrase]
        for word in words:
            at = max(range(len(spans)), key=lambda at: _overlap(word.span(), spans[at]))
            names[at] = f"{names[at]} {word[0]}".strip()
    return names


def _overlap(a: tuple[int, int], b: tuple[int, int]) -> int:
    """Return the characters in common, or minus the distance apart."""
    return min(a[1], b[1]) - max(a[0], b[0])

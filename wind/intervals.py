"""Sets of time as lists of intervals. Each runs from a start up to an end, in seconds since 1970.

An open end is infinite. The lists that these functions return are in order and do not touch.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from math import inf, isinf

import pandas as pd

from wind.times import timestamp

Interval = tuple[float, float]

ALL_TIME: Interval = (-inf, inf)


def interval_of(start: datetime | None, end: datetime | None) -> Interval:
    """Return the interval between two moments. None is an open end."""
    return start.timestamp() if start else -inf, end.timestamp() if end else inf


def moments_of(interval: Interval) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
    """Return an interval's start and end. None is an open end."""
    start, end = (None if isinf(second) else timestamp(second) for second in interval)
    return start, end


def hull(intervals: Sequence[Interval]) -> Interval:
    """Return the shortest interval that holds them all."""
    return min(start for start, _ in intervals), max(end for _, end in intervals)


def union(intervals: Iterable[Interval], bridge_s: float = 0) -> list[Interval]:
    """Return the time in any of the intervals, with gaps of up to `bridge_s` closed."""
    joined: list[Interval] = []
    for start, end in sorted(each for each in intervals if each[0] < each[1]):
        if joined and start <= joined[-1][1] + bridge_s:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def intersection(a: Sequence[Interval], b: Sequence[Interval]) -> list[Interval]:
    """Return the time that two ordered lists share."""
    shared, i, j = [], 0, 0
    while i < len(a) and j < len(b):
        shared.append((max(a[i][0], b[j][0]), min(a[i][1], b[j][1])))
        i, j = (i + 1, j) if a[i][1] < b[j][1] else (i, j + 1)
    return union(shared)


def difference(a: Sequence[Interval], b: Sequence[Interval]) -> list[Interval]:
    """Return the time of one ordered list that is not in another."""
    edges = [-inf, *(edge for interval in b for edge in interval), inf]
    return intersection(a, list(zip(edges[::2], edges[1::2], strict=True)))

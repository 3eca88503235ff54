"""Recovery: the share of the time that has values (gross), and that keeps them after checks (net).

Time is counted rather than records, so that a step that changes, or an airport's extra reports,
cannot push a month over 100 %.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from wind.arrays import Floats, Ints, Mask
from wind.flags import Flag, covered
from wind.records import Records
from wind.times import HOUR_S


@dataclass(frozen=True)
class Recovery:
    """The hours of a `period`, such as `2016-03` or `2016`, that lie within the record.

    `whole` says whether all of the period does.
    """

    period: str
    possible_hours: float
    recovered_hours: float
    clean_hours: float
    whole: bool

    @property
    def label(self) -> str:
        """The period's name, which says if the record covers only a part of it."""
        return self.period if self.whole or self.period == "all" else f"{self.period} (part)"

    @property
    def gross(self) -> float:
        """The share of the possible hours that have values."""
        return min(1.0, self.recovered_hours / self.possible_hours)

    @property
    def net(self) -> float:
        """The share of the possible hours that have values which are not `bad`."""
        return min(1.0, self.clean_hours / self.possible_hours)


def monthly_recovery(records: Records, channel: str, flags: Sequence[Flag]) -> list[Recovery]:
    """Return a channel's recovery in each UTC month from the station's first record to its last.

    It is in hours. A record stands for the time up to the next, or for one step before a gap.
    """
    seconds, present = records.seconds, ~np.isnan(records.values(channel))
    if not len(seconds):
        return []
    spans = _spans(records, channel, present)
    bad = covered(seconds, (f for f in flags if f.channel == channel and f.severity == "bad"))
    first, last = seconds[[0, -1]].astype("datetime64[s]").astype("datetime64[M]")
    month = np.timedelta64(1, "M")
    months = np.arange(first, last + 2 * month, month)
    starts = months.astype("datetime64[s]").astype(np.int64)
    edges = starts.clip(seconds[0], (seconds + spans).max())
    recovered, clean = (_hours(seconds, spans * kept, edges) for kept in (present, present & ~bad))
    possible = np.diff(edges) / HOUR_S
    # An airport's first report of the month comes at 00:51.
    whole = np.diff(starts) - np.diff(edges) < records.step_s
    hours = np.column_stack([possible, recovered, clean]).tolist()
    return [Recovery(str(months[i]), a, b, c, bool(whole[i])) for i, (a, b, c) in enumerate(hours)]


def yearly_recovery(months: Sequence[Recovery]) -> list[Recovery]:
    """Sum months into calendar years."""
    return [total(list(group), year) for year, group in groupby(months, lambda m: m.period[:4])]


def total(months: Sequence[Recovery], period: str = "all") -> Recovery:
    """Sum months. The sum is `whole` if it holds twelve whole ones."""
    return Recovery(
        period,
        sum(m.possible_hours for m in months),
        sum(m.recovered_hours for m in months),
        sum(m.clean_hours for m in months),
        sum(m.whole for m in months) >= 12,
    )


def _spans(records: Records, channel: str, present: Mask) -> Ints:
    """Return the seconds that each record stands for: up to the next, unless a gap follows.

    A sensor with a wider step of its own skips the other logger's rows.
    """
    steps, seconds = records.steps_of(channel), records.seconds
    rows = np.flatnonzero(present | (steps == records.steps_s))
    spans = np.minimum(np.diff(seconds, append=seconds[-1] + steps[-1]), records.steps_s)
    if len(rows):
        until_next = np.append(np.diff(seconds[rows]), steps[rows[-1]])
        spans[rows] = np.where(until_next < 1.5 * steps[rows], until_next, steps[rows])
    return spans


def _hours(seconds: Ints, spans: Ints, edges: Ints) -> Floats:
    """Return the hours that the spans cover between each edge and the next."""
    if not spans.any():
        return np.zeros(len(edges) - 1)
    seconds, spans = seconds[spans > 0], spans[spans > 0]
    edges = edges.clip(min=seconds[0])
    rows = np.searchsorted(seconds, edges, "right") - 1
    before = np.cumsum(spans)[rows] - spans[rows] + np.minimum(edges - seconds[rows], spans[rows])
    return np.asarray(np.diff(before) / HOUR_S)

"""Part of `relational`: a cup whose worn bearing makes it fall slowly behind its twin."""

import numpy as np

from qc.context import CheckContext
from qc.mast.shadow_sectors import STEADY_MS
from wind.arrays import Floats, Mask, runs
from wind.channels import Channel
from wind.flags import Flag

# Ratios are medians of this many days, and a drag lasts as long.
_DAYS = 15
_FEWEST_RECORDS = 6
# Bearings wear and do not recover, so the first days show how the sound pair compares.
_EARLY_DAYS = 45


def dragging(
    context: CheckContext, cup: Channel, twin: Channel, own: Floats, expected: Floats
) -> tuple[list[Flag], Mask]:
    """Return the flags on `cup`, and the records in which either of the pair is behind.

    `expected` is the twin's speed, allowing for the mast's effect in each sector.
    """
    limit, flags = context.settings.drag_share, []
    either = np.zeros(len(own), dtype=bool)
    # A drag shows only in the long record, so the periods themselves are what is learnt.
    for start, end, change in context.learn("drag", cup, lambda: _periods(context, own, expected)):
        period = int(start or 0), int(end or context.row_period(0, -1)[1])
        either |= (context.seconds >= period[0]) & (context.seconds < period[1])
        if change and change < 0:
            note = (
                f"{cup.name} fell up to {-np.expm1(change):.1%} behind {twin.name} for weeks, "
                f"as a dragging cup does; the limit is {limit:.0%}."
            )
            flags += context.flag([cup], "relational", "suspect", period, note)
    return flags, either


def _periods(context: CheckContext, own: Floats, expected: Floats) -> list[list[float | None]]:
    """Return each period's start, its end unless it lasts, and its largest log ratio."""
    days, limit = context.days, context.settings.drag_share
    steady = (np.maximum(own, expected) >= STEADY_MS) & (np.minimum(own, expected) > 0)
    totals = [
        np.add.reduceat(np.where(steady, values, 0.0), days.first_rows[:-1])
        for values in (own, expected, np.ones(len(own)))
    ]
    used = np.flatnonzero(totals[2] >= _FEWEST_RECORDS)
    if len(used) < 2 * _DAYS:
        return []
    ratios = np.log(totals[0][used] / totals[1][used])
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(ratios, _DAYS // 2, "reflect"), _DAYS)
    change = np.median(windows, axis=1) - np.median(ratios[: min(_EARLY_DAYS, len(ratios) // 3)])
    periods: list[list[float | None]] = []
    # A period is dated from where it was half-way to the limit.
    for first, stop in zip(*runs(np.abs(change) > limit / 2), strict=True):
        if np.count_nonzero(np.abs(change[first:stop]) > limit) < _DAYS:
            continue
        start, end = context.day_period(used[first], used[stop - 1] + 1)
        worst = change[first + np.abs(change[first:stop]).argmax()]
        periods.append([start, end if stop < len(used) else None, round(float(worst), 3)])
    return periods

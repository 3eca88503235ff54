"""Part of `relational`: a cup whose worn bearing makes it fall slowly behind its twin."""

import numpy as np

from qc.context import CheckContext
from qc.mast.shadow_sectors import STEADY_MS
from wind.arrays import Floats, Mask, runs
from wind.channels import Channel
from wind.flags import Flag
from wind.times import DAY_S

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
    days, limit = context.days, context.settings.drag_share
    steady = (np.maximum(own, expected) >= STEADY_MS) & (np.minimum(own, expected) > 0)
    totals = [
        np.add.reduceat(np.where(steady, values, 0.0), days.first_rows[:-1])
        for values in (own, expected, np.ones(len(own)))
    ]
    used = np.flatnonzero(totals[2] >= _FEWEST_RECORDS)
    either = np.zeros(len(own), dtype=bool)
    if len(used) < 2 * _DAYS:
        return [], either
    ratios = np.log(totals[0][used] / totals[1][used])
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(ratios, _DAYS // 2, "reflect"), _DAYS)
    change = np.median(windows, axis=1) - np.median(ratios[: min(_EARLY_DAYS, len(ratios) // 3)])
    flags = []
    # A period is dated from where it was half-way to the limit.
    for first, stop in zip(*runs(np.abs(change) > limit / 2), strict=True):
        if np.count_nonzero(np.abs(change[first:stop]) > limit) < _DAYS:
            continue
        rows = days.first_rows[used[first]], days.first_rows[used[stop - 1] + 1] - 1
        either[rows[0] : rows[1] + 1] = True
        if change[first] < 0:
            period = context.row_period(*rows)
            note = (
                f"{cup.name} fell up to {-np.expm1(change[first:stop].min()):.1%} behind "
                f"{twin.name} for {(period[1] - period[0]) / DAY_S:.0f} days, as a dragging cup "
                f"does; the limit is {limit:.0%}."
            )
            flags += context.flag([cup], "relational", "suspect", period, note)
    return flags, either

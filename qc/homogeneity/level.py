"""`level`: a period whose mean speed is off, as after a change of unit or of instrument."""

from dataclasses import replace

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.homogeneity.departures import LevelChange, same_period, within
from qc.homogeneity.drift import drifting
from qc.homogeneity.level_on_mast import changes_on_mast
from qc.homogeneity.level_outside import FEWEST_DAYS, changes_outside, to_ten_metres
from qc.homogeneity.reporting_resolution import off_resolution
from qc.homogeneity.scaled_values import changes_of_unit
from qc.homogeneity.unit_changes import change_around, explain, nearest_unit
from qc.statistics.comparison_series import Comparisons, comparison_series
from wind.arrays import Floats
from wind.channels import Channel
from wind.flags import Flag, Severity
from wind.repairs import Repair
from wind.times import DAY_S, timestamp

# A hilltop can have this many times its reference's wind, but hardly this mean at 10 m as well.
_WHOLE_RATIO = 1.8
_WHOLE_MEAN_MS = 9.0


def check(context: CheckContext) -> list[Flag]:
    """Flag a lasting change: `bad` if it fits a unit or a failing sensor, else `suspect`."""
    anemometers = context.anemometers()
    if len(context.days.numbers) < 2 * FEWEST_DAYS:
        raise CannotRunError(f"it needs {2 * FEWEST_DAYS} days of speeds")
    comparisons, changes = comparison_series(context), []
    speeds = {cup: context.values(cup) for cup in anemometers}
    if len(anemometers) > 1:
        changes = [
            c for cup in anemometers for c in changes_on_mast(context, cup, comparisons.anomalies)
        ]
    changes += changes_of_unit(context, _without(context, speeds, changes))
    speeds = _without(context, speeds, changes)
    outside = [changes_outside(context, cup, speeds[cup], comparisons) for cup in anemometers]
    if not changes and all(found is None for found in outside):
        raise CannotRunError(f"it needs {2 * FEWEST_DAYS} days of speeds")
    if not comparisons.anomalies:
        context.status_notes.append("only the station's own seasons were compared")
    drifts: list[Flag] = []
    for cup, found in zip(anemometers, outside, strict=True):
        found = _by_resolution(context, cup, speeds[cup], found or [], comparisons)
        found, drift = drifting(context, cup, speeds[cup], found, comparisons)
        changes, drifts = changes + found, drifts + drift
    flags = [flag for group in _grouped(changes) for flag in _flags(context, group)]
    return (flags or _whole_record(context, anemometers[0])) + drifts


def _without(
    context: CheckContext, speeds: dict[Channel, Floats], changes: list[LevelChange]
) -> dict[Channel, Floats]:
    """Blank the periods that are explained, so that each is found once."""
    left = dict(speeds)
    for change in changes:
        left[change.cup] = np.where(
            within(context.seconds, change.period), np.nan, left[change.cup]
        )
    return left


def _whole_record(context: CheckContext, cup: Channel) -> list[Flag]:
    """Doubt the unit of a record that is far windier than its reference from end to end."""
    reference, speed = context.inputs.reference, context.values(cup)
    both = ~np.isnan(speed + context.reference("speed"))
    if reference is None or np.count_nonzero(both) * context.step_s < FEWEST_DAYS * DAY_S:
        return []
    low = speed[both].mean() * to_ten_metres(cup.height_m)
    theirs = context.reference("speed")[both].mean() * to_ten_metres(reference.height_m)
    if (ratio := low / max(theirs, 0.1)) < _WHOLE_RATIO:
        return []
    words = f"the mean speed is {ratio:.1f} times the reference's"
    if low < _WHOLE_MEAN_MS:
        context.status_notes.append(f"{words}, as on a hilltop or in a wrong unit")
        return []
    unit, factor = nearest_unit(ratio)
    channels = [c for c in context.records.channels if c.kind == "speed"]
    note = f"Throughout, {words}; the limit is {_WHOLE_RATIO:g}. The files may be in {unit}."
    repair = Repair(tuple(c.name for c in channels), factor=factor)
    whole = context.row_period(0, -1)
    return context.flag(channels, "level", "suspect", whole, note, repair)


def _by_resolution(
    context: CheckContext,
    cup: Channel,
    speed: Floats,
    found: list[LevelChange],
    comparisons: Comparisons,
) -> list[LevelChange]:
    """Date changes by the values that they take, and add those that the weather's noise hid."""
    for first, last in off_resolution(speed):
        period = context.row_period(first, last)
        near = next((f for f in found if f.period[0] < period[1] and period[0] < f.period[1]), None)
        if near and same_period(near.period, period):
            found = [replace(f, period=period) if f is near else f for f in found]
        elif not near and (change := change_around(context, cup, speed, period, comparisons)):
            found = [*found, change]
    return found


def _grouped(changes: list[LevelChange]) -> list[list[LevelChange]]:
    """Gather the cups that changed together, so that one repair fixes them all."""
    groups: list[list[LevelChange]] = []
    for change in changes:
        for group in groups:
            apart = np.abs(np.subtract(group[0].period, change.period)).max()
            alike = abs(np.log(group[0].factor / change.factor)) < 0.1
            if group[0].mistake or change.mistake:
                alike = group[0].mistake == change.mistake
            if alike and apart <= 3 * DAY_S:
                group.append(change)
                break
        else:
            groups.append([change])
    return groups


def _flags(context: CheckContext, group: list[LevelChange]) -> list[Flag]:
    start, end = (sorted(f.period[side] for f in group)[len(group) // 2] for side in (0, 1))
    factor = float(np.median([f.factor for f in group]))
    change = replace(group[0], period=(start, end), factor=factor)
    inside = within(context.seconds, change.period)
    undo, certain, words = explain(context.values(change.cup), inside, change)
    channels = [c for f in group for c in _changed_with(context, f.cup, change)]
    severity: Severity = "bad" if certain else "suspect"
    repair = Repair(tuple(c.name for c in channels), timestamp(start), timestamp(end), undo)
    note = f"The speed was {factor:.2f} times that expected from {change.against}. {words}"
    return context.flag(channels, "level", severity, change.period, note.strip(), repair)


def _changed_with(context: CheckContext, cup: Channel, change: LevelChange) -> list[Channel]:
    """Return the cup with those of its other statistics that kept their proportion to it."""
    inside, mean = within(context.seconds, change.period), context.values(cup)
    channels = [cup]
    for other in context.family(cup):
        values = context.values(other)
        both = (values > 0) & (mean > 0)
        if other == cup or not (both & inside).any():
            continue
        ratios = [
            np.median(values[p] / mean[p]) for p in (both & inside, both & ~inside) if p.any()
        ]
        if np.log(ratios[-1] / ratios[0]) / np.log(change.factor) < 0.5:
            channels.append(other)
    return channels

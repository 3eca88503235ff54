"""`flat`: a sensor that is stuck on one value."""

import numpy as np

from qc.context import REST_MS, CannotRunError, CheckContext
from qc.statistics.runs import Trace, duration_text, natural_length, resolution, value_text
from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel, Kind
from wind.flags import Flag
from wind.times import HOUR_S

_FEWEST_VALUES = 5
# For each kind, a fine and a coarse resolution, and the least hours that are a fault at each.
# They hold where a record is too short to show how often its values repeat by chance.
_FLOORS: dict[Kind, tuple[tuple[float, float], tuple[float, float]]] = {
    "speed": ((0.02, 0.5), (1, 12)),
    "direction": ((0.5, 22.5), (3, 48)),
    "temperature": ((0.1, 1), (18, 48)),
    "pressure": ((0.1, 1), (24, 72)),
    "humidity": ((0.1, 1), (48, 96)),
}
# The same for the number of steps, which is what counts in a record of daily values.
_FLOOR_STEPS = (5, 12)
# A run this many times the floor is not taken as an example of chance.
_NO_EXAMPLE = 4
# Runs are judged among this many values on either side, since resolutions change over the years.
_BLOCK = 4000
# A vane needs this much wind to move (m/s).
_TURNING_MS = 1.5
# Air stays saturated for days on end.
_SATURATED = 95.0


def check(context: CheckContext) -> list[Flag]:
    """Flag equal values that last longer than chance allows at the sensor's resolution."""
    channels = [channel for kind in _FLOORS for channel in context.sensors(kind)]
    if not channels:
        raise CannotRunError("no channel is of a known kind")
    return [flag for channel in channels for flag in _stuck(context, channel)]


def _stuck(context: CheckContext, channel: Channel) -> list[Flag]:
    values, idle = context.values(channel), None
    if channel.kind == "direction":
        values, idle = _vane_values(context, channel)
    trace = context.trace(values)
    first, last = trace.repeats()
    judged = ~_may_persist(context, channel, trace.values[first])
    first, last = first[judged], last[judged]
    lasted = trace.durations(first, last)
    if idle is not None:
        idle_s = np.append(0, np.cumsum(trace.steps * idle[~np.isnan(values)]))
        lasted = lasted - (idle_s[last + 1] - idle_s[first])
    limit = _limits(context, channel, trace, first, last, lasted)
    flags = []
    for i in np.flatnonzero(lasted > limit):
        period = context.period(trace.seconds[first[i]], trace.seconds[last[i]])
        note = (
            f"{channel.name} stayed at {value_text(trace.values[first[i]], channel)} for "
            f"{duration_text(period[1] - period[0])}; the limit is {duration_text(limit[i])}."
        )
        flags += context.flag(context.family(channel), "flat", "bad", period, note)
    return flags


def _vane_values(context: CheckContext, vane: Channel) -> tuple[Floats, Mask]:
    """Return directions in which a calm breaks no run, and where the wind could not turn it."""
    direction, speed = context.values(vane), context.nearest_values(vane, "speed")
    idle = speed < _TURNING_MS
    coded = idle & ~(direction > 0)
    rows = np.arange(len(direction))
    before = direction[np.maximum.accumulate(np.where(coded, 0, rows))]
    after = direction[np.minimum.accumulate(np.where(coded, rows[-1], rows)[::-1])[::-1]]
    return np.where(coded & (before == after), before, direction), idle


def _may_persist(context: CheckContext, channel: Channel, values: Floats) -> Mask:
    if channel.kind == "speed":
        # These are calms, which have a check of their own.
        return (values <= REST_MS) | (values < context.settings.cut_in_ms)
    return values >= (_SATURATED if channel.kind == "humidity" else np.inf)


def _limits(
    context: CheckContext, channel: Channel, trace: Trace, first: Ints, last: Ints, lasted: Ints
) -> Floats:
    """Return how long each run may last, in seconds."""
    settings, steps = context.settings, trace.steps[first]
    chosen = {"speed": settings.flat_speed_hours, "direction": settings.flat_direction_hours}
    if (hours := chosen.get(channel.kind)) is not None:
        # Hours were chosen with hourly records in mind: coarser ones need as many values.
        return np.asarray(hours * np.maximum(HOUR_S, steps), dtype=np.float64)
    resolutions, floors = _FLOORS[channel.kind]
    limits = np.full(len(first), np.inf)
    candidate = (last - first + 1 >= _FEWEST_VALUES) & (lasted > floors[0] * HOUR_S)
    for block in np.unique(first[candidate] // _BLOCK):
        here = candidate & (first // _BLOCK == block)
        limits[here] = 0
        # The coarser side decides, so that a change of instrument raises no alarm.
        for start in (max(0, block - 1) * _BLOCK, block * _BLOCK):
            values = trace.values[start : start + 2 * _BLOCK]
            coarse = np.interp(resolution(values, resolutions[0]), resolutions, (0, 1))
            floor = np.maximum(
                np.interp(coarse, (0, 1), floors) * HOUR_S,
                np.interp(coarse, (0, 1), _FLOOR_STEPS) * steps,
            )
            near = (first >= start) & (first < start + 2 * _BLOCK) & (lasted < _NO_EXAMPLE * floor)
            natural = natural_length(lasted[near] / steps[near]) * steps
            limits[here] = np.maximum(limits, np.maximum(floor, natural))[here]
    return limits

"""`flat`: a sensor that is stuck on one value, or that only jitters about one."""

from functools import cache

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.statistics.runs import Trace, duration_text, natural_length, resolution, value_text
from qc.values.jitter import jittering
from qc.values.stillness import REST_MS
from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel, Kind
from wind.directions import direction_difference
from wind.flags import Flag, Severity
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
# The station's own runs raise a limit to this many times the floor at most. A longer run is not
# taken as an example of chance.
_CEILING = 4
# Runs are judged among this many values on either side, since resolutions change over the years.
_BLOCK = 4000
# A vane needs this much wind to move (m/s).
_TURNING_MS = 1.5
# Air stays saturated for days on end.
_SATURATED = 95.0
# From this resolution on, steady weather can keep one value for up to so many times the limit:
# in February 2011, a gale kept a Dutch vane at 220° for 53 hours.
_COARSE = {"speed": 0.4, "direction": 5.0}
_STEADY_TIMES = 2.5
# A speed varies more, and is given less time unless its gusts show that the cup was turning.
_STEADY_SPEED_TIMES = 1.5
# A comparison series that moves through this range shows that the weather was not steady.
_UNSTEADY = {"speed": 1.9, "direction": 35.0}


def check(context: CheckContext) -> list[Flag]:
    """Flag values that stay the same for longer than chance allows at the sensor's resolution."""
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
    long = last - first + 1 >= _FEWEST_VALUES
    eras = np.array(
        context.learn("runs", channel, lambda: _eras(channel, trace, first, lasted, long))
    )
    era = eras[(eras[:, 0].searchsorted(trace.seconds[first], "right") - 1).clip(0)]
    chosen = _chosen_hours(context, channel)
    # Hours were chosen with hourly records in mind: coarser ones need as many values.
    if chosen is not None:
        limit = chosen * np.maximum(HOUR_S, trace.steps[first]).astype(np.float64)
    else:
        floor = _floor_s(channel, era[:, 1], trace.steps[first])
        limit = np.clip(era[:, 2] * trace.steps[first], floor, _CEILING * floor)
        limit[~long] = np.inf
    flags = []
    for i in np.flatnonzero(lasted > limit):
        period = context.period(trace.seconds[first[i]], trace.seconds[last[i]])
        verdict: tuple[Severity, str] | None = "bad", ""
        coarse = chosen is None and era[i, 1] >= _COARSE.get(channel.kind, np.inf)
        if coarse and lasted[i] < _STEADY_TIMES * limit[i]:
            verdict = _steady_or_stuck(context, channel, period, lasted[i] / limit[i])
        if verdict:
            note = (
                f"{channel.name} stayed at {value_text(trace.values[first[i]], channel)} for over "
                f"{duration_text(limit[i])}, the limit at this station{verdict[1]}."
            )
            flags += context.flag(context.family(channel), "flat", verdict[0], period, note)
    jitters = [] if chosen is not None else jittering(context, channel, trace, eras[:, :2])
    # One fault gets one flag: the exact run if that is all of it, and otherwise the band.
    exact = {(flag.start, flag.end) for flag in flags}
    jitters = [flag for flag in jitters if (flag.start, flag.end) not in exact]
    return jitters + [
        f for f in flags if not any(j.start <= f.start and f.end <= j.end for j in jitters)
    ]


def _steady_or_stuck(
    context: CheckContext, channel: Channel, period: tuple[int, int], times: float
) -> tuple[Severity, str] | None:
    """Judge a run of coarse values that lasts `times` the limit. None means that it is weather."""
    rows = slice(*context.seconds.searchsorted(period))
    gust = context.statistic(channel, "max")
    if gust is not None and channel.kind == "speed" and 0 < _range(channel, gust[rows]) < 6:
        return None
    own = context.values(channel)[max(0, rows.start - 1) : rows.stop + 1]
    ranges = {
        "another sensor": _range(channel, context.nearest_values(channel, channel.kind)[rows]),
        "the reference": _range(channel, context.reference(channel.kind)[rows]),
    }
    for name, moved in ranges.items():
        if moved >= _UNSTEADY[channel.kind]:
            return "bad", f", while {name} moved by {value_text(round(moved), channel)}"
    if _range(channel, own) >= _UNSTEADY[channel.kind]:
        return "bad", ", and jumped at an end"
    if channel.kind == "speed" and times >= _STEADY_SPEED_TIMES:
        return "bad", ""
    return "suspect", ", but steady weather can do that at this resolution"


def _range(channel: Channel, values: Floats) -> float:
    """Return how far values spread; NaN if most are missing."""
    present = values[~np.isnan(values)]
    if len(present) <= len(values) / 2:
        return float("nan")
    return float(
        np.ptp(direction_difference(present[0], present) if channel.is_bearing else present)
    )


def _vane_values(context: CheckContext, vane: Channel) -> tuple[Floats, Mask]:
    """Return directions in which a calm breaks no run, and where the wind could not turn it."""
    direction, speed = context.values(vane), context.nearest_values(vane, "speed")
    idle = speed < _TURNING_MS
    coded = idle & ~(direction > 0)
    if not coded.any():
        return direction, idle
    rows = np.arange(len(direction))
    before = direction[np.maximum.accumulate(np.where(coded, 0, rows))]
    after = direction[np.minimum.accumulate(np.where(coded, rows[-1], rows)[::-1])[::-1]]
    return np.where(coded & (before == after), before, direction), idle


def _may_persist(context: CheckContext, channel: Channel, values: Floats) -> Mask:
    if channel.kind == "speed":
        # These are calms, which have a check of their own.
        return (values <= REST_MS) | (values < context.settings.cut_in_ms)
    return values >= (_SATURATED if channel.kind == "humidity" else np.inf)


def _chosen_hours(context: CheckContext, channel: Channel) -> float | None:
    settings = context.settings
    chosen = {"speed": settings.flat_speed_hours, "direction": settings.flat_direction_hours}
    return chosen.get(channel.kind)


def _floor_s(channel: Channel, spacing: Floats | float, steps: Ints) -> Floats:
    resolutions, hours = _FLOORS[channel.kind]
    by_steps = np.interp(spacing, resolutions, _FLOOR_STEPS) * steps
    return np.asarray(np.maximum(np.interp(spacing, resolutions, hours) * HOUR_S, by_steps))


def _eras(
    channel: Channel, trace: Trace, first: Ints, lasted: Ints, long: Mask
) -> list[list[float]]:
    """Return each block's start, its resolution, and the longest run in steps that chance gives.

    Blocks with no `long` run to judge are left out, except the first and the last.
    """
    if not len(trace):
        return [[0, 0, 0]]
    stride = 3 if len(trace) > 2 * _BLOCK else 1

    @cache
    def side(block: int) -> tuple[float, int]:
        start = max(0, min(block * _BLOCK, len(trace) - 2 * _BLOCK))
        values = trace.values[start : start + 2 * _BLOCK : stride]
        spacing = resolution(values, _FLOORS[channel.kind][0][0])
        near = slice(*first.searchsorted((start, start + 2 * _BLOCK)))
        steps = trace.steps[first[near]]
        examples = lasted[near] < _CEILING * _floor_s(channel, spacing, steps)
        return round(spacing, 3), round(natural_length((lasted[near] / steps)[examples]))

    final = (max(1, len(trace) - _BLOCK // 2) - 1) // _BLOCK
    blocks = np.unique([0, final, *np.minimum(first[long] // _BLOCK, final)]).tolist()
    # The coarser side decides, so that a change of instrument raises no alarm.
    return [
        [int(trace.seconds[block * _BLOCK]), *map(max, side(max(0, block - 1)), side(block))]
        for block in blocks
    ]

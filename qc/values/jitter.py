"""Part of `flat`: a held sensor whose signal still flickers in its last digit."""

import numpy as np
import pandas as pd

from qc.context import CheckContext
from qc.statistics.runs import Trace, duration_text, marked, value_text
from wind.arrays import Floats, Ints, runs
from wind.channels import Channel
from wind.directions import direction_difference
from wind.flags import Flag
from wind.times import HOUR_S

# For each kind: a band that electrical noise stays within, the coarsest resolution that shows it,
# and the hours for which no real wind, even a katabatic or a trade wind, stays so steady.
_BANDS = {"direction": (2.0, 3.0, 18), "speed": (0.2, 0.15, 24)}
_FEWEST_VALUES = 12
# Below this speed (m/s) a vane may rest, though not for this many times as long.
_TURNING_MS = 1.0
_RESTING_TIMES = 1.5
# A vane with this deviation (°) is swinging, however steady its mean.
_SWINGING_DEG = 2.0


def jittering(context: CheckContext, channel: Channel, trace: Trace, eras: Floats) -> list[Flag]:
    """Flag long stays within a narrow band. `eras` are start stamps, each with its resolution."""
    if channel.kind not in _BANDS or len(trace) < _FEWEST_VALUES:
        return []
    band, coarsest, hours = _BANDS[channel.kind]
    changes = direction_difference(0, np.diff(trace.values))
    first, last = runs((np.abs(changes) <= max(band, coarsest) + 1e-6) & trace.joined)
    long = (trace.durations(first, last) >= hours * HOUR_S) & (last - first >= _FEWEST_VALUES - 1)
    flags = []
    for start, end in zip(first[long], last[long], strict=True):
        spacing = eras[max(0, eras[:, 0].searchsorted(trace.seconds[start], "right") - 1), 1]
        if spacing > coarsest:
            continue
        width = max(band, 1.1 * spacing)
        count = max(_FEWEST_VALUES, int(hours * HOUR_S / trace.steps[start]))
        path = np.append(0, np.cumsum(changes[start:end]))
        for a, b in zip(*(start + side for side in _stays(path, count, width)), strict=True):
            a, b = _trimmed(trace.values, a, b)
            period = context.period(trace.seconds[a], trace.seconds[b])
            if _is_held(context, channel, period, hours):
                note = (
                    f"{channel.name} stayed within {value_text(width, channel)} of "
                    f"{value_text(trace.values[b], channel)} for over "
                    f"{duration_text(hours * HOUR_S)}, which no real wind does."
                )
                flags += context.flag(context.family(channel), "flat", "bad", period, note)
    return flags


def _stays(path: Floats, count: int, width: float) -> tuple[Ints, Ints]:
    """Return the first and last index of the stretches whose every `count` values fit a band."""
    windows = pd.Series(path).rolling(count)
    ends = np.flatnonzero((windows.max() - windows.min()).to_numpy() <= width + 1e-6)
    first, stop = runs(marked(len(path), ends - count + 1, ends))
    return first, stop - 1


def _trimmed(values: Floats, first: int, last: int) -> tuple[int, int]:
    """Leave out the values at a stay's ends that occur in it only once: they may be real."""
    _, which, counts = np.unique(values[first : last + 1], return_inverse=True, return_counts=True)
    repeated = np.flatnonzero(counts[which] > 1)
    if len(repeated) < (last - first) / 2:
        return first, last
    return first + int(repeated[0]), first + int(repeated[-1])


def _is_held(context: CheckContext, channel: Channel, period: tuple[int, int], hours: int) -> bool:
    rows = slice(*context.seconds.searchsorted(period))
    resting = period[1] - period[0] < _RESTING_TIMES * hours * HOUR_S
    if channel.kind == "speed":
        # A calm has a check of its own, which knows how long it may last.
        return bool(np.mean(context.values(channel)[rows] > _BANDS["speed"][0] * 1.5) > 0.5)
    deviation = context.statistic(channel, "sd")
    if resting and deviation is not None and np.mean(deviation[rows] > _SWINGING_DEG) > 0.5:
        return False
    light = context.nearest_values(channel, "speed")[rows] < _TURNING_MS
    coded = np.mean(context.values(channel)[rows] == 0) > 0.5
    return not (light.mean() > 0.5 and (resting or coded))

"""`trend`: changes that are too quick for the weather, in what `step` does not look at."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.values.weather_signs import air_changes, usual_changes
from wind.arrays import Ints, Mask
from wind.channels import KEPT_UNITS, Channel
from wind.flags import Flag
from wind.times import HOUR_S

# A gust may change this many times as much as its mean, and a deviation this many.
_TIMES = {"mean": 1.0, "max": 2.0, "min": 1.0, "sd": 0.5}
_HUMIDITY_PER_HOUR = 60.0
# In a wind this strong (m/s), or one that rises this much in an hour, the air does change fast.
_STORM_MS = 17.0
_SQUALL_MS = 4.0
# A deep low passes in several records. A change with this share in one of them is a sensor's.
_SUDDEN_SHARE = 0.7


def check(context: CheckContext) -> list[Flag]:
    """Flag a quick change that nothing else shows as `suspect`, and a lone value as `bad`."""
    limits = {c: limit for c in context.records.channels if (limit := _limit(context, c))}
    if not limits:
        raise CannotRunError(
            "it needs hourly temperature, pressure or humidity, or speeds more often than hourly"
        )
    usual_changes(context)
    return [flag for channel in limits for flag in _too_quick(context, channel, *limits[channel])]


def _limit(context: CheckContext, channel: Channel) -> tuple[float, int] | None:
    """Return the largest usual change, and the hours that it takes."""
    settings, step = context.settings, context.step_s
    if channel.kind == "speed":
        limit = (settings.trend_speed_ms * _TIMES[channel.statistic], 1)
        return limit if step < 0.75 * HOUR_S else None
    weather = {
        "temperature": (settings.trend_temperature_c, 1),
        "pressure": (settings.trend_pressure_hpa, 3),
        "humidity": (_HUMIDITY_PER_HOUR, 1),
    }.get(channel.kind)
    usable = weather and channel.statistic == "mean" and step <= weather[1] * HOUR_S
    return weather if usable else None


def _too_quick(context: CheckContext, channel: Channel, change: float, hours: int) -> list[Flag]:
    values, unit = context.values(channel), KEPT_UNITS[channel.kind]
    flags, earlier = [], context.rows_before(hours * HOUR_S)
    if channel.kind != "speed":
        lone = _lone_values(context, channel, change, hours)
        flags = context.flag_marks(
            channel,
            "trend",
            "bad",
            lone,
            lambda rows: (
                f"{channel.name} jumped to {context.values(channel)[rows[0]]:g} {unit} and back, "
                f"with no squall to explain it; the limit is {change:g} {unit}."
            ),
        )
        values = np.where(lone, np.nan, values)
    changes = values - values[earlier]
    marks = np.abs(changes) > change
    if len(rows := np.flatnonzero(marks)) and not _is_chosen(context, channel):
        explained = _shared_speed if channel.kind == "speed" else _weather_of_the_air
        marks[rows] = ~explained(context, channel, earlier[rows], rows)

    def note(rows: Ints) -> str:
        worst = changes[rows][np.abs(changes[rows]).argmax()]
        return (
            f"{channel.name} changed by {worst:+.1f} {unit} within {hours} h; "
            f"the limit is {change:g} {unit}."
        )

    return flags + context.flag_marks(channel, "trend", "suspect", marks, note)


def _is_chosen(context: CheckContext, channel: Channel) -> bool:
    """Whether a person set this limit, and so wants every change beyond it."""
    setting = {
        "speed": "trend_speed_ms",
        "temperature": "trend_temperature_c",
        "pressure": "trend_pressure_hpa",
    }.get(channel.kind)
    return setting is not None and not context.settings.is_default(setting)


def _shared_speed(context: CheckContext, channel: Channel, earlier: Ints, rows: Ints) -> Mask:
    """Mark the changes of speed that are reported already, or that other channels share."""
    cup = context.mean_of(channel)
    changes = context.values(channel)[rows] - context.values(channel)[earlier]
    changes /= _TIMES[channel.statistic]
    mean = context.unflagged(cup, "level", "step")
    shared = np.isnan(mean[rows] + mean[earlier]) | (np.fmin(mean[rows], mean[earlier]) > _STORM_MS)
    for other in [*context.others(cup), *([] if cup == channel else [cup])]:
        theirs = context.values(other)
        shared |= (theirs[rows] - theirs[earlier]) / changes >= 0.4
    for i in np.flatnonzero(~shared):
        shared[i] = bool(air_changes(context, earlier[i], rows[i]))
    return np.asarray(shared)


def _weather_of_the_air(context: CheckContext, channel: Channel, earlier: Ints, rows: Ints) -> Mask:
    """Mark the changes that come with a storm or a squall, or that a barometer makes gradually."""
    explained, values = _stormy(context, channel, rows), context.values(channel)
    if channel.kind == "pressure":
        for i, (first, last) in enumerate(zip(earlier, rows, strict=True)):
            part = values[first : last + 1][~np.isnan(values[first : last + 1])]
            explained[i] |= np.abs(np.diff(part)).max() < _SUDDEN_SHARE * abs(part[-1] - part[0])
    return explained


def _stormy(context: CheckContext, channel: Channel, rows: Ints) -> Mask:
    """Mark the records with a storm, or a sharp change of wind, from an hour before to after."""
    stormy = np.zeros(len(rows), dtype=bool)
    speed = context.nearest_values(channel, "speed")
    for i, row in enumerate(rows):
        low, high = context.seconds.searchsorted(
            context.seconds[row] + np.array([-HOUR_S, HOUR_S + 1])
        )
        wind = speed[low:high][~np.isnan(speed[low:high])]
        squall = channel.kind != "pressure" and len(wind) > 0 and np.ptp(wind) >= _SQUALL_MS
        stormy[i] = squall or wind.max(initial=0) >= _STORM_MS
    return stormy


def _lone_values(context: CheckContext, channel: Channel, change: float, hours: int) -> Mask:
    values = context.values(channel)
    jumps = np.where(np.diff(context.seconds) <= hours * HOUR_S, np.diff(values), np.nan)
    large = np.abs(jumps) > change
    lone = np.zeros(len(values), dtype=bool)
    lone[1:-1] = large[1:] & large[:-1] & (jumps[1:] * jumps[:-1] < 0)
    rows = np.flatnonzero(lone)
    # Between two lone values, the sound one looks lone too. It is nearer to those around them.
    for row in rows:
        usual = np.nanmedian(values[max(0, row - 12) : row + 13])
        off = np.abs(values[row - 1 : row + 2] - usual)
        lone[row] = off[1] >= off.max()
    # A cyclone's eye or a downburst is as brief, though not several times as deep.
    brief = rows[np.abs(jumps[rows]) < (4 if channel.kind == "pressure" else 1.5) * change]
    lone[brief] &= ~_stormy(context, channel, brief)
    return lone

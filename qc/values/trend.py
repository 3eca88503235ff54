"""`trend`: changes that are too quick for the weather, in what `step` does not look at."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from wind.arrays import Floats, Ints, Mask
from wind.channels import KEPT_UNITS, Channel
from wind.flags import Flag
from wind.times import HOUR_S

# A gust may change this many times as much as its mean, and a deviation this many.
_TIMES = {"mean": 1.0, "max": 2.0, "min": 1.0, "sd": 0.5}
_HUMIDITY_PER_HOUR = 60.0


def check(context: CheckContext) -> list[Flag]:
    """Flag a quick change as `suspect`, and a lone value that is far off as `bad`."""
    limits = {c: limit for c in context.records.channels if (limit := _limit(context, c))}
    if not limits:
        raise CannotRunError(
            "it needs hourly temperature, pressure or humidity, or speeds more often than hourly"
        )
    return [flag for channel in limits for flag in _too_quick(context, channel, *limits[channel])]


def _limit(context: CheckContext, channel: Channel) -> tuple[float, int] | None:
    """Return the largest usual change, and the hours that it takes."""
    settings, step = context.settings, context.records.step_s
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
    flags = []
    if channel.kind != "speed":
        lone = _lone_values(context, values, change, hours)
        flags = context.flag_marks(
            channel,
            "trend",
            "bad",
            lone,
            lambda rows: (
                f"{channel.name} jumped to {context.values(channel)[rows[0]]:g} {unit} and back; "
                f"the limit is {change:g} {unit}."
            ),
        )
        values = np.where(lone, np.nan, values)
    changes = values - values[context.rows_before(hours * HOUR_S)]
    marks = np.abs(changes) > change
    if channel.kind == "speed" and marks.any():
        means = [c for c in context.anemometers() if c.sensor_name == channel.sensor_name]
        sensor = (means or [channel])[0]
        reported = np.isnan(context.unflagged(sensor, "level", "step"))
        marks &= ~reported | np.isnan(context.values(sensor))

    def note(rows: Ints) -> str:
        worst = changes[rows][np.abs(changes[rows]).argmax()]
        return (
            f"{channel.name} changed by {worst:+.1f} {unit} within {hours} h; "
            f"the limit is {change:g} {unit}."
        )

    return flags + context.flag_marks(channel, "trend", "suspect", marks, note)


def _lone_values(context: CheckContext, values: Floats, change: float, hours: int) -> Mask:
    jumps = np.where(np.diff(context.seconds) <= hours * HOUR_S, np.diff(values), np.nan)
    large = np.abs(jumps) > change
    lone = np.zeros(len(values), dtype=bool)
    lone[1:-1] = large[1:] & large[:-1] & (jumps[1:] * jumps[:-1] < 0)
    # Between two lone values, the sound one looks lone too.
    if lone.any():
        off = np.abs(values - np.nanmedian(values))
        lone[1:-1] &= ~((lone[:-2] & (off[:-2] > off[1:-1])) | (lone[2:] & (off[2:] > off[1:-1])))
    return lone

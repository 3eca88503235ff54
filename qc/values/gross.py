"""`gross`: values outside what the quantity can be."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.statistics.runs import value_text
from qc.thresholds import Settings
from qc.values.weather_signs import in_storm
from wind.arrays import Ints, Mask
from wind.channels import Channel
from wind.flags import Flag, Severity

# Capacitive sensors read a few per cent over 100 in fog.
_MAX_HUMIDITY = 105.0
_MAX_VANE_DEVIATION_DEG = 180.0
# The strongest storms pass the usual limits, but not these: a little above the records (m/s).
_STORM_CEILINGS_MS = {"mean": 90.0, "max": 115.0}
# A gust of up to this many times its mean, and a deviation of this share, belong to that mean.
_IN_PROPORTION = {"max": 2.0, "sd": 0.4}


def check(context: CheckContext) -> list[Flag]:
    """Flag the impossible as `bad`, and the barely possible as `suspect`."""
    channels = [c for c in context.records.channels if c.kind != "other"]
    if not channels:
        raise CannotRunError("no channel is of a known kind")
    flags = []
    for channel in channels:
        low, high = _possible(channel, context.settings)
        values = context.values(channel)
        if np.fmin.reduce(values) < low or np.fmax.reduce(values) > high:
            storm = _storm(context, channel, high)
            words = f"the possible range is {low:g} to {high:g}"
            flags += _flags(
                context, channel, "bad", ((values < low) | (values > high)) & ~storm, words
            )
            words = f"that is above {high:g}, but it is kept: the wind built up as a storm does"
            flags += _flags(context, channel, "suspect", storm, words)
        usual = _usual_top(channel, context.settings)
        if usual is not None and (marks := (values > usual) & (values <= high)).any():
            marks &= ~_storm(context, channel, usual)
            flags += _flags(
                context, channel, "suspect", marks, f"the usual range is 0 to {usual:g}"
            )
    return flags


def _storm(context: CheckContext, channel: Channel, limit: float) -> Mask:
    """Mark the speeds above a limit that are part of a storm, unless a person set the limits."""
    values, settings = context.values(channel), context.settings
    limits = ("max_speed_ms", "max_gust_ms", "high_speed_ms", "high_deviation_ms")
    if channel.kind != "speed" or "gross" in settings.strict or not settings.is_default(*limits):
        return np.zeros(len(values), dtype=bool)
    ceiling = _STORM_CEILINGS_MS.get(channel.statistic, _STORM_CEILINGS_MS["mean"])
    high = (values > limit) & (values <= ceiling)
    cup = context.mean_of(channel)
    if cup == channel:
        return in_storm(context, np.where(values <= ceiling, values, np.nan), high)
    mean = context.values(cup)
    sound = (mean <= settings.max_speed_ms) | _storm(context, cup, settings.max_speed_ms)
    return np.asarray(high & sound & (values <= _IN_PROPORTION.get(channel.statistic, 1) * mean))


def _possible(channel: Channel, settings: Settings) -> tuple[float, float]:
    if channel.statistic == "sd":
        tops = {"speed": settings.max_speed_ms / 2, "direction": _MAX_VANE_DEVIATION_DEG}
        return 0.0, tops.get(channel.kind, 100.0)
    top_speed = settings.max_gust_ms if channel.statistic == "max" else settings.max_speed_ms
    return {
        "speed": (0.0, top_speed),
        "direction": (0.0, 360.0),
        "temperature": (settings.min_temperature_c, settings.max_temperature_c),
        "pressure": (settings.min_pressure_hpa, settings.max_pressure_hpa),
        "humidity": (0.0, _MAX_HUMIDITY),
    }[channel.kind]


def _usual_top(channel: Channel, settings: Settings) -> float | None:
    tops = {"mean": settings.high_speed_ms, "sd": settings.high_deviation_ms}
    return tops.get(channel.statistic) if channel.kind == "speed" else None


def _flags(
    context: CheckContext, channel: Channel, severity: Severity, marks: Mask, reason: str
) -> list[Flag]:
    values, middle = context.values(channel), np.mean(_possible(channel, context.settings))

    def note(rows: Ints) -> str:
        worst = values[rows][np.abs(values[rows] - middle).argmax()]
        return f"{channel.name} read {value_text(worst, channel)}; {reason}."

    return context.flag_marks(channel, "gross", severity, marks, note)

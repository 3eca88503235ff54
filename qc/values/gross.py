"""`gross`: values outside what the quantity can be."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.settings import Settings
from qc.statistics.runs import value_text
from wind.arrays import Ints
from wind.channels import Channel
from wind.flags import Flag, Severity

# Capacitive sensors read a few per cent over 100 in fog.
_MAX_HUMIDITY = 105.0
_MAX_VANE_DEVIATION_DEG = 180.0


def check(context: CheckContext) -> list[Flag]:
    """Flag the impossible as `bad`, and on a mast the barely possible as `suspect`."""
    channels = [c for c in context.records.channels if c.kind != "other"]
    if not channels:
        raise CannotRunError("no channel is of a known kind")
    flags = []
    for channel in channels:
        low, high = _possible(channel, context.settings)
        values = context.values(channel)
        if np.fmin.reduce(values) < low or np.fmax.reduce(values) > high:
            flags += _outside(context, channel, low, high)
        if (usual := _usual_top(channel, context.settings)) is not None:
            flags += _outside(context, channel, low, usual, ceiling=high)
    return flags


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


def _outside(
    context: CheckContext, channel: Channel, low: float, high: float, ceiling: float | None = None
) -> list[Flag]:
    """Flag what is not from `low` to `high`; or, as `suspect`, from `high` up to `ceiling`."""
    values = context.values(channel)
    severity: Severity = "bad" if ceiling is None else "suspect"
    marks = (values > high) & (values <= ceiling) if ceiling else (values < low) | (values > high)

    def note(rows: Ints) -> str:
        worst = values[rows][np.abs(values[rows] - (low + high) / 2).argmax()]
        kind = "possible" if severity == "bad" else "usual"
        seen = f"{channel.name} read {value_text(worst, channel)}"
        return f"{seen}; the {kind} range is {low:g} to {high:g}."

    return context.flag_marks(channel, "gross", severity, marks, note)

"""Part of `clock`: the whole record's daily cycle against the sun, which needs no reference."""

import numpy as np

from qc.context import CheckContext
from wind.channels import Kind
from wind.times import DAY_S, HOUR_S

_FEWEST_DAYS = 30
# The daily wave of temperature peaks near this hour of solar time. Coasts, deserts and the sea
# move it by up to so many hours. A smaller wave (°C) than this tells nothing.
_WARMEST_H = 15.1
_NATURAL_H = 2.5
_LEAST_WAVE_C = 1.5
# The atmospheric tide peaks twice a day, near this hour everywhere outside the polar regions.
_TIDE_H = 9.7
_LEAST_TIDE_HPA = 0.25


def solar_shift(context: CheckContext) -> tuple[int, str] | None:
    """Return the hours to add to the stamps, and the evidence; None if the record cannot tell."""
    if (lon := context.inputs.station.lon) is None:
        return None
    tide = _peak_hour(context, "pressure", 12, _LEAST_TIDE_HPA, lon)
    # Even the sea's slight warming tells which of the tide's two peaks is the morning's.
    warmest = _peak_hour(context, "temperature", 24, _LEAST_WAVE_C if tide is None else 0.1, lon)
    rough = 0.0 if warmest is None else (_WARMEST_H - warmest + 12) % 24 - 12
    if tide is not None:
        # The tide is the more exact, but repeats after 12 hours.
        shift = rough + (_TIDE_H - tide - rough + 6) % 12 - 6
        words = f"the pressure peaks at {tide:.1f} h solar time, and the tide at {_TIDE_H:g} h"
        return round(shift), words
    if warmest is None:
        return None
    words = f"the air is warmest at {warmest:.1f} h solar time, and not near {_WARMEST_H:.0f} h"
    return round(rough) if abs(rough) > _NATURAL_H else 0, words


def _peak_hour(
    context: CheckContext, kind: Kind, period_h: int, least: float, lon: float
) -> float | None:
    """Return the hour of solar time at which a wave peaks, if it is plain in the record."""
    if not (sensors := context.sensors(kind)):
        return None
    # The lowest sensor follows the sun best. Rates of change leave out the slow weather.
    trace = context.trace(context.values(sensors[-1]))
    spans = np.diff(trace.seconds)
    used = np.flatnonzero(spans <= 3 * HOUR_S)
    if spans[used].sum() < _FEWEST_DAYS * DAY_S:
        return None
    changes = np.diff(trace.values)[used].clip(-8, 8)
    # A value is the mean of the interval that its stamp begins.
    middles = trace.seconds[used] + (spans[used] + np.minimum(trace.steps[used], HOUR_S)) / 2
    phases = np.exp(2j * np.pi * (middles / HOUR_S + lon / 15) / period_h)
    # A station that reports only by day has no whole cycle to show.
    if abs(np.average(phases, weights=spans[used])) > 0.2:
        return None
    parts = changes * phases * period_h / np.pi / (spans[used].sum() / HOUR_S)
    wave, error = parts.sum(), np.sqrt(np.sum(np.abs(parts) ** 2))
    if abs(wave) < max(least, 5 * error):
        return None
    return float((np.angle(wave) / (2 * np.pi) + 0.25) % 1 * period_h)

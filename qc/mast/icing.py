"""`icing`: anemometers and vanes held by ice, and the rest of the event around them."""

from dataclasses import dataclass

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.mast.shadow_sectors import twin
from qc.statistics.runs import Spells, duration_text, marked, natural_length
from qc.values.calm import with_zeroed_vanes
from qc.values.stillness import stills, windiness
from wind.arrays import Floats, Ints, Mask, runs
from wind.channels import Channel
from wind.directions import direction_difference
from wind.flags import Flag, Severity
from wind.times import DAY_S, HOUR_S
from wind.wording import listed

# A sensor is held when it stands still this long while an anemometer reads this much (m/s).
_HELD_S = 30 * 60
_BLOWING_MS = 2.0
# In freezing fog (%, °C), less wind is evidence enough if it lasts this long.
_FOG_HUMIDITY = 97.0
_FOG_MS = 0.8
_FOG_S = 90 * 60
# With no wind to show, a still must outlast those in warm weather by this factor. That limit
# has a ceiling, and a floor that falls from a day to 8 hours as the site's median speed rises.
_WARM_TIMES = 1.5
_CEILING_S = 28 * HOUR_S
_FLOOR_S = ((3.0, 5.0), (24 * HOUR_S, 8 * HOUR_S))
# Real wind dies away. From this speed, a stop or a start within one record is the sensor's.
_ABRUPT_MS = 4.0
# This far above the limit, no ice is left anywhere on the mast.
_WARM_C = 3.0
# A vane whose deviation is below this is not moving (°).
_STILL_VANE_DEG = 0.5
# Ice builds up before a sensor stops, and stays after it starts, until a thaw or this long.
_MARGIN_S = HOUR_S
_LINGERS_S = 6 * HOUR_S
_THAW_C = 0.0
# A sensor that is still for longer may be broken, and then says nothing about the others.
_LONGEST_EVENT_S = 2 * DAY_S
# Ice brakes a cup, so one that turns this fast (m/s) gives no evidence against itself.
_FREE_MS = 10.0
# A reanalysis's temperature is that of a wide area, often lower down.
_REFERENCE_ALLOWANCE_C = 1.0


@dataclass(frozen=True)
class _Held:
    """A sensor that stood still in the cold, from one record to another."""

    sensor: Channel
    first: int
    last: int
    lasted: int
    evidence: str


def check(context: CheckContext) -> list[Flag]:
    """Flag held sensors as `bad`; on a mast, the whole event on the others too."""
    anemometers = context.anemometers()
    if context.step_s > 3 * HOUR_S:
        raise CannotRunError("it needs a record at least every 3 hours")
    air = _temperature(context, anemometers[0])
    held = [h for cup in anemometers for h in _held_anemometer(context, cup, air)]
    held += [h for vane in context.sensors("direction") for h in _held_vane(context, vane, air)]
    # Hourly records are too coarse to show the build-up, so each sensor speaks for itself.
    spreads = context.settings.icing_spreads and context.step_s < HOUR_S
    spreading = [h for h in held if spreads and h.lasted <= _LONGEST_EVENT_S]
    flags = []
    for first, last in zip(*_events(context, spreading, air), strict=True):
        inside = [h for h in spreading if first <= h.first <= last]
        flags += _event_flags(context, first, last, inside, _note(inside, air))
    for h in (h for h in held if not spreads or h.lasted > _LONGEST_EVENT_S):
        channels = context.family(h.sensor)
        if h.sensor.kind == "speed":
            channels = with_zeroed_vanes(context, h.sensor, h.first, h.last)
        period = context.row_period(h.first, h.last)
        flags += context.flag(channels, "icing", "bad", period, _note([h], air))
    return flags


def _temperature(context: CheckContext, cup: Channel) -> Floats:
    temperature = own = context.nearest_values(cup, "temperature")
    if np.isnan(own).any():
        reference = context.reference("temperature") - _REFERENCE_ALLOWANCE_C
        temperature = np.where(np.isnan(own), reference, own)
    if np.isnan(temperature).all():
        raise CannotRunError("neither the station nor a reference has a temperature")
    if np.isnan(own).all():
        context.status_notes.append("the temperature is the reference's")
    context.note_gaps(temperature, "temperature")
    return temperature


def _held_anemometer(context: CheckContext, cup: Channel, air: Floats) -> list[_Held]:
    speed, site = context.possible(cup), windiness(context, cup)
    spells, limit = stills(context, speed), np.interp(site.median_ms, *_FLOOR_S)
    # Where light winds are written as calms, real calms last twice as long.
    limit *= 2 if site.hides_light_winds else 1
    warm_s = _longest_warm_still(context, cup, spells, air)
    evidence = _still_in_wind(context, cup, spells, air)
    if not (spells.lasted > warm_s).any():
        return _in_the_cold(context, cup, spells, evidence, air)

    def outlasts(limit_s: float) -> Mask:
        return spells.lasted > min(max(limit_s, warm_s), _CEILING_S)

    changes = np.diff(context.nearest_values(cup, "direction"), prepend=np.nan)
    moving = spells.means((np.abs(direction_difference(0, changes)) > 0).astype(np.float64)) > 0.5
    ends = np.fmax(speed[spells.first - 1], speed[(spells.last + 1) % len(speed)])
    # At a sheltered site, cold nights are truly calm, and a light vane drifts in them.
    if not site.sheltered:
        evidence["and stopped or started abruptly"] = (ends >= _ABRUPT_MS) & outlasts(limit / 2)
        evidence["while the vane moved"] = moving & outlasts(max(limit * 0.6, 6 * HOUR_S))
        evidence["for longer than any real calm at so windy a site"] = outlasts(limit)
    return _in_the_cold(context, cup, spells, evidence, air)


def _held_vane(context: CheckContext, vane: Channel, air: Floats) -> list[_Held]:
    """Only its deviation shows in half an hour that a vane is held; `flat` finds longer holds."""
    if not (deviation := next((c for c in context.family(vane) if c.statistic == "sd"), None)):
        return []
    spells = context.spells(context.possible(deviation), lambda t: t.values < _STILL_VANE_DEG)
    evidence = _still_in_wind(context, vane, spells, air)
    warm_s = _longest_warm_still(context, vane, spells, air) or 6 * HOUR_S
    evidence["for longer than it does in warm weather"] = spells.lasted > warm_s
    return _in_the_cold(context, vane, spells, evidence, air)


def _still_in_wind(
    context: CheckContext, sensor: Channel, spells: Spells, air: Floats
) -> dict[str, Mask]:
    """Mark the spells that other anemometers disprove, under the words for that evidence."""
    lasted, wind = spells.lasted, spells.means(context.least_wind(sensor))
    held, temperature = (wind >= _BLOWING_MS) & (lasted >= _HELD_S), spells.means(air)
    # A sensor that often does the same in warm weather is stiff, sheltered or coarsely logged.
    warm = held & (temperature > context.settings.icing_below_c + _WARM_C)
    stiff_s = context.learn(
        "still in warm wind",
        sensor,
        lambda: round(natural_length(lasted[warm] / _HELD_S)) * _HELD_S,
    )
    evidence = {"while other anemometers turned": held & (lasted > min(stiff_s, _CEILING_S))}
    fog = (wind >= _FOG_MS) & (lasted >= max(_FOG_S, stiff_s)) & (temperature < _THAW_C)
    if fog.any() and sensor.kind == "speed":
        fog &= spells.means(context.nearest_values(sensor, "humidity")) >= _FOG_HUMIDITY
        evidence["in freezing fog, while other anemometers turned"] = fog
    return evidence


def _longest_warm_still(context: CheckContext, sensor: Channel, spells: Spells, air: Floats) -> int:
    """Return a limit in seconds from the stills that cannot be ice; 0 if they are too few."""

    def find() -> int:
        warm = spells.lasted[spells.means(air) >= context.settings.icing_below_c]
        usual = np.quantile(warm, 0.99, method="lower") if len(warm) >= 20 else 0
        return int(min(_WARM_TIMES * usual, _CEILING_S))

    return context.learn("still in warm air", sensor, find)


def _in_the_cold(
    context: CheckContext, sensor: Channel, spells: Spells, evidence: dict[str, Mask], air: Floats
) -> list[_Held]:
    held = np.any(list(evidence.values()), axis=0) & (spells.last > spells.first)
    if held.any():
        cold = np.where(np.isnan(air), np.nan, air < context.settings.icing_below_c)
        held &= spells.means(cold) >= 0.75
    return [
        _Held(
            sensor,
            int(spells.first[i]),
            int(spells.last[i]),
            int(spells.lasted[i]),
            next(words for words, marks in evidence.items() if marks[i]),
        )
        for i in np.flatnonzero(held)
    ]


def _events(context: CheckContext, held: list[_Held], air: Floats) -> tuple[Ints, Ints]:
    """Widen each hold to its event, and join those that touch."""
    seconds, firsts, lasts = context.seconds, [], []
    for h in held:
        firsts.append(seconds.searchsorted(seconds[h.first] - _MARGIN_S))
        ends = seconds[h.last] + np.array([_MARGIN_S, _LINGERS_S])
        least, most = seconds.searchsorted(ends, "right")
        frozen = np.append(air[least:most] < _THAW_C, False)
        lasts.append(least + frozen.argmin() - 1)
    iced = marked(len(seconds), np.array(firsts, np.int64), np.array(lasts, np.int64))
    first, stop = runs(iced)
    return first, stop - 1


def _event_flags(
    context: CheckContext, first: int, last: int, held: list[_Held], note: str
) -> list[Flag]:
    """Flag an event on every anemometer, and on the vanes if one of them was held."""
    period, flags = context.row_period(first, last), []
    if any(h.sensor.kind == "direction" for h in held):
        vanes = [c for vane in context.sensors("direction") for c in context.family(vane)]
        flags = context.flag(vanes, "icing", "bad", period, note)
    for cup in context.anemometers():
        # Twins are judged as one, so that a few tenths of a m/s do not part them.
        pair = (context.values(c)[first : last + 1] for c in (cup, twin(context, cup) or cup))
        free = max(np.nanmax(speed, initial=0) for speed in pair) >= _FREE_MS
        own = [context.row_period(h.first, h.last) for h in held if h.sensor == cup]
        parts: list[tuple[Severity, tuple[int, int], str]] = [("bad", period, note)]
        if free:
            parts = [("bad", hold, note) for hold in own]
            parts.append(("suspect", period, f"{note} This height also read fast, so it is kept."))
        for severity, part, words in parts:
            channels = context.family(cup) if severity == "bad" else [cup]
            flags += context.flag(channels, "icing", severity, part, words)
    return flags


def _note(held: list[_Held], air: Floats) -> str:
    longest = max(held, key=lambda h: h.lasted)
    names = list(dict.fromkeys(h.sensor.name for h in held if h.sensor != longest.sensor))
    return (
        f"{longest.sensor.name} stood still for {duration_text(longest.lasted)} at "
        f"{np.nanmean(air[longest.first : longest.last + 1]):.1f} °C, {longest.evidence}."
    ) + (f" So did {listed(names, 4)}." if names else "")

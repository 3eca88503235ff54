"""`icing`: cups and vanes held by ice, and the rest of the event around them."""

from dataclasses import dataclass

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.statistics.runs import Spells, duration_text, marked, natural_length
from qc.values.calm import at_rest
from wind.arrays import Floats, Ints, Mask, runs
from wind.channels import Channel
from wind.directions import direction_difference
from wind.flags import Flag
from wind.times import DAY_S, HOUR_S

# A sensor is held when it stands still this long while a cup reads this much (m/s).
_HELD_S = 30 * 60
_BLOWING_MS = 2.0
# With no wind to show for it, it must outlast this, and the station's stills in warm weather.
_STILL_S = 6 * HOUR_S
_WARM_TIMES = 1.5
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
# A reanalysis's temperature is that of a wide area, often lower down.
_REFERENCE_ALLOWANCE_C = 1.0


@dataclass(frozen=True)
class _Held:
    """A sensor that stood still in the cold, from one record to another."""

    sensor: Channel
    first: int
    last: int
    lasted: int


def check(context: CheckContext) -> list[Flag]:
    """Flag each event as `bad`: on every cup, and on the vanes if one of them was held."""
    anemometers = context.anemometers()
    if context.records.step_s > 3 * HOUR_S:
        raise CannotRunError("it needs a record at least every 3 hours")
    temperature = _temperature(context, anemometers[0])
    held = [h for cup in anemometers for h in _held_anemometers(context, cup, temperature)]
    for vane in context.sensors("direction"):
        held += _held_vanes(context, vane, temperature)
    spreading = [h for h in held if h.lasted <= _LONGEST_EVENT_S and context.settings.icing_spreads]
    flags = []
    for first, last in zip(*_events(context, spreading, temperature), strict=True):
        inside = [h for h in spreading if first <= h.first <= last]
        any_vane = any(h.sensor.kind == "direction" for h in inside)
        sensors = anemometers + (context.sensors("direction") if any_vane else [])
        flags += _flags(context, sensors, (first, last), inside, temperature)
    for h in held:
        if h not in spreading:
            flags += _flags(context, [h.sensor], (h.first, h.last), [h], temperature)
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


def _held_anemometers(context: CheckContext, cup: Channel, temperature: Floats) -> list[_Held]:
    stills = context.spells(context.possible(cup), lambda v: at_rest(v, context.settings.cut_in_ms))
    disproved = _still_in_wind(context, cup, stills, temperature)
    unusual = _outlasts_warm_stills(context, stills, temperature)
    if not context.others(cup):
        # A cold night can be truly calm, but then the vane rests too.
        changes = np.diff(context.nearest_values(cup, "direction"), prepend=np.nan)
        moving = np.abs(direction_difference(0, changes)) > 0
        unusual &= stills.means(moving.astype(np.float64)) > 0.5
    return _in_the_cold(context, cup, stills, disproved | unusual, temperature)


def _held_vanes(context: CheckContext, vane: Channel, temperature: Floats) -> list[_Held]:
    """Only its deviation shows in half an hour that a vane is held; `flat` finds longer holds."""
    if not (deviation := context.records.companion(vane, "sd")):
        return []
    stills = context.spells(context.possible(deviation), lambda v: v < _STILL_VANE_DEG)
    held = _still_in_wind(context, vane, stills, temperature)
    held |= _outlasts_warm_stills(context, stills, temperature)
    return _in_the_cold(context, vane, stills, held, temperature)


def _still_in_wind(context: CheckContext, sensor: Channel, stills: Spells, air: Floats) -> Mask:
    lasted = stills.lasted
    held = (stills.means(context.least_wind(sensor)) >= _BLOWING_MS) & (lasted >= _HELD_S)
    # A sensor that often does the same in warm weather is stiff, sheltered or coarsely logged.
    warm = held & (stills.means(air) > context.settings.icing_below_c + _WARM_C)
    return held & (lasted > natural_length(lasted[warm] / _HELD_S) * _HELD_S)


def _outlasts_warm_stills(context: CheckContext, stills: Spells, air: Floats) -> Mask:
    lasted = stills.lasted
    warm = np.sort(lasted[stills.means(air) >= context.settings.icing_below_c])
    if len(warm) < 20:
        warm = np.sort(lasted)[:-1] if len(lasted) >= 20 else np.array([_STILL_S / _WARM_TIMES])
    return np.asarray(lasted > _WARM_TIMES * warm[int(0.99 * (len(warm) - 1))])


def _in_the_cold(
    context: CheckContext, sensor: Channel, stills: Spells, held: Mask, air: Floats
) -> list[_Held]:
    limit = context.settings.icing_below_c
    cold = stills.means(np.where(np.isnan(air), np.nan, air < limit)) >= 0.75
    return [
        _Held(sensor, int(stills.first[i]), int(stills.last[i]), int(stills.lasted[i]))
        for i in np.flatnonzero(held & cold & (stills.last > stills.first))
    ]


def _events(context: CheckContext, held: list[_Held], temperature: Floats) -> tuple[Ints, Ints]:
    """Widen each hold to its event, and join those that touch."""
    seconds, firsts, lasts = context.seconds, [], []
    # A lone cup's own stillness is all that is known of its event.
    margin, lingers = (_MARGIN_S, _LINGERS_S) if context.records.step_s < HOUR_S else (0, 0)
    for h in held:
        firsts.append(seconds.searchsorted(seconds[h.first] - margin))
        least, most = seconds.searchsorted(seconds[h.last] + np.array([margin, lingers]), "right")
        frozen = np.append(temperature[least:most] < _THAW_C, False)
        lasts.append(least + frozen.argmin() - 1)
    iced = marked(len(seconds), np.array(firsts, np.int64), np.array(lasts, np.int64))
    first, stop = runs(iced)
    return first, stop - 1


def _flags(
    context: CheckContext,
    sensors: list[Channel],
    rows: tuple[int, int],
    held: list[_Held],
    temperature: Floats,
) -> list[Flag]:
    longest = max(held, key=lambda h: h.lasted)
    names = list(dict.fromkeys(h.sensor.name for h in held if h.sensor != longest.sensor))
    note = (
        f"{longest.sensor.name} stood still for {duration_text(longest.lasted)} at "
        f"{np.nanmean(temperature[longest.first : longest.last + 1]):.1f} °C; ice is possible "
        f"below {context.settings.icing_below_c:g} °C."
    ) + (f" So did {', '.join(names)}." if names else "")
    channels = [channel for sensor in sensors for channel in context.family(sensor)]
    return context.flag(channels, "icing", "bad", context.row_period(*rows), note)

"""`contradiction`: a speed and a direction that cannot both be true.

It applies where 0° is the code for a calm and 360° is north (Argent 2015, section 2.3.1).
"""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.mast.shadow_sectors import PAIRED_M
from wind.arrays import Floats, Mask
from wind.channels import Channel
from wind.directions import direction_difference
from wind.flags import Flag
from wind.records import height_gap

# Up to this speed, 0° is an honest report of a wind too light to turn the vane (m/s).
_LIGHT_MS = 1.0
# Where the code was only detected, it may also stand for a variable wind of up to 6 knots, or for
# a calm at the end of an hour with some wind.
_VARIABLE_MS = 3.1
_MEANINGS = {
    "north": "0° is north here, so no direction contradicts a speed",
    "both": "0° stands both for a calm and for north here",
    "calm": "0° is the code for a calm here, and 360° is north",
}
# The code is in use when this share of calms carry it.
_CODED_SHARE = 0.25
_FEWEST_CALMS = 5
# So many reports of 0° in wind, or of directions beside north, show a habit.
_HABIT = 20


def check(context: CheckContext) -> list[Flag]:
    """Flag the direction, as the less certain of the two; `saws` also distrusts the speed."""
    context.anemometers()
    if not (vanes := context.sensors("direction")):
        raise CannotRunError("there is no vane")
    pairs = ((context.near(vane, "speed")[0], vane) for vane in vanes)
    return [flag for cup, vane in pairs for flag in _contradictions(context, cup, vane)]


def _contradictions(context: CheckContext, cup: Channel, vane: Channel) -> list[Flag]:
    settings, speed, direction = context.settings, context.values(cup), context.values(vane)
    # A station may report an hour's mean and its last ten minutes'; the vane can go with either.
    alike = (c for c in context.others(cup) if not PAIRED_M < height_gap(c, cup) < np.inf)
    speeds = [speed, *map(context.values, alike)]
    speed, most = np.fmin.reduce(speeds), np.fmax.reduce(speeds)
    calm = (most == 0) | (most < settings.cut_in_ms)
    light = max(settings.cut_in_ms, _LIGHT_MS if settings.zero_direction else _VARIABLE_MS)
    blowing = (direction == 0) & (speed > light)

    def find() -> str:
        if not _codes_calms(calm, direction):
            return "north"
        return "both" if _zero_is_also_north(blowing, direction) else "calm"

    detected = context.learn("zero direction", vane, find)
    zero = settings.zero_direction or detected
    context.status_notes.append(_MEANINGS[zero])
    if zero != "calm":
        return []
    # A vane points somewhere in a calm, and no result uses that. It is a fault only by decree.
    flags = context.flag_marks(
        vane,
        "contradiction",
        "bad",
        calm & (direction > 0) & (settings.zero_direction == "calm"),
        lambda rows: f"A direction of {direction[rows[0]]:g}° in a calm, where calms have 0°.",
    )
    for channel in (vane, cup) if settings.profile == "saws" else (vane,):
        flags += context.flag_marks(
            channel,
            "contradiction",
            "bad",
            blowing,
            lambda rows: (
                f"0°, the code for a calm, at {speed[rows].max():.1f} m/s; "
                f"the limit is {light:g} m/s."
            ),
        )
    return flags


def _codes_calms(calm: Mask, direction: Floats) -> bool:
    coded = np.count_nonzero(calm & (direction == 0))
    return bool(coded >= max(_FEWEST_CALMS, _CODED_SHARE * (calm & (direction >= 0)).sum()))


def _zero_is_also_north(blowing: Mask, direction: Floats) -> bool:
    """Whether north is never written 360°, or 0° in wind keeps company with northerlies."""
    if not (direction == 360).any():
        beside_north = (direction > 0) & ((direction <= 25) | (direction >= 335))
        if beside_north.sum() >= _HABIT:
            return True
    beside = np.append(direction[:-1][blowing[1:]], direction[1:][blowing[:-1]])
    beside = beside[beside > 0]
    return bool(
        len(beside) >= _HABIT and np.mean(np.abs(direction_difference(0, beside)) <= 45) > 0.6
    )

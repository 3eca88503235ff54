"""When an anemometer stands still, and how calm its site really is."""

from dataclasses import dataclass

import numpy as np

from qc.context import CheckContext
from qc.statistics.runs import Spells, Trace, marked
from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel
from wind.times import HOUR_S

# A cup at rest reads its calibration's offset, which is below this (m/s).
REST_MS = 0.55
# No cup turns steadily below this, so such a mean is a still one that twitched (m/s).
_TWITCH_MS = 0.2
# A seized cup may slip round for a moment: this slowly, this briefly, and for this share of the
# time that it stands still before and after.
_SLIP_MS = 2.0
_SLIP_S = 3 * HOUR_S
_SLIP_SHARE = 0.05
# A site is sheltered when it is calm this often, and its other speeds have a median below this.
_SHELTERED_SHARE = 0.3
_SHELTERED_MS = 3.5
# If the slowest speed that is often reported lies in this range (m/s), it is a threshold.
_THRESHOLDS_MS = (0.9, 1.7)


@dataclass(frozen=True)
class Windiness:
    """A site's speeds while the anemometer turns, which its stops cannot distort (m/s).

    A station that `hides_light_winds` writes them as calms, as airports do.
    """

    median_ms: float
    hides_light_winds: bool
    sheltered: bool


def stills(context: CheckContext, speed: Floats) -> Spells:
    """Return the spells in which an anemometer is at rest, or reads a calm."""
    return context.spells(speed, lambda trace: _at_rest(trace, context.settings.cut_in_ms))


def windiness(context: CheckContext, cup: Channel) -> Windiness:
    """Return what the whole record shows of the wind at an anemometer."""

    def find() -> list[float]:
        speed = context.possible(cup)
        # An odd stride takes the sample from all hours of the day.
        speed = speed[~np.isnan(speed)][:: len(speed) // 20_000 | 1]
        turning = np.sort(speed[speed > REST_MS])
        if len(turning) < 10:
            return [_SHELTERED_MS, REST_MS, 0.0]
        found = turning[len(turning) // 2], turning[len(turning) // 200]
        return [*(round(float(ms), 1) for ms in found), round(1 - len(turning) / len(speed), 2)]

    median, lowest, calm_share = context.learn("windiness", cup, find)
    hides = _THRESHOLDS_MS[0] < lowest < _THRESHOLDS_MS[1]
    return Windiness(median, hides, calm_share > _SHELTERED_SHARE and median < _SHELTERED_MS)


def _at_rest(trace: Trace, cut_in_ms: float) -> Mask:
    speed = trace.values
    same = speed[1:] == speed[:-1]
    repeated = np.append(same, False) | np.append(False, same) if len(speed) else same
    rest: Mask = (speed <= _TWITCH_MS) | (speed < cut_in_ms) | (repeated & (speed <= REST_MS))
    first, last = trace.runs(rest)
    if len(first) < 2:
        return rest
    return rest | marked(len(rest), *_slips(trace, first, last))


def _slips(trace: Trace, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Return the first and last index of the brief, slow movements between two spells of rest."""
    lasted = trace.durations(first, last)
    pause = trace.seconds[first[1:]] - trace.seconds[first[:-1]] - lasted[:-1]
    fast = np.cumsum(trace.values > _SLIP_MS)
    slips = (pause <= _SLIP_S) & (pause <= _SLIP_SHARE * (lasted[1:] + lasted[:-1]))
    slips &= (fast[first[1:]] == fast[last[:-1]]) & (pause < np.minimum(lasted[1:], lasted[:-1]))
    return last[:-1][slips], first[1:][slips]

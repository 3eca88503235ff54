"""`calm`: a dead cup, or zeros written for missing values."""

import numpy as np

from qc.context import REST_MS, CheckContext
from qc.statistics.runs import Spells, duration_text, natural_length
from wind.arrays import Floats, Mask
from wind.channels import Channel
from wind.flags import Flag, Severity
from wind.times import HOUR_S

# No real calm among 243 stations was longer (Argent 2015, section 2.3.3).
_LONGEST_S = 28 * HOUR_S
_LONGEST_STEPS = 7
# A calm this many times the longest is not taken as an example of the station's real ones.
_NO_EXAMPLE = 3
# Another cup on the mast that reads this much (m/s) for this long disproves a calm.
_BLOWING_MS = 4.0
_BLOWING_S = HOUR_S
# A reanalysis is weaker evidence: it needs a longer calm, and a wind above its own median.
_DISPUTED_S = 8 * HOUR_S
# A station that is calm this often may really pass its limit.
_SHELTERED_SHARE = 0.3
# Under this quantile of its speeds, a reference supports a long calm.
_QUIET_QUANTILE = 0.15


def check(context: CheckContext) -> list[Flag]:
    """Flag calms that outlast the station's other calms, or that other series disprove."""
    return [flag for cup in context.anemometers() for flag in _false_calms(context, cup)]


def at_rest(speed: Floats, cut_in_ms: float) -> Mask:
    """Mark calms, and the repeated offset that a calibrated cup reads when it stands still."""
    same = speed[1:] == speed[:-1]
    repeated = np.append(same, False) | np.append(False, same) if len(speed) else same
    return np.asarray((speed == 0) | (speed < cut_in_ms) | (repeated & (speed <= REST_MS)))


def _false_calms(context: CheckContext, cup: Channel) -> list[Flag]:
    calms = context.spells(context.values(cup), lambda v: at_rest(v, context.settings.cut_in_ms))
    if not len(lasted := calms.lasted):
        return []
    if (hours := context.settings.calm_hours) is not None:
        limit = hours * HOUR_S
        reasons = {int(i): _too_long(limit) for i in np.flatnonzero(lasted > limit)}
    else:
        reasons = _judged(context, cup, calms)
    if context.others(cup):
        beside = calms.means(context.least_wind(cup))
        for i in np.flatnonzero((beside >= _BLOWING_MS) & (lasted >= _BLOWING_S)):
            words = f"other cups show {beside[i]:.1f} m/s; the limit is {_BLOWING_MS:g} m/s"
            reasons[int(i)] = "bad", words
    flags = []
    for run, (severity, reason) in reasons.items():
        first, last = calms.first[run], calms.last[run]
        channels = context.family(cup) + _zeroed_vanes(context, cup, slice(first, last + 1))
        note = f"{cup.name} was calm for {duration_text(lasted[run])}; {reason}."
        flags += context.flag(channels, "calm", severity, context.row_period(first, last), note)
    return flags


def _too_long(limit_s: float) -> tuple[Severity, str]:
    return "bad", f"the limit at this station is {duration_text(limit_s)}"


def _judged(context: CheckContext, cup: Channel, calms: Spells) -> dict[int, tuple[Severity, str]]:
    """Judge each calm against the station's others, and against the reference."""
    steps, lasted = context.steps[calms.first], calms.lasted
    floor = np.maximum(_LONGEST_S, _LONGEST_STEPS * steps)
    example = lasted <= _NO_EXAMPLE * floor
    natural = np.zeros(len(lasted))
    for step in np.unique(steps[lasted >= _DISPUTED_S]):
        alike = np.abs(np.log(steps / step)) < 0.3
        natural[steps == step] = step * natural_length(lasted[example & alike] / step)
    limit = np.maximum(floor, natural)
    reasons = {int(i): _too_long(limit[i]) for i in np.flatnonzero(lasted > limit)}
    near_limit = (lasted > limit) & (lasted < 2 * limit)
    share = lasted[example].sum() / context.trace(context.values(cup)).steps.sum()
    for i in np.flatnonzero(near_limit & (share > _SHELTERED_SHARE)):
        reasons[int(i)] = "suspect", f"{reasons[int(i)][1]}, but it is calm {share:.0%} of the time"
    reference = context.reference("speed")
    if np.isnan(reference).all():
        return reasons
    quiet, median = np.nanquantile(reference, (_QUIET_QUANTILE, 0.5))
    during = calms.means(reference)
    for i in np.flatnonzero(near_limit & (during < quiet)):
        reasons[int(i)] = "suspect", f"{_too_long(limit[i])[1]}, but the reference was quiet too"
    shortest = np.maximum(np.maximum(_DISPUTED_S, 4 * steps), 0.6 * natural)
    for i in np.flatnonzero((lasted > shortest) & (lasted <= limit) & (during > median)):
        words = f"the reference read {during[i]:.1f} m/s, above its median of {median:.1f} m/s"
        reasons[int(i)] = "bad", words
    return reasons


def _zeroed_vanes(context: CheckContext, cup: Channel, rows: slice) -> list[Channel]:
    """Return the cup's vanes that carry the code for a calm: alone, it would read as north."""
    own = (v for v in context.sensors("direction") if context.records.nearest(v, "speed") == cup)
    return [vane for vane in own if np.nanmax(context.values(vane)[rows], initial=-1) == 0]

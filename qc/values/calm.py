"""`calm`: a dead anemometer, or zeros written for missing values."""

import numpy as np

from qc.context import CheckContext
from qc.statistics.runs import Spells, duration_text, natural_length
from qc.values.stillness import stills, windiness
from wind.arrays import Floats, Ints
from wind.channels import Channel
from wind.flags import Flag, Severity
from wind.times import DAY_S, HOUR_S

# No real calm among 243 stations was longer (Argent 2015, section 2.3.3).
_LONGEST_S = 28 * HOUR_S
_LONGEST_STEPS = 7
# That falls as the median speed (m/s) rises, where the station reports light winds.
_WINDY_LONGEST_S = ((5.0, 7.0), (_LONGEST_S, 16 * HOUR_S))
# A station's own calms raise that limit by these factors at most, since its faults are among them.
_CEILING = 1.5
_SHELTERED_CEILING = 4.0
# Another anemometer, or the gust, that reads this much (m/s) for this long disproves a calm.
_BLOWING_MS = 4.0
_BLOWING_S = HOUR_S
# A gust may be that of the hour and the mean that of ten minutes, so it needs more records.
_GUSTY_STEPS = 4
# A reanalysis is weaker evidence: it needs a longer calm, and a wind above its own median.
_DISPUTED_S = 8 * HOUR_S
# Under this quantile of its speeds, a reference supports a long calm.
_QUIET_QUANTILE = 0.15
# Sunshine that warms the air by this much in a day (°C) also stirs it.
_STIRRING_C = 8.0

_Verdict = tuple[Severity, str]


def check(context: CheckContext) -> list[Flag]:
    """Flag calms that outlast any real one at the site, or that other series disprove."""
    return [flag for cup in context.anemometers() for flag in _false_calms(context, cup)]


def with_zeroed_vanes(context: CheckContext, cup: Channel, first: int, last: int) -> list[Channel]:
    """Return a still anemometer's channels, and its vanes if they carry the code for a calm.

    Without its speed, that 0° would read as north.
    """
    own = (v for v in context.near(cup, "direction") if context.near(v, "speed")[0] == cup)
    zeroed = [v for v in own if np.nanmax(context.values(v)[first : last + 1], initial=-1) == 0]
    return context.family(cup) + zeroed


def _false_calms(context: CheckContext, cup: Channel) -> list[Flag]:
    calms = stills(context, context.values(cup))
    if (hours := context.settings.calm_hours) is not None:
        words = f"for over {duration_text(hours * HOUR_S)}, the limit that was set"
        long = np.flatnonzero(calms.lasted > hours * HOUR_S)
        verdicts: dict[int, _Verdict] = dict.fromkeys(long.tolist(), ("bad", words))
    else:
        verdicts = _by_length(context, cup, calms)
    verdicts |= _disproved(context, cup, calms)
    flags = []
    for i, (severity, reason) in verdicts.items():
        rows = calms.first[i], calms.last[i]
        channels, note = with_zeroed_vanes(context, cup, *rows), f"{cup.name} was calm {reason}."
        flags += context.flag(channels, "calm", severity, context.row_period(*rows), note)
    return flags


def _disproved(context: CheckContext, cup: Channel, calms: Spells) -> dict[int, _Verdict]:
    """Return the calms in which the station's other channels show wind."""
    gusty_s = np.maximum(_BLOWING_S, _GUSTY_STEPS * context.steps[calms.first])
    # One gust in a day says nothing of that day's mean.
    gust = context.statistic(cup, "max") if context.step_s <= HOUR_S else None
    evidence = (
        ("its own gusts", gust, gusty_s),
        ("other anemometers", context.least_wind(cup), _BLOWING_S),
    )
    verdicts: dict[int, _Verdict] = {}
    for name, wind, least_s in evidence:
        if wind is not None and (long := calms.lasted >= least_s).any():
            during = calms.means(wind)
            for i in np.flatnonzero(long & (during >= _BLOWING_MS)).tolist():
                verdicts[i] = "bad", f"while {name} showed {during[i]:.1f} m/s"
    return verdicts


def _by_length(context: CheckContext, cup: Channel, calms: Spells) -> dict[int, _Verdict]:
    """Judge each calm against the site's other calms, and against the reference."""
    steps, lasted = context.steps[calms.first], calms.lasted
    site = windiness(context, cup)
    sheltered = site.sheltered
    longest = _LONGEST_S if site.hides_light_winds else np.interp(site.median_ms, *_WINDY_LONGEST_S)
    floor = np.maximum(longest, _LONGEST_STEPS * steps)
    examples = lasted <= (3 if sheltered else 1) * floor
    natural = context.learn("longest calm", cup, lambda: _natural_s(context, lasted[examples]))
    limit = np.clip(natural, floor, (_SHELTERED_CEILING if sheltered else _CEILING) * floor)
    reference = context.reference("speed")
    quiet, median = context.learn("reference speeds", None, lambda: _quantiles(reference))
    shortest = np.maximum(np.maximum(_DISPUTED_S, 4 * steps), 0.6 * np.minimum(natural, limit))
    if not len(judged := np.flatnonzero(lasted > shortest)):
        return {}
    during = calms.means(reference)
    verdicts: dict[int, _Verdict] = {}
    for i in judged.tolist():
        words = f"for over {duration_text(limit[i])}, the limit at this station"
        if during[i] > median:
            verdicts[i] = "bad", f"while the reference read {during[i]:.1f} m/s, above its median"
        elif lasted[i] <= limit[i]:
            continue
        elif (warming := _daily_warming(context, cup, calms.first[i], calms.last[i])) > _STIRRING_C:
            verdicts[i] = "bad", f"{words}, though the air warmed by {warming:.0f} °C a day"
        elif lasted[i] < 2 * limit[i] and during[i] < quiet:
            verdicts[i] = "suspect", f"{words}, but the reference was quiet too"
        elif lasted[i] < 2 * limit[i] and sheltered:
            verdicts[i] = "suspect", f"{words}, but the site is often calm"
        else:
            verdicts[i] = "bad", words
    return verdicts


def _natural_s(context: CheckContext, lasted: Ints) -> int:
    """Return the longest calm that chance would give, to the hour."""
    return round(natural_length(lasted / context.step_s) * context.step_s / HOUR_S) * HOUR_S


def _quantiles(reference: Floats) -> list[float]:
    present = reference[~np.isnan(reference)]
    found = np.quantile(present if len(present) else [0], (_QUIET_QUANTILE, 0.5))
    return [round(float(speed), 1) for speed in found]


def _daily_warming(context: CheckContext, cup: Channel, first: int, last: int) -> float:
    """Return the median rise of temperature within the days of a calm; 0 if it is not known."""
    air = context.nearest_values(cup, "temperature")[first : last + 1]
    day = (context.seconds[first : last + 1] - context.seconds[first]) // DAY_S
    days = np.split(air, np.flatnonzero(np.diff(day)) + 1)
    rises = [np.nanmax(part - np.fmin.accumulate(part), initial=0) for part in days]
    return float(np.median(rises))

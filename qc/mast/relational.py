"""`relational`: sensors, or one sensor's statistics, that disagree. The wrong one is flagged."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.mast.bearing_drag import dragging
from qc.mast.shadow_sectors import STEADY_MS, learnt_ratios, ratios_at, twin
from qc.network.shortfall import falling_short
from qc.statistics.daily_means import row_medians
from qc.statistics.runs import marked
from qc.values.weather_signs import air_changes, usual_changes
from wind.arrays import Floats, Ints, Mask, runs
from wind.channels import Channel
from wind.directions import circular_mean, direction_difference
from wind.flags import Flag
from wind.times import DAY_S, HOUR_S

# Means and extremes are rounded apart, by up to a whole (m/s).
_ROUNDING_MS = 1.05
# In strong wind, cups may differ by these shares, if that is more than the setting.
_PAIR_SHARE = 0.08
_HEIGHTS_SHARE = 0.25
_USUAL_GAPS = 5
# A turbulence intensity above this, in steady wind, is not real.
_MOST_TI = 0.7
# The gust factor's limit is this many times the station's P99, up to this many times the setting.
_USUAL_GUSTS = 1.6
_GUST_CEILING = 2.0
# Sensors part in every front, and heights on every stable night, so a disagreement must hold for
# this many records: between twins, and between heights.
_FEWEST_FOR_TWINS = 4
_FEWEST_APART = 12
# Disagreements up to this many steps apart are one flag.
_BRIDGE_STEPS = 24


def check(context: CheckContext) -> list[Flag]:
    """Flag disagreement as `suspect`."""
    anemometers, vanes = context.sensors("speed"), context.sensors("direction")
    most_statistics = max((len(context.family(c)) for c in anemometers), default=0)
    compared = anemometers and context.inputs.reference is not None
    if max(len(vanes), len(anemometers), most_statistics) < 2 and not compared:
        raise CannotRunError("it needs a gust, a deviation, a second sensor or a reference")
    usual_changes(context)
    flags = [flag for cup in anemometers for flag in _statistics(context, cup)]
    for cup in anemometers:
        flags += _against_twin(context, cup) + _against_heights(context, cup)
    flags += [flag for cup in anemometers[:1] for flag in falling_short(context, cup)]
    return flags + [flag for vane in vanes for flag in _against_vanes(context, vane)]


def _statistics(context: CheckContext, cup: Channel) -> list[Flag]:
    # A mean at the wrong level has been reported, and its gust is not to blame.
    mean = context.unflagged(cup, "level")
    steady = (mean >= STEADY_MS) & (context.steps <= HOUR_S)
    flags = []
    for channel in context.family(cup):
        values, tests = context.values(channel), []
        if channel.statistic == "max":
            factor = _gust_factor(context, channel, values[steady] / mean[steady])
            gusty = _unexplained(context, cup, steady & (values > factor * mean), values / factor)
            tests.append((values < mean - _ROUNDING_MS, "a gust cannot be below its mean"))
            tests.append((gusty, f"the limit is {factor:g} times the mean, and no squall shows"))
        elif channel.statistic == "min":
            tests.append((values > mean + _ROUNDING_MS, "a lull cannot be above its mean"))
        elif channel.statistic == "sd":
            rough = _unexplained(
                context, cup, steady & (values > _MOST_TI * mean), values / _MOST_TI
            )
            tests.append((steady & (values == 0), "real wind always varies"))
            tests.append((rough, f"the limit is {_MOST_TI:g} of the mean, and no squall shows"))
        for marks, limit in tests:
            flags += _flag_pair(context, channel, marks, (values, mean), "a mean of", limit)
    return flags


def _gust_factor(context: CheckContext, gust: Channel, factors: Floats) -> float:
    """Return the largest ordinary gust factor. Rough ground and hourly gusts raise it."""
    setting, factors = context.settings.gust_factor, factors[~np.isnan(factors)]
    if not context.settings.is_default("gust_factor"):
        return setting

    def find() -> float:
        usual = _USUAL_GUSTS * np.quantile(factors, 0.99) if len(factors) >= 100 else 0
        return round(float(np.clip(usual, setting, _GUST_CEILING * setting)), 1)

    return context.learn("gust factor", gust, find)


def _unexplained(context: CheckContext, cup: Channel, marks: Mask, needed: Floats) -> Mask:
    """Unmark a squall: the mean next to it reaches what is `needed`, or the air changes."""
    mean = context.values(cup)
    for row in np.flatnonzero(marks).tolist():
        around = np.nanmax(mean[max(0, row - 1) : row + 2])
        squall = needed[row] < 2 * around and air_changes(context, row, row)
        marks[row] = around < needed[row] and not squall
    return marks


def _lasting(marks: Mask, fewest: int = _FEWEST_APART) -> Mask:
    """Keep the runs of marks that are long enough to be more than a passing front."""
    first, stop = runs(marks)
    long = stop - first >= fewest
    return marked(len(marks), first[long], stop[long] - 1)


def _bridge_s(context: CheckContext) -> int:
    return min(max(3 * HOUR_S, _BRIDGE_STEPS * context.step_s), DAY_S)


def _flag_pair(
    context: CheckContext,
    channel: Channel,
    marks: Mask,
    values: tuple[Floats, Floats],
    other: str,
    limit: str,
) -> list[Flag]:
    def note(rows: Ints) -> str:
        row = rows[np.abs(values[0][rows] - values[1][rows]).argmax()]
        own, theirs = values[0][row], values[1][row]
        return f"{channel.name} read {own:.1f} m/s with {other} {theirs:.1f} m/s; {limit}."

    return context.flag_marks(channel, "relational", "suspect", marks, note, _bridge_s(context))


def _against_twin(context: CheckContext, cup: Channel) -> list[Flag]:
    if not (other := twin(context, cup)):
        return []
    own, theirs = (context.unflagged(c, "level", "shadow") for c in (cup, other))
    direction = context.nearest_values(cup, "direction")
    expected = theirs * ratios_at(
        learnt_ratios(context, "pair ratios", cup, own, theirs), direction
    )
    drags, dragged = dragging(context, cup, other, own, expected)
    top = np.maximum(own, expected)
    limit = np.maximum(context.settings.pair_ms, _PAIR_SHARE * top)

    def usual_gap() -> float:
        gaps = np.abs(own - expected)[top >= STEADY_MS]
        return round(float(np.quantile(gaps, 0.75)), 2) if len(gaps) else 0.0

    # A pair that never agrees closely gets a wider limit, up to that between heights.
    usual = _USUAL_GAPS * context.learn("pair gap", cup, usual_gap)
    limit = np.maximum(limit, min(usual, context.settings.heights_ms))
    apart = (np.abs(own - expected) > limit) & (top >= STEADY_MS) & ~dragged
    apart = _lasting(apart, _FEWEST_FOR_TWINS)
    # A third anemometer tells which is wrong. Without one, it is the slower: faults brake a cup.
    estimates = _other_heights(context, cup)[:2]
    third = np.fmax.reduce(estimates) if estimates else np.nan
    further = np.abs(own - third) > np.abs(expected - third)
    apart &= np.where(np.isnan(third), own < expected, further)
    words = f"the limit is {context.settings.pair_ms:g} m/s or {_PAIR_SHARE:.0%} apart"
    return drags + _flag_pair(context, cup, apart, (own, theirs), f"{other.name} at", words)


def _other_heights(context: CheckContext, cup: Channel) -> list[Floats]:
    """Return the speeds of other heights, brought to this one's by their usual ratio."""
    alike = (c for c in context.peers(cup) if (c.height_m is None) == (cup.height_m is None))
    others = [c for c in alike if c != twin(context, cup)][:4]

    def ratio(other: Channel) -> float | None:
        own, theirs = context.values(cup), context.values(other)
        both = np.flatnonzero((theirs >= STEADY_MS) & (own > 0))[::5]
        return round(float(np.median(own[both] / theirs[both])), 3) if len(both) else None

    ratios = context.learn("height ratios", cup, lambda: {c.name: ratio(c) for c in others})
    return [context.values(c) * (ratios.get(c.name) or np.nan) for c in others]


def _against_heights(context: CheckContext, cup: Channel) -> list[Flag]:
    """Flag a cup, where no twin confirms it, that the other heights agree against."""
    own = context.unflagged(cup, "level", "shadow")
    if other := twin(context, cup):
        own = np.where(np.isnan(context.values(other)), own, np.nan)
    if not (estimates := _other_heights(context, cup)) or np.isnan(own).all():
        return []
    table = np.array(estimates)
    low, high = np.fmin.reduce(table), np.fmax.reduce(table)
    limit = np.maximum(context.settings.heights_ms, _HEIGHTS_SHARE * high)
    # On a stable night the top runs far ahead of the rest, but never far behind them.
    is_top = cup.height_m is not None and cup.height_m == context.anemometers()[0].height_m
    is_bottom = cup.height_m is not None and cup.height_m == context.anemometers()[-1].height_m
    ahead = own > high + limit * (3 if is_top else 1)
    behind = own < low - limit * (2 if is_bottom else 1)
    # Of two cups that disagree, only the slower is blamed.
    ahead &= np.count_nonzero(~np.isnan(table), axis=0) > 1
    words = f"the limit is {context.settings.heights_ms:g} m/s or {_HEIGHTS_SHARE:.0%} apart"
    expected = np.asarray(np.where(ahead, high, low), dtype=np.float64)
    apart = _lasting(ahead | behind)
    return _flag_pair(context, cup, apart, (own, expected), "other heights implying", words)


def _against_vanes(context: CheckContext, vane: Channel) -> list[Flag]:
    if not (others := context.others(vane)[:3]):
        return []
    own, *theirs = (context.unflagged(v, "vane") for v in (vane, *others))
    limit = context.settings.vanes_deg
    veers = np.column_stack(
        [_unusual_veer(context, vane, v.name, d, own) for v, d in zip(others, theirs, strict=True)]
    )
    least = np.fmin.reduce(np.abs(veers), axis=1)
    apart = _lasting((least > limit) & (context.nearest_values(vane, "speed") >= STEADY_MS))
    rows = np.flatnonzero(apart)
    off = _unusual_veer(context, vane, "the reference", context.reference("direction"), own)
    apart[rows] = _is_odd_vane(context, veers[rows], off[rows])

    def note(rows: Ints) -> str:
        return (
            f"{vane.name} was up to {least[rows].max():.0f}° from the other vanes, beyond their "
            f"usual veer; the limit is {limit:g}°."
        )

    return context.flag_marks(vane, "relational", "suspect", apart, note, _bridge_s(context))


def _unusual_veer(
    context: CheckContext, vane: Channel, source: str, origin: Floats, target: Floats
) -> Floats:
    veers = direction_difference(origin, target)

    def find() -> float:
        return round(float(np.nan_to_num(circular_mean(veers[::11]))), 1)

    return direction_difference(context.learn(f"veer from {source}", vane, find), veers)


def _is_odd_vane(context: CheckContext, veers: Floats, off: Floats) -> Mask:
    """Whether the other vanes agree; or, with one other, whether that is nearer the reference."""
    lone = np.count_nonzero(~np.isnan(veers), axis=1) == 1
    spread = np.fmax.reduce(veers, axis=1) - np.fmin.reduce(veers, axis=1)
    confirmed = np.abs(off) < np.abs(direction_difference(row_medians(veers), off))
    return np.where(lone, ~confirmed, spread <= context.settings.vanes_deg)

"""`relational`: sensors, or one sensor's statistics, that disagree. The wrong one is flagged."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.mast.bearing_drag import dragging
from qc.mast.shadow_sectors import PAIRED_M, STEADY_MS, ratios_at, sector_ratios, twin
from qc.statistics.daily_means import row_medians
from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel
from wind.directions import circular_mean, direction_difference
from wind.flags import Flag
from wind.records import height_gap
from wind.times import HOUR_S

# Means and extremes are rounded apart, by up to a knot (m/s).
_ROUNDING_MS = 0.55
# In strong wind, cups may differ by these shares, if that is more than the setting.
_PAIR_SHARE = 0.08
_HEIGHTS_SHARE = 0.25
_USUAL_GAPS = 5
# A turbulence intensity above this, in steady wind, is not real.
_MOST_TI = 0.7


def check(context: CheckContext) -> list[Flag]:
    """Flag disagreement as `suspect`."""
    anemometers, vanes = context.sensors("speed"), context.sensors("direction")
    most_statistics = max((len(context.family(c)) for c in anemometers), default=0)
    if max(len(vanes), len(anemometers), most_statistics) < 2:
        raise CannotRunError("it needs a gust, a deviation, a second anemometer or a second vane")
    flags = [flag for cup in anemometers for flag in _statistics(context, cup)]
    for cup in anemometers:
        flags += _against_twin(context, cup) + _against_heights(context, cup)
    return flags + [flag for vane in vanes for flag in _against_vanes(context, vane)]


def _statistics(context: CheckContext, cup: Channel) -> list[Flag]:
    # A mean at the wrong level has been reported, and its gust is not to blame.
    mean = context.unflagged(cup, "level")
    steady = (mean >= STEADY_MS) & (context.steps <= HOUR_S)
    factor = context.settings.gust_factor
    flags = []
    for channel in context.family(cup):
        values = context.values(channel)
        tests = {
            "mean": [],
            "max": [
                (values < mean - _ROUNDING_MS, "a gust cannot be below its mean"),
                (steady & (values > factor * mean), f"the limit is {factor:g} times the mean"),
            ],
            "min": [(values > mean + _ROUNDING_MS, "a lull cannot be above its mean")],
            "sd": [
                (steady & (values == 0), "real wind always varies"),
                (steady & (values > _MOST_TI * mean), f"the limit is {_MOST_TI:g} of the mean"),
            ],
        }[channel.statistic]
        for marks, limit in tests:
            flags += _flag_pair(context, channel, marks, (values, mean), "a mean of", limit)
    return flags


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

    return context.flag_marks(channel, "relational", "suspect", marks, note)


def _against_twin(context: CheckContext, cup: Channel) -> list[Flag]:
    if not (other := twin(context, cup)):
        return []
    own, theirs = (context.unflagged(c, "level", "shadow") for c in (cup, other))
    direction = context.nearest_values(cup, "direction")
    expected = theirs * ratios_at(sector_ratios(own, theirs, direction), direction)
    drags, dragged = dragging(context, cup, other, own, expected)
    top = np.maximum(own, expected)
    limit = np.maximum(context.settings.pair_ms, _PAIR_SHARE * top)
    # A pair that never agrees closely, such as an hour's mean and ten minutes', is not flagged.
    if len(gaps := np.abs(own - expected)[top >= STEADY_MS]):
        limit = np.maximum(limit, _USUAL_GAPS * np.quantile(gaps, 0.75))
    apart = (np.abs(own - expected) > limit) & (top >= STEADY_MS) & ~dragged
    if apart.any():
        # A third cup tells which is wrong. Without one, it is the slower: faults brake a cup.
        estimates = _other_heights(context, cup, (own + expected) / 2)[:2]
        third = np.fmax.reduce(estimates) if estimates else np.nan
        further = np.abs(own - third) > np.abs(expected - third)
        apart &= np.where(np.isnan(third), own < expected, further)
    words = f"the limit is {context.settings.pair_ms:g} m/s or {_PAIR_SHARE:.0%} apart"
    return drags + _flag_pair(context, cup, apart, (own, theirs), f"{other.name} at", words)


def _scaled(values: Floats, target: Floats) -> Floats:
    """Return another height's speeds, brought to a cup's by their usual ratio."""
    both = np.flatnonzero((values >= STEADY_MS) & (target > 0))
    ratio = np.median(target[both[::5]] / values[both[::5]]) if len(both) else np.nan
    return np.asarray(values * ratio)


def _other_heights(context: CheckContext, cup: Channel, target: Floats) -> list[Floats]:
    alike = (c for c in context.others(cup) if (c.height_m is None) == (cup.height_m is None))
    others = [c for c in alike if height_gap(c, cup) > PAIRED_M]
    return [_scaled(context.values(other), target) for other in others[:4]]


def _against_heights(context: CheckContext, cup: Channel) -> list[Flag]:
    """Flag a cup, where no twin confirms it, that the other heights agree against."""
    own = context.unflagged(cup, "level", "shadow")
    if other := twin(context, cup):
        own = np.where(np.isnan(context.values(other)), own, np.nan)
    if np.isnan(own).all() or not (estimates := _other_heights(context, cup, context.values(cup))):
        return []
    table = np.column_stack(estimates)
    low, high = np.fmin.reduce(table, axis=1), np.fmax.reduce(table, axis=1)
    limit = np.maximum(context.settings.heights_ms, _HEIGHTS_SHARE * high)
    # On a stable night the top runs far ahead of the rest, but never far behind them.
    is_top = cup.height_m is not None and cup.height_m == context.anemometers()[0].height_m
    is_bottom = cup.height_m is not None and cup.height_m == context.anemometers()[-1].height_m
    ahead = own > high + limit * (3 if is_top else 1)
    behind = own < low - limit * (2 if is_bottom else 1)
    # Of two cups that disagree, only the slower is blamed.
    ahead &= np.count_nonzero(~np.isnan(table), axis=1) > 1
    words = f"the limit is {context.settings.heights_ms:g} m/s or {_HEIGHTS_SHARE:.0%} apart"
    expected = np.asarray(np.where(ahead, high, low), dtype=np.float64)
    return _flag_pair(
        context, cup, ahead | behind, (own, expected), "other heights implying", words
    )


def _against_vanes(context: CheckContext, vane: Channel) -> list[Flag]:
    if not (others := context.others(vane)[:3]):
        return []
    own, *theirs = (context.unflagged(v, "vane") for v in (vane, *others))
    limit = context.settings.vanes_deg
    veers = np.column_stack([_unusual_veer(direction, own) for direction in theirs])
    least = np.fmin.reduce(np.abs(veers), axis=1)
    apart = (least > limit) & (context.nearest_values(vane, "speed") >= STEADY_MS)
    rows = np.flatnonzero(apart)
    apart[rows] = _is_odd_vane(context, own, veers[rows], rows)

    def note(rows: Ints) -> str:
        return (
            f"{vane.name} was up to {least[rows].max():.0f}° from the other vanes, beyond their "
            f"usual veer; the limit is {limit:g}°."
        )

    return context.flag_marks(vane, "relational", "suspect", apart, note)


def _unusual_veer(origin: Floats, target: Floats) -> Floats:
    veers = direction_difference(origin, target)
    return direction_difference(np.nan_to_num(circular_mean(veers[::11])), veers)


def _is_odd_vane(context: CheckContext, own: Floats, veers: Floats, rows: Ints) -> Mask:
    """Whether the other vanes agree; or, with one other, whether that is nearer the reference."""
    lone = np.count_nonzero(~np.isnan(veers), axis=1) == 1
    spread = np.fmax.reduce(veers, axis=1) - np.fmin.reduce(veers, axis=1)
    off = _unusual_veer(context.reference("direction"), own)[rows]
    confirmed = np.abs(off) < np.abs(direction_difference(row_medians(veers), off))
    return np.where(lone, ~confirmed, spread <= context.settings.vanes_deg)

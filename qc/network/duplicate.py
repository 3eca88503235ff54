"""`duplicate`: a stretch of speeds that was copied from another time or another station."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.homogeneity.departures import within
from qc.network.copied_stretches import Copy, copies
from qc.statistics.comparison_series import neighbour_trace
from qc.statistics.daily_means import correlation
from qc.statistics.runs import Trace, duration_text
from wind.arrays import Floats
from wind.channels import Channel
from wind.directions import direction_difference
from wind.flags import Flag, Severity
from wind.times import iso, timestamp

_FEWEST_VALUES = 48
# A stretch whose correlation with a comparison series is this much below its twin's is the copy.
_WORSE = 0.2
# Failing that, the one whose ends jump this much more, in usual changes of one step.
_ROUGHER = 1.0
_ABRUPT = 2.5


def check(context: CheckContext) -> list[Flag]:
    """Flag the copy as `bad`. Where nothing tells which one is the copy, say so."""
    anemometers = [c for c in context.anemometers() if len(_trace(context, c)) >= _FEWEST_VALUES]
    if not anemometers:
        raise CannotRunError(f"it needs {_FEWEST_VALUES} speeds")
    flags: list[Flag] = []
    for cup in anemometers:
        for copy in copies(_trace(context, cup)):
            if not _is_known(flags, cup, copy):
                flags += _from_own_record(context, cup, copy)
    for neighbour in context.inputs.neighbours:
        if theirs := neighbour_trace(context, neighbour):
            for copy in copies(_trace(context, anemometers[0]), theirs):
                flags += _from_neighbour(context, anemometers[0], copy, neighbour.id, theirs)
    if not context.inputs.neighbours:
        context.status_notes.append("there is no neighbour to search for copies")
    return flags


def _trace(context: CheckContext, channel: Channel) -> Trace:
    # Raw values, since a spike that was copied may have been found bad on one side only.
    return context.trace(context.raw(channel))


def _is_known(flags: list[Flag], cup: Channel, copy: Copy) -> bool:
    """Whether the same stretch was found on another cup and flagged on this one too."""
    middle = (copy.first_s + copy.last_s) // 2
    moments = (timestamp(middle), timestamp(middle - copy.offset_s))
    return any(f.channel == cup.name and f.start <= m < f.end for f in flags for m in moments)


def _from_own_record(context: CheckContext, cup: Channel, copy: Copy) -> list[Flag]:
    later = context.period(copy.first_s, copy.last_s)
    earlier = context.period(copy.first_s - copy.offset_s, copy.last_s - copy.offset_s)
    channels = _copied(context, later, copy.offset_s)
    channels = channels if cup in channels else [cup, *channels]

    def flag(period: tuple[int, int], twin_s: int, severity: Severity, doubt: str) -> list[Flag]:
        note = (
            f"{duration_text(period[1] - period[0])} of values equal those from "
            f"{iso(timestamp(twin_s))}, which chance would not do{doubt}."
        )
        return context.flag(channels, "duplicate", severity, period, note)

    # A stretch that overlaps its source repeats over and over, as a logger's buffer does.
    repeats = earlier[1] > later[0]
    lean = 1.0 if repeats else _which_is_the_copy(context, cup, channels, later, earlier)
    if lean:
        copied, source = (later, earlier) if lean > 0 else (earlier, later)
        return flag(copied, source[0], "bad", "")
    doubt = "; nothing shows which is the copy, so the later is taken to be"
    return flag(later, earlier[0], "bad", doubt) + flag(earlier, later[0], "suspect", doubt)


def _copied(context: CheckContext, period: tuple[int, int], offset_s: int) -> list[Channel]:
    rows = np.flatnonzero(within(context.seconds, period))
    twins = np.searchsorted(context.seconds, context.seconds[rows] - offset_s)
    paired = context.seconds[twins] == context.seconds[rows] - offset_s
    found = []
    for channel in context.records.channels:
        values = context.raw(channel)
        a, b = values[rows[paired]], values[twins[paired]]
        both = ~np.isnan(a + b)
        if both.any() and np.mean(a[both] == b[both]) > 0.9 and np.ptp(a[both]) > 0:
            found.append(channel)
    return found


def _which_is_the_copy(
    context: CheckContext,
    cup: Channel,
    copied: list[Channel],
    a: tuple[int, int],
    b: tuple[int, int],
) -> float:
    """Return more than 0 if period `a` is the copy, less if `b` is, and 0 if nothing tells."""
    speed, parts = context.raw(cup), [within(context.seconds, p) for p in (a, b)]
    for comparison in _comparisons(context, cup, copied):
        fits = [_fit(speed[part], comparison[part]) for part in parts]
        if not np.isnan(fits).any() and abs(fits[1] - fits[0]) >= _WORSE:
            return fits[1] - fits[0]
        # Where the series covers only one of the two, that one either follows it or does not.
        usual = _fit(speed, comparison)
        if np.isnan(fits).sum() == 1 and usual > 2 * _WORSE:
            follows = np.nanmax(fits) > usual * 0.6
            return 1.0 if follows == np.isnan(fits[0]) else -1.0
    rougher = _seams(context, copied, a) - _seams(context, copied, b)
    return rougher if abs(rougher) >= _ROUGHER else 0.0


def _comparisons(context: CheckContext, cup: Channel, copied: list[Channel]) -> list[Floats]:
    found = [context.values(other) for other in context.others(cup) if other not in copied]
    found.append(context.reference("speed"))
    for neighbour in context.inputs.neighbours[:2]:
        if trace := neighbour_trace(context, neighbour):
            found.append(np.interp(context.seconds, trace.seconds, trace.values, np.nan, np.nan))
    return found


def _fit(speed: Floats, comparison: Floats) -> float:
    return correlation(speed, comparison) if (comparison >= 0).sum() >= 12 else float("nan")


def _seams(context: CheckContext, channels: list[Channel], period: tuple[int, int]) -> float:
    """Return how sharply the channels jump at a period's ends."""
    means = (c for c in channels if c.statistic == "mean" and c.kind != "other")
    return float(sum(np.log1p(_end_jumps(_trace(context, c), period)).sum() for c in means))


def _end_jumps(trace: Trace, period: tuple[int, int]) -> Floats:
    """Return the changes into and out of a period, over the usual change."""
    changes = np.abs(direction_difference(0, np.diff(trace.values)))
    ends = np.searchsorted(trace.seconds, period) - 1
    ends = ends[(ends >= 0) & (ends < len(changes))]
    return np.asarray(changes[ends] / max(changes.mean(), 1e-9))


def _from_neighbour(
    context: CheckContext, cup: Channel, copy: Copy, neighbour: str, theirs: Trace
) -> list[Flag]:
    """Stations close together fit the same comparison series, so often neither can be blamed."""
    period, own = context.period(copy.first_s, copy.last_s), _trace(context, cup)
    source = period[0] - copy.offset_s, period[1] - copy.offset_s
    inside, speed = within(context.seconds, period), context.raw(cup)
    gusts = [context.values(c) for c in context.family(cup) if c.statistic == "max"]
    ours = _is_foreign(own, period, theirs, source) or any(
        _fit(speed[~inside], other[~inside]) - _fit(speed[inside], other[inside]) >= 2 * _WORSE
        for other in gusts + _comparisons(context, cup, [])
    )
    if not ours and _is_foreign(theirs, source, own, period):
        return []
    note = (
        f"{duration_text(period[1] - period[0])} of speeds equal those of station {neighbour} from "
        f"{iso(timestamp(source[0]))}, which chance would not do"
    ) + ("." if ours else "; nothing shows which is the copy.")
    severity: Severity = "bad" if ours else "suspect"
    return context.flag(context.family(cup), "duplicate", severity, period, note)


def _is_foreign(a: Trace, a_period: tuple[int, int], b: Trace, b_period: tuple[int, int]) -> bool:
    """Whether a stretch fits `b` but not `a`: by its values, or by both its ends."""
    if _strangeness(a, a_period) > 3 * _strangeness(b, b_period) + 0.2:
        return True
    here, there = _end_jumps(a, a_period), _end_jumps(b, b_period)
    return bool(len(here) == len(there) == 2 and here.min() > _ABRUPT > there.max())


def _strangeness(trace: Trace, period: tuple[int, int]) -> float:
    """Return the share of a stretch's values that the rest of its record never takes."""
    inside = within(trace.seconds, period)
    return float(1 - np.isin(trace.values[inside], trace.values[~inside]).mean())

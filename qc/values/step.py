"""`step`: a jump in speed from one record to the next. A squall is real; a spike is not."""

from dataclasses import dataclass, field, replace

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.statistics.comparison_series import neighbour_trace
from qc.statistics.runs import Trace
from qc.values.stillness import REST_MS
from qc.values.weather_signs import air_changes, usual_changes
from wind.arrays import Floats, Ints
from wind.channels import Channel
from wind.directions import direction_difference
from wind.flags import Flag, Severity
from wind.times import HOUR_S

# Fewer values than this say little about a station's range, so the limit is fixed (m/s).
_FEWEST_VALUES = 100
_FIXED_MS = 10.0
# The learnt limit lies between these (m/s). A sheltered site's showers are as strong as any.
_LEAST_MS = 5.0
_MOST_MS = 20.0
# Where records are far apart, large jumps are usual: the limit is also this many times their P95.
_USUAL_JUMPS = 2.2
# A spike's rise and its fall are each at least this share of the limit.
_SIDE_SHARE = 0.75
_WIDEST_SPIKE = 3
# A lone spike of this share of the limit is too slight to remove, but worth a look.
_DOUBTFUL_SHARE = 0.8
# At longer steps than this, a storm fits in one record, so the limit is higher.
_STORM_S = 6 * HOUR_S
_STORM_TIMES = 1.5
# A spike need only reach `_LEAST_MS` when the other anemometers moved by less than this share.
_UNSHARED = 0.2
_SAMPLE = 20_000
# A shower can give this speed anywhere, and leave no other trace (m/s).
_SHOWER_MS = 9.0
# The weight of evidence that keeps a spike grows with its size (m/s): a violent squall leaves
# plain traces. So much more makes it weather beyond doubt.
_NEEDED_WEIGHT = ((7.0, 12.0, 18.0, 30.0), (0.5, 1.2, 1.9, 2.9))
_BEYOND_DOUBT = 1.0
# A gust front turns a wind of this speed (m/s) by this angle (°).
_STEADY_MS = 2.0
_VEER_DEG = 60.0
# A gale of this speed (m/s) within so many records makes a high value plausible.
_GALE_MS = 14.0
_AROUND = 12
_SHARED = "another anemometer did the same"


@dataclass
class _Evidence:
    """What speaks `against` a jump being weather, and what `supports` it, with its weight."""

    against: list[str] = field(default_factory=list)
    supports: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class _Jump:
    """A change from the record `base` to the `rows` in question, with its `shape` in words."""

    cup: Channel
    base: int
    rows: Ints
    shape: str
    limit: float
    slight: bool = False


def check(context: CheckContext) -> list[Flag]:
    """Flag a jump as `bad` on evidence that it is no weather, and as `suspect` in doubt."""
    traces = {cup: context.trace(context.values(cup)) for cup in context.anemometers()}
    if all(len(trace) < 2 for trace in traces.values()):
        raise CannotRunError("no anemometer has two values left to compare")
    usual_changes(context)
    jumps = (jump for cup, trace in traces.items() for jump in _jumps(context, cup, trace))
    return [flag for jump in jumps for flag in _flags(context, jump)]


def _limit(context: CheckContext, trace: Trace, jumps: Floats) -> float:
    """The station's P95 − P5 of speed, after Argent (2015), section 2.3.3."""
    if len(trace) < _FEWEST_VALUES:
        return _FIXED_MS
    if context.settings.profile == "saws":
        return float(np.ptp(np.quantile(trace.values, (0.05, 0.95))))
    # A sample sets the limit as well as the whole; an odd stride takes it from all hours.
    stride = len(trace) // _SAMPLE | 1
    speeds, sizes = np.sort(trace.values[::stride]), np.sort(np.abs(jumps[::stride]))
    spread = speeds[int(0.95 * len(speeds))] - speeds[int(0.05 * len(speeds))]
    limit = np.clip(max(spread, _USUAL_JUMPS * sizes[int(0.95 * len(sizes))]), _LEAST_MS, _MOST_MS)
    return round(float(limit) * (_STORM_TIMES if context.step_s > _STORM_S else 1), 1)


def _jumps(context: CheckContext, cup: Channel, trace: Trace) -> list[_Jump]:
    jumps, chosen = np.diff(trace.values), context.settings.step_ms
    limit = chosen or context.learn("largest jump", cup, lambda: _limit(context, trace, jumps))
    compared = context.peers(cup) or context.statistic(cup, "max") is not None
    fixed = chosen or "step" in context.settings.strict
    doubtful = limit if fixed else max(_DOUBTFUL_SHARE * limit, min(limit, _LEAST_MS))
    least = min(limit, _LEAST_MS) if compared and not chosen else doubtful
    found: list[_Jump] = []
    explained = -1

    def jump(base: int, first: int, width: int, shape: str, passed: float) -> _Jump:
        rows = context.seconds.searchsorted(trace.seconds[[base, *range(first, first + width)]])
        return _Jump(cup, int(rows[0]), rows[1:], shape, passed)

    large = np.flatnonzero(np.abs(jumps) > _SIDE_SHARE * least)
    # Under the limit, only a jump that comes back can matter.
    later = trace.values[(large[:, None] + np.arange(2, _WIDEST_SPIKE + 2)).clip(max=len(jumps))]
    back = ((trace.values[large + 1, None] - later) * np.sign(jumps[large, None])).max(axis=1)
    for i in large[(np.abs(jumps[large]) > limit) | (back > _SIDE_SHARE * least)].tolist():
        if i <= explained or not _adjoin(trace, i):
            continue
        if width := _spike_width(trace, jumps, i, limit):
            found.append(jump(i, i + 1, width, " and back", limit))
        elif (width := _spike_width(trace, jumps, i, least)) and _is_denied(
            context, small := jump(i, i + 1, width, " and back", least)
        ):
            found.append(small)
        elif jumps[i] > 0 and _spike_width(trace, jumps, i, doubtful) == 1:
            width = 1
            found.append(replace(jump(i, i + 1, 1, " and back", doubtful), slight=True))
        elif abs(jumps[i]) > limit:
            width, lone = 0, _spike_at_an_end(trace, jumps, i, limit)
            base, first = (i + 1, i) if lone and jumps[i] < 0 else (i, i + 1)
            found.append(jump(base, first, 1, lone, limit))
        else:
            continue
        explained = i + width
    return found


def _adjoin(trace: Trace, i: int) -> bool:
    """Whether value `i` and the next have at most one record missing between them."""
    return bool(trace.seconds[i + 1] - trace.seconds[i] <= 2 * trace.steps[i + 1])


def _spike_width(trace: Trace, jumps: Floats, i: int, limit: float) -> int:
    """Return after how many records jump `i` comes back, or 0 if it does not."""
    for width in range(1, min(_WIDEST_SPIKE, len(jumps) - 1 - i) + 1):
        if not _adjoin(trace, i + width) or abs(jumps[i]) <= _SIDE_SHARE * limit:
            break
        inside = trace.values[i + 1 : i + 1 + width, None]
        heights = (inside - trace.values[[i, i + width + 1]]) * np.sign(jumps[i])
        if heights.min() > _SIDE_SHARE * limit and heights.mean() > limit:
            return width
    return 0


def _spike_at_an_end(trace: Trace, jumps: Floats, i: int, limit: float) -> str:
    """Say where the high side of jump `i` stands, if it has no other neighbour to return to."""
    beyond, within = (i - 1, i + 1) if jumps[i] < 0 else (i + 1, i - 1)
    if 0 <= beyond < len(jumps) and _adjoin(trace, beyond):
        return ""
    if not 0 <= within < len(jumps) or abs(jumps[within]) > _SIDE_SHARE * limit:
        return ""
    return ", with no record before" if jumps[i] < 0 else ", with no record after"


def _is_denied(context: CheckContext, jump: _Jump) -> bool:
    """Whether a small spike exceeds its own gust, or leaves anemometers that hardly moved."""
    before, after = own = _across(context.values(jump.cup), jump)
    beside = _best_follower(context, jump, context.peers(jump.cup))
    if after < before or beside is None:
        return _exceeds_gust(context, jump)
    left = np.diff(np.abs(own - beside))[0] > 0
    return bool(left and np.diff(beside)[0] < _UNSHARED * (after - before))


def _flags(context: CheckContext, jump: _Jump) -> list[Flag]:
    before, after = _across(context.values(jump.cup), jump)
    verdict = _verdict(context, jump, _evidence(context, jump))
    # A person who sets the limit, or makes the check strict, wants every jump beyond it.
    if not verdict and (context.settings.step_ms or "step" in context.settings.strict):
        verdict = "suspect", "The station's other channels show weather"
    if not verdict:
        return []
    note = (
        f"{jump.cup.name} went from {before:.1f} to {after:.1f} m/s{jump.shape}; the limit for a "
        f"jump is {jump.limit:.1f} m/s. {verdict[1]}."
    )
    channels = context.family(jump.cup) if verdict[0] == "bad" else [jump.cup]
    period = context.row_period(jump.rows[0], jump.rows[-1])
    return context.flag(channels, "step", verdict[0], period, note)


def _verdict(context: CheckContext, jump: _Jump, seen: _Evidence) -> tuple[Severity, str] | None:
    """Weigh the evidence. None means that the jump is weather."""
    before, after = _across(context.values(jump.cup), jump)
    size, signs = abs(after - before), " and ".join(seen.supports)
    if seen.against and _SHARED in seen.supports:
        return "suspect", f"The evidence conflicts: {_SHARED}, but {seen.against[0]}"
    if seen.against:
        return "bad", f"It is not weather: {' and '.join(seen.against)}"
    weight = sum(seen.supports.values())
    needed = np.interp(size, *_NEEDED_WEIGHT) if jump.shape else 0.0
    if weight >= needed + _BEYOND_DOUBT * (not jump.slight):
        return None
    if weight >= needed and signs:
        return "suspect", f"It may be weather: {signs}"
    if not jump.shape or (jump.shape != " and back" and size < 2 * jump.limit):
        return "suspect", "Nothing shows whether it is a front or a fault"
    if jump.slight or max(before, after) < _SHOWER_MS or REST_MS < after < before:
        return "suspect", "A shower or a lull can do that, though nothing else shows one"
    return (
        "bad",
        f"Only this shows a squall so strong: {signs}" if signs else "Nothing else shows a squall",
    )


def _evidence(context: CheckContext, jump: _Jump) -> _Evidence:
    seen, cup, (first, last) = _Evidence(), jump.cup, jump.rows[[0, -1]]
    before, after = own = _across(context.values(cup), jump)
    beside = _best_follower(context, jump, context.others(cup))
    if beside is not None and np.diff(beside)[0] / (after - before) >= 0.5:
        seen.supports[_SHARED] = 3
    elif (beside := _best_follower(context, jump, context.peers(cup))) is not None:
        if np.diff(np.abs(own - beside))[0] <= 0:
            return _Evidence(supports={"it rejoined the other anemometers": np.inf})
        # A front reaches distant heights at different times, so a lasting jump needs more.
        if jump.shape or np.diff(beside)[0] / (after - before) < _UNSHARED:
            seen.against.append("no other anemometer did the same")
    if _exceeds_gust(context, jump):
        seen.against.append("the mean is above its own gust")
    elif (gust := _gust(context, jump)) and 1.1 * own.max() <= gust <= 4 * own.max():
        seen.supports[f"the gust was {gust:.1f} m/s"] = 2
    seen.supports |= air_changes(context, first, last)
    if own.min() >= own.max() / 2:
        seen.supports["the wind was already strong"] = 3 * own.min() / own.max()
    if after > before and (gale := _gale_around(context, jump)) >= max(_GALE_MS, after / 2):
        seen.supports["the wind was already strong"] = 5 * gale / after
    if after > before:
        seen.supports |= dict.fromkeys(_windy_elsewhere(context, first, after), 1.5)
    direction = _across(context.nearest_values(cup, "direction"), jump)
    if own.min() >= _STEADY_MS and (veer := abs(direction_difference(*direction))) >= _VEER_DEG:
        # Light winds often turn, so that counts for more only where no thermometer could tell.
        blind = np.isnan(context.nearest_values(cup, "temperature")[first])
        seen.supports[f"the wind turned by {veer:.0f}°"] = 1.2 if blind else 0.5
    if len(jump.rows) * context.steps[first] > 1.5 * HOUR_S:
        seen.supports["it lasted for hours"] = 2
    return seen


def _gale_around(context: CheckContext, jump: _Jump) -> float:
    """Return a speed that the records around a jump reach several times.

    Where a sensor drops out in a gale, it is the sound values between that look like spikes.
    """
    speed, (first, last) = context.values(jump.cup), jump.rows[[0, -1]]
    around = np.append(speed[max(0, first - _AROUND) : first], speed[last + 1 : last + 1 + _AROUND])
    around = np.sort(around[~np.isnan(around)])
    return float(around[-3]) if len(around) >= _AROUND else 0.0


def _across(values: Floats, jump: _Jump) -> Floats:
    """Return a series' values on the two sides of a jump."""
    return values[[jump.base, jump.rows[0]]]


def _best_follower(context: CheckContext, jump: _Jump, others: list[Channel]) -> Floats | None:
    """Return the values across a jump of the other anemometer that follows it best, if any."""
    sign = np.sign(np.diff(_across(context.values(jump.cup), jump))[0])
    pairs = (_across(context.values(other), jump) for other in others)
    working = (pair for pair in pairs if not np.isnan(pair).any())
    return max(working, key=lambda pair: sign * (pair[1] - pair[0]), default=None)


def _exceeds_gust(context: CheckContext, jump: _Jump) -> bool:
    gust, speed = context.statistic(jump.cup, "max"), context.values(jump.cup)[jump.rows]
    # The gust may be stamped a record earlier or later than the mean.
    around = slice(max(0, jump.rows[0] - 1), jump.rows[-1] + 2)
    if gust is None or np.isnan(gust[jump.rows]).any():
        return False
    return bool(speed.max() > 1.1 * np.nanmax(gust[around]) + 1)


def _gust(context: CheckContext, jump: _Jump) -> float:
    """Return the highest gust at this anemometer or the next during a jump; 0 if there is none."""
    gusts = (context.statistic(c, "max") for c in (jump.cup, *context.others(jump.cup)[:1]))
    rows = [jump.base, *jump.rows]
    return next((float(np.nanmax(g[rows], initial=0)) for g in gusts if g is not None), 0.0)


def _windy_elsewhere(context: CheckContext, row: int, speed: float) -> list[str]:
    """Name a reference or a neighbour that came near the same speed within two hours."""
    found = []
    if context.reference("speed")[row] >= 0.75 * speed:
        found.append("the reference was as windy")
    for neighbour in context.inputs.neighbours:
        if theirs := neighbour_trace(context, neighbour):
            reach = context.seconds[row] + np.array([-2 * HOUR_S, 2 * HOUR_S + 1])
            rows = slice(*theirs.seconds.searchsorted(reach))
            if theirs.values[rows].max(initial=0) >= 0.75 * speed:
                return [*found, f"station {neighbour.id} was as windy"]
    return found

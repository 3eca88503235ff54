"""`step`: a jump in speed from one record to the next. A front is real; a spike is not."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.statistics.runs import Trace
from wind.arrays import Floats
from wind.channels import Channel
from wind.flags import Flag, Severity
from wind.times import HOUR_S

# Fewer values than this say little about a station's range, so the limit is fixed (m/s).
_FEWEST_VALUES = 100
_FIXED_MS = 10.0
# Sheltered sites have a narrow range, yet their gusts and showers are as strong as elsewhere (m/s).
_LEAST_MS = 5.0
# Where records are far apart, large jumps are usual: the limit is also this many times their P95.
_USUAL_JUMPS = 2.2
# A spike's rise and its fall are each at least this share of the limit.
_SIDE_SHARE = 0.75
_WIDEST_SPIKE = 3
# At longer steps than this, a storm fits in one record, so the limit is higher.
_STORM_S = 6 * HOUR_S
_STORM_TIMES = 1.5
# A spike need only reach `_LEAST_MS` when the other cups moved by less than this share of it.
_UNSHARED = 0.2
_SAMPLE = 20_000


def check(context: CheckContext) -> list[Flag]:
    """Flag a jump that returns, or that no other cup shares, as `bad`; any other as `suspect`."""
    traces = {cup: context.trace(context.values(cup)) for cup in context.anemometers()}
    if all(len(trace) < 2 for trace in traces.values()):
        raise CannotRunError("no anemometer has two values left to compare")
    return [
        f for cup, trace in traces.items() if len(trace) > 1 for f in _steps(context, cup, trace)
    ]


def _limit(context: CheckContext, trace: Trace, jumps: Floats) -> float:
    """The station's P95 − P5 of speed, after Argent (2015), section 2.3.3."""
    if context.settings.step_ms is not None:
        return context.settings.step_ms
    if len(trace) < _FEWEST_VALUES:
        return _FIXED_MS
    if context.settings.profile == "saws":
        return float(np.ptp(np.quantile(trace.values, (0.05, 0.95))))
    # A sample sets the limit as well as the whole; an odd stride takes it from all hours.
    stride = len(trace) // _SAMPLE | 1
    speeds, sizes = np.sort(trace.values[::stride]), np.sort(np.abs(jumps[::stride]))
    spread = speeds[int(0.95 * len(speeds))] - speeds[int(0.05 * len(speeds))]
    limit = float(max(spread, _USUAL_JUMPS * sizes[int(0.95 * len(sizes))], _LEAST_MS))
    return limit * (_STORM_TIMES if context.records.step_s > _STORM_S else 1)


def _steps(context: CheckContext, cup: Channel, trace: Trace) -> list[Flag]:
    jumps = np.diff(trace.values)
    limit = _limit(context, trace, jumps)
    compared = context.settings.step_ms is None and context.others(cup)
    least = min(limit, _LEAST_MS) if compared else limit
    large = np.flatnonzero(np.abs(jumps) > _SIDE_SHARE * least)
    flags: list[Flag] = []
    explained = -1
    for i in large.tolist():
        if i <= explained or not _adjoin(trace, i):
            continue
        first, passed = i + 1, limit
        if width := _spike_width(trace, jumps, i, limit):
            explained = i + width
            severity, words = _spike_verdict(context, cup, trace, i, width, limit)
        elif (width := _spike_width(trace, jumps, i, least)) and _rose_alone(
            context, cup, trace, i
        ):
            explained, passed = i + width, least
            severity, words = "bad", " and back, which no other anemometer did"
        elif abs(jumps[i]) > limit and (lone := _spike_at_an_end(trace, jumps, i, limit)):
            first, width = (i if jumps[i] < 0 else i + 1), 1
            severity, words = _end_verdict(context, cup, trace, i, limit), lone
        elif abs(jumps[i]) > limit and (verdict := _jump_verdict(context, cup, trace, i)):
            width, (severity, words) = 1, verdict
        else:
            continue
        note = (
            f"{cup.name} went from {trace.values[i]:.1f} to {trace.values[i + 1]:.1f} m/s{words}; "
            f"the limit for a jump is {passed:.1f} m/s."
        )
        period = context.period(trace.seconds[first], trace.seconds[first + width - 1])
        channels = context.family(cup) if severity == "bad" else [cup]
        flags += context.flag(channels, "step", severity, period, note)
    return flags


def _adjoin(trace: Trace, i: int) -> bool:
    """Whether value `i` and the next have at most one record missing between them."""
    return bool(trace.seconds[i + 1] - trace.seconds[i] <= 2 * trace.steps[i + 1])


def _spike_width(trace: Trace, jumps: Floats, i: int, limit: float) -> int:
    """Return after how many records jump `i` comes back, or 0 if it does not."""
    for width in range(1, min(_WIDEST_SPIKE, len(jumps) - 1 - i) + 1):
        if not _adjoin(trace, i + width):
            break
        inside = trace.values[i + 1 : i + 1 + width, None]
        heights = (inside - trace.values[[i, i + width + 1]]) * np.sign(jumps[i])
        if heights.min() > _SIDE_SHARE * limit and heights.mean() > limit:
            return width
    return 0


def _rose_alone(context: CheckContext, cup: Channel, trace: Trace, i: int) -> bool:
    """Whether jump `i` is a rise that leaves the other cups, which hardly moved."""
    own, beside = trace.values[i : i + 2], _beside(context, cup, trace, i)
    if beside is None or own[1] < own[0]:
        return False
    before, after = np.abs(own - beside)
    return bool(after > before and np.diff(beside)[0] < _UNSHARED * np.diff(own)[0])


def _spike_at_an_end(trace: Trace, jumps: Floats, i: int, limit: float) -> str:
    """Say where the high side of jump `i` stands, if it has no other neighbour to return to."""
    beyond, within = (i - 1, i + 1) if jumps[i] < 0 else (i + 1, i - 1)
    if 0 <= beyond < len(jumps) and _adjoin(trace, beyond):
        return ""
    if not 0 <= within < len(jumps) or abs(jumps[within]) > _SIDE_SHARE * limit:
        return ""
    return ", with no record before" if jumps[i] < 0 else ", with no record after"


def _end_verdict(
    context: CheckContext, cup: Channel, trace: Trace, i: int, limit: float
) -> Severity:
    jump, beside = trace.values[i + 1] - trace.values[i], _beside(context, cup, trace, i)
    if beside is None:
        return "bad" if abs(jump) >= 2 * limit else "suspect"
    apart = np.abs(trace.values[i : i + 2] - beside)
    return "bad" if np.diff(apart)[0] / jump > 0.5 else "suspect"


def _spike_verdict(
    context: CheckContext, cup: Channel, trace: Trace, i: int, width: int, limit: float
) -> tuple[Severity, str]:
    jump = trace.values[i + 1] - trace.values[i]
    beside = _beside(context, cup, trace, i)
    if beside is not None and np.diff(beside)[0] / jump < 0.5:
        return "bad", " and back, which no other anemometer did"
    # A squall reaches every cup, and a storm can fill a few hours or one daily mean.
    could_be_weather = beside is not None or width * trace.steps[i] > 1.5 * HOUR_S
    return ("suspect" if could_be_weather and abs(jump) < 2 * limit else "bad"), " and back"


def _jump_verdict(
    context: CheckContext, cup: Channel, trace: Trace, i: int
) -> tuple[Severity, str] | None:
    own, beside = trace.values[i : i + 2], _beside(context, cup, trace, i)
    if beside is None or np.diff(beside)[0] / np.diff(own)[0] >= 0.5:
        return "suspect", ""
    before, after = np.abs(own - beside)
    # A cup that jumps back to the others is right again.
    return ("bad", ", which no other anemometer did") if after > before else None


def _beside(context: CheckContext, cup: Channel, trace: Trace, i: int) -> Floats | None:
    """Return the values across jump `i` of the other cup that follows it best, if there is one."""
    rows = context.seconds.searchsorted(trace.seconds[i : i + 2])
    pairs = [context.values(other)[rows] for other in context.others(cup)]
    sign = np.sign(trace.values[i + 1] - trace.values[i])
    working = (pair for pair in pairs if not np.isnan(pair).any())
    return max(working, key=lambda pair: sign * (pair[1] - pair[0]), default=None)

"""Comparison series: the daily speeds of the reference and the neighbours."""

from dataclasses import dataclass

import numpy as np

from qc.context import CheckContext
from qc.inputs import Neighbour
from qc.statistics.daily_means import Days, anomalies, correlation, logarithm, row_medians
from qc.statistics.runs import Trace, trace_of
from wind.arrays import Floats
from wind.records import Records
from wind.times import DAY_S

# A neighbour that shares less of the station's weather than this says nothing about its level.
_LEAST_CORRELATION = 0.35
_FEWEST_DAYS = 60
# Neighbours come unchecked: a value that stands this long is a dead sensor's.
_DEAD_S = 2 * DAY_S
_DEAD_VALUES = 7


@dataclass(frozen=True, eq=False)
class ComparisonSeries:
    """A neighbour's daily anomalies of log speed, and how they correlate with the station's.

    `plain` has the seasons left in.
    """

    id: str
    anomalies: Floats
    correlation: float
    plain: Floats


@dataclass(frozen=True, eq=False)
class Comparisons:
    """Daily anomalies of log speed from beyond the station, by the name of their source.

    `plain` is the closest of them with its seasons left in, and `correlation` is how its changes
    from day to day follow the station's.
    """

    anomalies: dict[str, Floats]
    plain: Floats
    correlation: float


def neighbour_trace(context: CheckContext, neighbour: Neighbour) -> Trace | None:
    """Return a neighbour's highest anemometer, less what is plainly wrong."""
    if neighbour.id not in context.neighbour_traces:
        context.neighbour_traces[neighbour.id] = _usable_speeds(context, neighbour.records)
    return context.neighbour_traces[neighbour.id]


def _usable_speeds(context: CheckContext, records: Records) -> Trace | None:
    if not (anemometers := records.of_kind("speed")) or not len(records.seconds):
        return None
    speed = records.values(anemometers[0].name)
    usable = (speed >= 0) & (speed <= context.settings.max_speed_ms)
    usable &= ~Trace(records.seconds, speed, records.steps_s).stuck(_DEAD_S, _DEAD_VALUES)
    trace = trace_of(records.seconds, np.where(usable, speed, np.nan), records.steps_s)
    return trace if len(trace) else None


def neighbour_series(context: CheckContext) -> list[ComparisonSeries]:
    """Return the neighbours that share enough days with the station's highest anemometer."""
    days = context.days
    own = anomalies(days.numbers, logarithm(days.means(context.values(context.anemometers()[0]))))
    found = []
    for neighbour in context.inputs.neighbours:
        if trace := neighbour_trace(context, neighbour):
            theirs = Days(trace.seconds)
            logs = logarithm(theirs.means(trace.values))
            daily = theirs.on(days, anomalies(theirs.numbers, logs))
            if np.count_nonzero(~np.isnan(daily + own)) >= _FEWEST_DAYS:
                # Changes from day to day are alike even where either station has a break.
                alike = correlation(np.diff(own), np.diff(daily))
                found.append(
                    ComparisonSeries(
                        neighbour.id, daily, alike, theirs.on(days, logs - np.nanmean(logs))
                    )
                )
    return found


def comparison_series(context: CheckContext) -> Comparisons:
    """Return what the reference and the neighbours show of each of the station's days."""
    days, found, plains = context.days, {}, []
    reference = logarithm(days.means(context.reference("speed")))
    if not np.isnan(reference).all():
        found["the reference"] = anomalies(days.numbers, reference)
        plains.append(reference)
    if near := [s for s in neighbour_series(context) if s.correlation >= _LEAST_CORRELATION]:
        found["the neighbours"] = row_medians(np.column_stack([s.anomalies for s in near]))
        plains.append(row_medians(np.column_stack([s.plain for s in near])))
    changes = np.diff(logarithm(days.means(context.values(context.anemometers()[0]))))
    alike = [correlation(changes, np.diff(plain)) for plain in plains]
    if not plains:
        return Comparisons({}, reference, 0.0)
    return Comparisons(found, plains[int(np.argmax(alike))], max(alike))

"""Comparison series: the daily speeds of the reference and the neighbours."""

from dataclasses import dataclass

import numpy as np

from qc.context import CheckContext
from qc.inputs import Neighbour
from qc.statistics.daily_means import Days, anomalies, correlation, logarithm, row_medians
from qc.statistics.runs import Trace, trace_of
from wind.arrays import Floats
from wind.times import DAY_S

# A neighbour that shares less of the station's weather than this says nothing about its level.
_LEAST_CORRELATION = 0.35
_FEWEST_DAYS = 60
# Neighbours come unchecked: a value that stands this long is a dead sensor's.
_DEAD_S = 2 * DAY_S
_DEAD_VALUES = 7


@dataclass(frozen=True, eq=False)
class ComparisonSeries:
    """A neighbour's daily anomalies of log speed, and how they correlate with the station's."""

    id: str
    anomalies: Floats
    correlation: float


def neighbour_trace(context: CheckContext, neighbour: Neighbour) -> Trace | None:
    """Return a neighbour's highest anemometer, less what is plainly wrong."""
    records = neighbour.records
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
                found.append(ComparisonSeries(neighbour.id, daily, alike))
    return found


def comparison_series(context: CheckContext) -> dict[str, Floats]:
    """Return daily anomalies of log speed from beyond the station, by the name of their source."""
    days, comparisons = context.days, {}
    reference = days.means(context.reference("speed"))
    if not np.isnan(reference).all():
        comparisons["the reference"] = anomalies(days.numbers, logarithm(reference))
    near = [t.anomalies for t in neighbour_series(context) if t.correlation >= _LEAST_CORRELATION]
    if near:
        comparisons["the neighbours"] = row_medians(np.column_stack(near))
    return comparisons

"""What the reference and the neighbours say about each of a station's days."""

from dataclasses import dataclass

import numpy as np

from qc.context import CheckContext
from qc.inputs import Neighbour
from qc.statistics.daily_means import Days, anomalies, correlation, logarithm, row_medians
from qc.statistics.runs import Trace, marked, trace_of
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
    if not (cups := records.of_kind("speed")) or not len(records.seconds):
        return None
    speed = records.values(cups[0].name)
    first, last = (whole := Trace(records.seconds, speed, records.steps_s)).repeats()
    dead = (whole.durations(first, last) >= _DEAD_S) & (last - first + 1 >= _DEAD_VALUES)
    usable = (speed >= 0) & (speed <= context.settings.max_speed_ms)
    usable &= ~marked(len(speed), first[dead], last[dead])
    trace = trace_of(records.seconds, np.where(usable, speed, np.nan), records.steps_s)
    return trace if len(trace) else None


def testimonies(context: CheckContext, days: Days) -> list[ComparisonSeries]:
    """Return the neighbours that share enough days with the station's highest anemometer."""
    own = anomalies(days.numbers, logarithm(days.means(context.values(context.cups()[0]))))
    found = []
    for neighbour in context.inputs.neighbours:
        if trace := neighbour_trace(context, neighbour):
            theirs = Days(trace.seconds)
            daily = theirs.on(
                days, anomalies(theirs.numbers, logarithm(theirs.means(trace.values)))
            )
            if np.count_nonzero(~np.isnan(daily + own)) >= _FEWEST_DAYS:
                # Changes from day to day are alike even where either station has a break.
                found.append(
                    ComparisonSeries(neighbour.id, daily, correlation(np.diff(own), np.diff(daily)))
                )
    return found


def outside_witnesses(context: CheckContext, days: Days) -> dict[str, Floats]:
    """Return daily anomalies of log speed from beyond the station, by the name of their source."""
    witnesses = {}
    reference = days.means(context.reference("speed"))
    if not np.isnan(reference).all():
        witnesses["the reference"] = anomalies(days.numbers, logarithm(reference))
    near = [t.anomalies for t in testimonies(context, days) if t.correlation >= _LEAST_CORRELATION]
    if near:
        witnesses["the neighbours"] = row_medians(np.column_stack(near))
    return witnesses

"""`level`: a period whose mean speed is off, as after a change of unit or of instrument."""

from dataclasses import dataclass, replace

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.homogeneity.departures import Departure, Segmented, dated, segmented, within
from qc.homogeneity.reporting_resolution import AROUND_ERROR, factor_around, off_resolution
from qc.homogeneity.unit_changes import explain, fits_a_unit, nearest_unit
from qc.statistics.change_points import Sensitivity
from qc.statistics.comparison_series import comparison_series
from qc.statistics.daily_means import YEAR_DAYS, anomalies, logarithm, row_medians
from wind.arrays import Floats
from wind.channels import Channel
from wind.flags import Flag, Severity
from wind.repairs import Repair
from wind.times import DAY_S, timestamp

# Standard errors and days that a change needs: against other cups, and against all else.
_ON_MAST = (8.0, 3)
_OUTSIDE = (6.5, 10)
# Weeks of still air under a high are far more common than weeks of gales.
_LULL_Z = 8.5
# In a short record, this much of a change may be a season that was never seen twice.
_SEASON_ERROR = 0.035
# The sensor's own record must show this share of a change, or the comparison series changed.
_OWN_SHARE = 0.4
# Wrong units inflate. Most of a record is taken to be wrong only if it is this many times its
# reference and this fast at 10 m, and the other level holds this share of the days.
_INFLATED = 1.6
_INFLATED_MS = 6.0
_RIGHT_SHARE = 0.15
# A hilltop can have this many times its reference's wind, but hardly this mean at 10 m as well.
_WHOLE_RATIO = 1.8
_WHOLE_MEAN_MS = 9.0
# The power law that brings a reference and a cup to one height, for those comparisons alone.
_SHEAR = 1 / 7


@dataclass(frozen=True)
class _Finding:
    cup: Channel
    period: tuple[int, int]
    factor: float
    error: float
    against: str


def check(context: CheckContext) -> list[Flag]:
    """Flag a lasting change: `bad` if it fits a unit, else `suspect`. Propose the factor."""
    anemometers, comparisons = context.anemometers(), comparison_series(context)
    findings: list[_Finding] = []
    speeds = {cup: context.values(cup) for cup in anemometers}
    if len(anemometers) > 1:
        findings = [f for cup in anemometers for f in _on_mast(context, cup, comparisons)]
        for finding in findings:
            inside = within(context.seconds, finding.period)
            speeds[finding.cup] = np.where(inside, np.nan, speeds[finding.cup])
    outside = [_outside(context, cup, speeds[cup], comparisons) for cup in anemometers]
    if all(found is None for found in outside):
        raise CannotRunError(f"it needs {2 * _OUTSIDE[1]} days of speeds")
    if not comparisons:
        context.status_notes.append("only the station's own seasons were compared")
    for cup, found in zip(anemometers, outside, strict=True):
        findings += _by_resolution(context, cup, speeds[cup], found or [])
    flags = [flag for group in _grouped(findings) for flag in _flags(context, group)]
    return flags or _whole_record(context, anemometers[0])


def _whole_record(context: CheckContext, cup: Channel) -> list[Flag]:
    """Doubt the unit of a record that is far windier than its reference from end to end."""
    reference, speed = context.inputs.reference, context.values(cup)
    both = ~np.isnan(speed + context.reference("speed"))
    if reference is None or np.count_nonzero(both) * context.records.step_s < _OUTSIDE[1] * DAY_S:
        return []
    low = speed[both].mean() * _to_ten_metres(cup.height_m)
    theirs = context.reference("speed")[both].mean() * _to_ten_metres(reference.height_m)
    if (ratio := low / max(theirs, 0.1)) < _WHOLE_RATIO:
        return []
    words = f"the mean speed is {ratio:.1f} times the reference's"
    if low < _WHOLE_MEAN_MS:
        context.status_notes.append(f"{words}, as on a hilltop or in a wrong unit")
        return []
    unit, factor = nearest_unit(ratio)
    channels = [c for c in context.records.channels if c.kind == "speed"]
    note = f"Throughout, {words}; the limit is {_WHOLE_RATIO:g}. The files may be in {unit}."
    repair = Repair(tuple(c.name for c in channels), factor=factor)
    whole = context.row_period(0, -1)
    return context.flag(channels, "level", "suspect", whole, note, repair)


def _sensitivity(context: CheckContext, needs: tuple[float, int]) -> Sensitivity:
    return Sensitivity(float(np.log(context.settings.level_factor)), *needs)


def _on_mast(context: CheckContext, cup: Channel, comparisons: dict[str, Floats]) -> list[_Finding]:
    """Compare a cup with the others on the mast."""
    days, own = context.days, logarithm(context.values(cup))
    ratios = [own - logarithm(context.values(other)) for other in context.others(cup)[:4]]
    daily = [days.means(ratio) for ratio in ratios]
    shared = [i for i, ratio in enumerate(daily) if not np.isnan(ratio).all()]
    if not shared:
        return []
    usual_ratios = np.array([np.nanmedian(daily[i]) for i in shared])
    excess = row_medians(np.column_stack([daily[i] for i in shared]) - usual_ratios)
    sensitivity = _sensitivity(context, _ON_MAST)
    if not (fit := segmented(days, excess, [], sensitivity)):
        return []
    usual = fit.usual(sensitivity.size)
    findings = []
    for departure in fit.departures(usual, sensitivity):
        if _is_its_own(context, cup, departure, comparisons):
            sizes = row_medians(np.column_stack([ratios[i] for i in shared]) - usual_ratios)
            period = dated(context, departure, sizes - usual)
            factor = _factor_on_mast(context, cup, period)
            if abs(np.log(factor)) >= sensitivity.size:
                findings.append(_Finding(cup, period, factor, departure.error, "the other sensors"))
    return findings


def _factor_on_mast(context: CheckContext, cup: Channel, period: tuple[int, int]) -> float:
    """Return how a cup's ratio to the others in a period compares with that at other times."""
    own, inside, factors = context.values(cup), within(context.seconds, period), []
    for other in context.others(cup)[:4]:
        theirs = context.values(other)
        both = (own > 0) & (theirs > 0)
        if (both & inside).any() and (both & ~inside).any():
            during = own[both & inside].sum() / theirs[both & inside].sum()
            rest = both & ~inside & (theirs >= np.median(theirs[both]) / 2)
            factors.append(during / np.median((own[rest] / theirs[rest]) if rest.any() else 1.0))
    return float(np.median(factors or [1.0]))


def _is_its_own(
    context: CheckContext, cup: Channel, departure: Departure, comparisons: dict[str, Floats]
) -> bool:
    """Whether this cup moved further from the weather than the others did."""
    weather = np.nan_to_num(next(iter(comparisons.values()), 0.0))

    def moved(channel: Channel) -> float:
        daily = logarithm(context.days.means(context.values(channel))) - weather
        inside = daily[departure.first : departure.stop]
        if np.isnan(inside).all():
            return float("inf")
        return float(abs(np.nanmean(inside) - np.nanmedian(daily)))

    return moved(cup) > min(map(moved, context.others(cup))) + _OWN_SHARE * abs(departure.size) / 2


def _outside(
    context: CheckContext, cup: Channel, speed: Floats, comparisons: dict[str, Floats]
) -> list[_Finding] | None:
    """Compare a cup with the reference, the neighbours and its own seasons."""
    days, sensitivity = context.days, _sensitivity(context, _OUTSIDE)
    means = days.means(speed)
    daily = logarithm(means)
    if not (fit := segmented(days, daily, list(comparisons.values()), sensitivity)):
        return None
    usual = _usual(context, cup, means, fit, sensitivity.size)
    departures = fit.departures(usual, sensitivity)
    ordinary = ~np.isnan(daily)
    for departure in departures:
        ordinary[departure.first : departure.stop] = False
    if not departures or not ordinary.any():
        return []
    season = daily - anomalies(days.numbers, np.where(ordinary, daily, np.nan))
    own = daily - np.interp(np.arange(len(daily)), np.flatnonzero(ordinary), season[ordinary])
    sizes = _record_sizes(context, speed, fit.expected + usual)
    sizes -= np.nanmean(sizes[days.at_records(ordinary.astype(np.float64)) > 0])
    # In a wrong unit, a gale passes for a gross error; without it the factor would be too low.
    raw, top = context.records.values(cup.name), context.settings.max_speed_ms
    uncut = days.means(np.where((raw > top) & (raw < 2 * top - 1), raw, speed))
    findings = []
    for departure in departures:
        span = slice(departure.first, departure.stop)
        if np.nanmean(own[span]) / departure.size < _OWN_SHARE:
            continue
        usable = [name for name, w in comparisons.items() if np.isnan(w[span]).mean() < 0.5]
        # A ratio of sums is what the repair must undo; a mean of logarithms leans on calm days.
        during = _ratio(uncut[span], fit.expected[span])
        size = np.log(during / _ratio(means[ordinary], fit.expected[ordinary]))
        period = dated(context, departure, sizes)
        against = " and ".join(usable) or "its own seasons"
        doubt = _SEASON_ERROR if len(fit.days) < 1.5 * YEAR_DAYS else 0.0
        needed = (sensitivity.z if size > 0 else _LULL_Z) * np.hypot(departure.error, doubt)
        if abs(size) >= max(sensitivity.size, needed):
            # Part of a year may have a season of its own.
            seasonal = _SEASON_ERROR / 2 * (span.stop - span.start < YEAR_DAYS)
            error = np.hypot(departure.error, seasonal)
            findings.append(_Finding(cup, period, float(np.exp(size)), float(error), against))
    return findings


def _by_resolution(
    context: CheckContext, cup: Channel, speed: Floats, found: list[_Finding]
) -> list[_Finding]:
    """Date findings by the values that they take, and add those that the weather's noise hid."""
    for first, last in off_resolution(speed):
        period = context.row_period(first, last)
        near = next((f for f in found if f.period[0] < period[1] and period[0] < f.period[1]), None)
        if near and np.abs(np.subtract(near.period, period)).sum() < (period[1] - period[0]) / 2:
            found = [replace(f, period=period) if f is near else f for f in found]
        elif not near and (factor := factor_around(context, speed, period)):
            found = [*found, _Finding(cup, period, factor, AROUND_ERROR, "the weeks around")]
    return found


def _ratio(means: Floats, expected: Floats) -> float:
    present = ~np.isnan(means)
    return float(max(means[present].sum(), 1e-6) / np.exp(expected[present]).sum())


def _record_sizes(context: CheckContext, speed: Floats, expected: Floats) -> Floats:
    """Return the logarithm of each record over what was expected of it. A calm has none."""
    days, reference = context.days, logarithm(context.reference("speed"))
    hourly = np.nan_to_num(reference - days.at_records(days.means(reference)))
    sizes = logarithm(speed) - days.at_records(expected) - 0.7 * hourly
    return np.where(speed > 0, sizes, np.nan)


def _usual(
    context: CheckContext, cup: Channel, means: Floats, fit: Segmented, size: float
) -> float:
    """Return the level of most days, unless the reference shows those to be in the wrong unit."""
    usual, reference = fit.usual(size), context.inputs.reference
    lower = np.array([fits_a_unit(float(np.exp(usual - level))) for level in fit.levels])
    ratios = means / np.maximum(context.days.means(context.reference("speed")), 0.1)
    too_few = fit.lengths[lower].sum() < _RIGHT_SHARE * len(fit.days)
    if too_few or reference is None or np.isnan(ratios).all():
        return usual
    down = _to_ten_metres(cup.height_m)
    ratio = np.nanmedian(ratios) * down / _to_ten_metres(reference.height_m)
    inflated = ratio > _INFLATED and np.nanmedian(means) * down > _INFLATED_MS
    return float(np.median(fit.levels[lower])) if inflated else usual


def _to_ten_metres(height_m: float | None) -> float:
    return float((10 / abs(height_m or 10)) ** _SHEAR)


def _grouped(findings: list[_Finding]) -> list[list[_Finding]]:
    """Gather the cups that changed together, so that one repair fixes them all."""
    groups: list[list[_Finding]] = []
    for finding in findings:
        for group in groups:
            apart = np.abs(np.subtract(group[0].period, finding.period)).max()
            alike = abs(np.log(group[0].factor / finding.factor)) < 0.1
            if alike and apart <= 3 * DAY_S:
                group.append(finding)
                break
        else:
            groups.append([finding])
    return groups


def _flags(context: CheckContext, group: list[_Finding]) -> list[Flag]:
    start, end = (sorted(f.period[side] for f in group)[len(group) // 2] for side in (0, 1))
    factor = float(np.median([f.factor for f in group]))
    finding = replace(group[0], period=(start, end), factor=factor)
    inside = within(context.seconds, finding.period)
    undo, certain, words = explain(context.values(finding.cup), inside, factor, finding.error)
    channels = [c for f in group for c in _changed_with(context, f.cup, finding)]
    severity: Severity = "bad" if certain else "suspect"
    repair = Repair(tuple(c.name for c in channels), timestamp(start), timestamp(end), undo)
    note = (
        f"The speed was {factor:.2f} times that expected from {finding.against}; the limit is "
        f"{context.settings.level_factor:.2f} either way. {words}"
    )
    return context.flag(channels, "level", severity, finding.period, note.strip(), repair)


def _changed_with(context: CheckContext, cup: Channel, finding: _Finding) -> list[Channel]:
    """Return the cup with those of its other statistics that kept their proportion to it."""
    inside, mean = within(context.seconds, finding.period), context.values(cup)
    channels = [cup]
    for other in context.family(cup):
        values = context.values(other)
        both = (values > 0) & (mean > 0)
        if other == cup or not (both & inside).any():
            continue
        ratios = [
            np.median(values[p] / mean[p]) for p in (both & inside, both & ~inside) if p.any()
        ]
        if np.log(ratios[-1] / ratios[0]) / np.log(finding.factor) < 0.5:
            channels.append(other)
    return channels

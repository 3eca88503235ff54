"""How badly each day of a station's wind matches the reference, at each lag."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qc.context import CheckContext
from qc.statistics.daily_means import running_sums
from wind.arrays import Floats, Ints
from wind.averaging import hourly_means
from wind.channels import Channel
from wind.directions import components
from wind.times import DAY_S, HOUR_S, epoch_seconds, usual_step

Vectors = NDArray[np.complex128]

# Every time zone, and a date that is one day out, with room for a natural lag.
LAGS = np.arange(-26, 27)
_FEWEST_DAYS = 10
_FEWEST_HOURS = 6
# The daily cycle, the scale and the veer are those of this many days on either side.
_AROUND_DAYS = 10
# Changes over this many hours date the weather more sharply than the wind itself.
_CHANGE_H = 4
_DATING_DAYS = 3
# Temperature follows the clock so closely that it can move an end further, and counts for more.
_TEMPERATURE_DAYS = 21
_TEMPERATURE_WEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class Mismatch:
    """Hourly changes of the wind, from the midnight `start_s`, and their daily cost at `LAGS`.

    `reference` begins `-LAGS[0]` hours earlier and ends as much later. Missing hours are zero.
    `warming` is the same pair for temperature, but NaN where missing.
    """

    start_s: int
    observed: Vectors
    reference: Vectors
    daily: Floats
    reference_step_h: float
    warming: tuple[Floats, Floats]

    def correlation(self, first: int, stop: int, lag: int) -> float:
        """Return how closely some days follow the reference at a lag."""
        own, theirs = self._pair(24 * first, 24 * stop, lag)
        sizes = float(np.vdot(own, own).real * np.vdot(theirs, theirs).real)
        return float(np.vdot(own, theirs).real / np.sqrt(max(sizes, 1e-12)))

    def ends(self, first: int, stop: int, lag: int, natural: int) -> tuple[int, int]:
        """Return when some days' `lag` takes over from the `natural` one, and when it ends."""
        seen = np.flatnonzero(self.daily.any(axis=1))
        thermal = self._temperature_gains(lag, natural)
        usual, shifted = (self._pair(0, len(self.observed), k) for k in (natural, lag))
        wind = np.abs(usual[0] - usual[1]) - np.abs(shifted[0] - shifted[1])
        # A thermometer on another logger may have kept the right time.
        followed = thermal[24 * first : 24 * stop].sum() > 0
        totals = np.append(0, np.cumsum(wind + followed * _TEMPERATURE_WEIGHT * thermal))
        reach = 24 * min(_TEMPERATURE_DAYS if followed else _DATING_DAYS, (stop - first) // 2)
        start, end = 0, len(self.observed)
        if first > seen[0] + _DATING_DAYS:
            low = max(0, 24 * first - reach)
            start = low + int(totals[low : 24 * first + reach + 1].argmin())
        if stop < seen[-1] - _DATING_DAYS:
            low = 24 * stop - reach
            end = low + int(totals[low : 24 * stop + reach + 1].argmax())
        return self.start_s + start * HOUR_S, self.start_s + end * HOUR_S

    def _temperature_gains(self, lag: int, natural: int) -> Floats:
        own, theirs = self.warming
        costs = [np.abs(own - theirs[k - LAGS[0] :][: len(own)]) for k in (natural, lag)]
        return np.asarray(np.nan_to_num(costs[0] - costs[1]).clip(-1, 1))

    def _pair(self, low: int, high: int, lag: int) -> tuple[Vectors, Vectors]:
        own = self.observed[low:high]
        theirs = self.reference[low + lag - LAGS[0] : high + lag - LAGS[0]]
        return own, np.where(own == 0, 0, theirs)


def mismatch(context: CheckContext, cup: Channel) -> Mismatch | None:
    """Compare a cup, and the vanes near it, with the reference; None if they share too little."""
    shared = context.seconds[~np.isnan(context.values(cup) + context.reference("speed"))]
    source = context.inputs.reference
    if source is None or len(np.unique(shared // DAY_S)) < _FEWEST_DAYS:
        return None
    start_s = int(shared[0] // DAY_S * DAY_S)
    hours = np.arange(start_s, (shared[-1] // DAY_S + 1) * DAY_S, HOUR_S)
    margin = 48
    wider = np.arange(hours[0] - margin * HOUR_S, hours[-1] + (margin + 1) * HOUR_S, HOUR_S)
    speed, direction = context.values(cup), context.nearest_values(cup, "direction")
    their_speed, their_direction = (context.reference_at(c, wider) for c in ("speed", "direction"))
    if np.isnan(direction).mean() > 0.5 or np.isnan(their_direction).all():
        direction, their_direction = np.zeros(len(speed)), np.zeros(len(wider))
    east, north = components(speed, direction)
    observed = _on_hours(context, east, hours) + 1j * _on_hours(context, north, hours)
    east, north = components(their_speed, their_direction)
    observed = _without_veer(observed, (east + 1j * north)[margin:-margin])
    observed, reference = _changes(observed), _changes(east + 1j * north)
    reference = reference[margin + LAGS[0] : len(reference) - margin + LAGS[-1]]
    daily = _daily_costs(observed, reference)
    step_h = max(1.0, usual_step(epoch_seconds(source.frame.index)) / HOUR_S)
    warming = (
        _warming(_on_hours(context, context.nearest_values(cup, "temperature"), hours)),
        _warming(context.reference_at("temperature", wider))[margin + LAGS[0] :],
    )
    return Mismatch(start_s, observed, reference, daily, step_h, warming) if daily.any() else None


def _warming(temperature: Floats) -> Floats:
    """Return changes of about unit size, with their daily cycle, which the sun keeps on time."""
    changes = np.pad(temperature[2:] - temperature[:-2], 1, constant_values=np.nan)
    sizes = np.abs(changes[~np.isnan(changes)])
    return np.asarray(changes / max(sizes.mean(), 1e-9) if len(sizes) else changes)


def _on_hours(context: CheckContext, values: Floats, hours: Ints) -> Floats:
    """Return hourly means, filled in between reports that are up to three hours apart."""
    means = hourly_means(context.records, values, coverage=0.3).dropna()
    if len(means) < 2:
        return np.full(len(hours), np.nan)
    stamps = epoch_seconds(means.index)
    after = np.searchsorted(stamps, hours).clip(1, len(stamps) - 1)
    close = (stamps[after] == hours) | (stamps[after] - stamps[after - 1] <= 3 * HOUR_S)
    return np.where(close, np.interp(hours, stamps, means, left=np.nan, right=np.nan), np.nan)


def _without_veer(observed: Vectors, reference: Vectors) -> Vectors:
    """Remove the veer between the two, so that a turned vane does not hide or mimic a shift."""
    daily = np.nan_to_num(reference * observed.conj()).reshape(-1, 24).sum(axis=1)
    agreement = running_sums(daily, _AROUND_DAYS)
    return np.asarray(observed * np.repeat(np.exp(1j * np.angle(agreement)), 24))


def _changes(wind: Vectors) -> Vectors:
    """Return changes of about unit size without their daily cycle; zero where unknown.

    The cycle is left out because a hilltop's or a coast's is often not the reanalysis's.
    """
    half = _CHANGE_H // 2
    changes = np.pad(wind[_CHANGE_H:] - wind[:-_CHANGE_H], half, constant_values=np.nan)
    known = ~np.isnan(changes).reshape(-1, 24)
    table = np.nan_to_num(changes).reshape(-1, 24)
    counts = running_sums(known, _AROUND_DAYS)
    table = np.where(known, table - running_sums(table, _AROUND_DAYS) / np.maximum(counts, 1), 0)
    power = running_sums((np.abs(table) ** 2).sum(axis=1), _AROUND_DAYS)
    power /= np.maximum(counts.sum(axis=1), 1)
    return np.asarray(table / np.sqrt(np.maximum(power, 1e-9))[:, None]).ravel()


def _daily_costs(observed: Vectors, reference: Vectors) -> Floats:
    """Return the logarithm of each day's squared error at each lag; zeros on a day with few."""
    own = observed.reshape(-1, 24)
    theirs = sliding_window_view(reference, 24 + len(LAGS) - 1)[::24]
    known = (own != 0).astype(np.float64)

    def lagged(a: Floats, b: Floats) -> Floats:
        return np.asarray(np.einsum("dh,dlh->dl", a, sliding_window_view(b, 24, axis=1)))

    agreement = lagged(own.real.copy(), theirs.real.copy())
    agreement += lagged(own.imag.copy(), theirs.imag.copy())
    power = (np.abs(own) ** 2).sum(axis=1)[:, None] + lagged(known, np.abs(theirs) ** 2)
    costs = np.log(np.maximum(power - 2 * agreement, 0) + 1)
    enough = (known.sum(axis=1) >= _FEWEST_HOURS) & ((theirs != 0).mean(axis=1) > 0.6)
    return np.where(enough[:, None], costs, 0.0)

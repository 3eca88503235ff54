"""The 50-year wind, from a Gumbel distribution of yearly maxima."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wind.arrays import Floats
from wind.errors import Warnings
from wind.series import YEAR_S, WindSeries
from wind.times import DAY_S, iso, month_name, timestamp

RETURN_YEARS = 50
_CONFIDENCE = 0.95
_FEWEST_MAXIMA = 5
# A year with more missing than this has probably lost its worst storm.
_YEAR_COVERAGE = 0.8
# A record too short for yearly maxima is fitted by its storms, which lie days apart.
_STORMS_A_YEAR = 10
_STORM_GAP_S = 3 * DAY_S
_DESIGN_STEP_S = 600
_SIMULATIONS = 4000

_Estimator = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Peak:
    """A maximum, and the years between such winds that its rank suggests (Gringorten)."""

    time: str
    speed: float
    return_years: float


@dataclass(frozen=True)
class Extremes:
    """The 50-year speed at the series' own step and height, with its 95 % interval.

    `location` and `scale` (m/s) are those of the yearly maximum's Gumbel distribution.
    """

    speed_50_year: float
    low: float
    high: float
    method: str
    location: float
    scale: float
    peaks: tuple[Peak, ...]
    warnings: Warnings


def reduced_variate(return_years: Floats | float) -> Floats:
    """Return the Gumbel reduced variate, −ln(−ln(1 − 1/T)), of return periods T in years."""
    return np.asarray(-np.log(-np.log1p(-1 / return_years)))


def extreme_wind(series: WindSeries) -> Extremes | None:
    """Fit yearly maxima where there are five, else storms. None without about a year of data."""
    random = np.random.default_rng(0)
    peaks, skipped = _yearly_maxima(series)
    if len(peaks) >= _FEWEST_MAXIMA:
        simulated = random.gumbel(size=(_SIMULATIONS, len(peaks)))
        return _fitted(series, peaks, len(peaks), _from_maxima, simulated, skipped)
    years = series.years_of_data
    if years < _YEAR_COVERAGE or series.thin_months():
        return None
    peaks = _storms(series, round(_STORMS_A_YEAR * years))
    # Storms above this level come at the observed rate when the yearly maximum is standard Gumbel.
    simulated = random.exponential(size=(_SIMULATIONS, len(peaks))) - np.log(len(peaks) / years)
    return _fitted(series, peaks, years, lambda s: _from_storms(s, years), simulated, None)


def _from_maxima(rising: Floats) -> tuple[Floats, Floats]:
    """Return the location and scale by probability-weighted moments, along the last axis."""
    mean = rising.mean(axis=-1)
    weighted = (rising * np.linspace(0, 1, rising.shape[-1])).mean(axis=-1)
    scale = (2 * weighted - mean) / np.log(2)
    return mean - np.euler_gamma * scale, scale


def _from_storms(rising: Floats, years: float) -> tuple[Floats, Floats]:
    """Exponential excesses over the weakest storm, arriving at random, give Gumbel maxima."""
    scale = rising[..., 1:].mean(axis=-1) - rising[..., 0]
    return rising[..., 0] + scale * np.log(rising.shape[-1] / years), scale


def _fitted(
    series: WindSeries,
    peaks: list[int],
    years: float,
    estimator: _Estimator,
    simulated: Floats,
    skipped: list[str] | None,
) -> Extremes:
    """Fit the peaks. The interval is that of the estimator's errors on simulated records."""
    peaks = sorted(peaks, key=lambda place: series.speed[place])
    location, scale = map(float, estimator(series.speed[peaks]))
    variate = float(reduced_variate(RETURN_YEARS))
    locations, scales = estimator(np.sort(simulated))
    tails = [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2]
    low, high = location + scale * np.quantile((variate - locations) / scales, tails)
    exceeded = (np.arange(len(peaks), 0, -1) - 0.44) / (years + 0.12)
    by_storms = skipped is None
    periods = -1 / np.expm1(-exceeded) if by_storms else 1 / exceeded
    return Extremes(
        speed_50_year=location + scale * variate,
        low=float(low),
        high=float(high),
        method="storms" if by_storms else "yearly maxima",
        location=location,
        scale=scale,
        peaks=tuple(
            Peak(iso(timestamp(series.seconds[place])), float(series.speed[place]), float(period))
            for place, period in zip(peaks, periods, strict=True)
        ),
        warnings=tuple(_warnings(series, skipped)),
    )


def _yearly_maxima(series: WindSeries) -> tuple[list[int], list[str]]:
    """Return where each full year peaks, and which years are too empty.

    Years run from the record's first month, so that no part of a calendar year is wasted.
    """
    # A record that starts at midnight UTC may have a few hours of the local month before.
    settled = np.searchsorted(series.seconds, series.seconds[0] + DAY_S)
    first = int(series.months[min(int(settled), len(series.months) - 1)])
    years = (series.months - first).clip(min=0) // 12
    peaks, skipped = [], []
    for year in np.unique(years):
        rows = np.flatnonzero(years == year)
        if series.weights[rows].sum() >= _YEAR_COVERAGE * YEAR_S:
            peaks.append(int(rows[series.speed[rows].argmax()]))
        else:
            skipped.append(month_name(first + 12 * int(year)))
    return peaks, skipped


def _storms(series: WindSeries, count: int) -> list[int]:
    """Return where the strongest storms peak, each the highest value for days around."""
    left = series.speed.copy()
    peaks: list[int] = []
    while len(peaks) < count and left.max() >= 0:
        peak = int(left.argmax())
        around = series.seconds[peak] + np.array([-_STORM_GAP_S, _STORM_GAP_S + 1])
        start, stop = np.searchsorted(series.seconds, around)
        left[start:stop] = -1
        peaks.append(peak)
    return peaks


def _warnings(series: WindSeries, skipped: list[str] | None) -> list[str]:
    warnings = []
    if series.modelled:
        warnings.append(
            "The 50-year wind rests on a reanalysis, which smooths storms: it is likely too low, "
            "by more than its interval shows. Do not design to it."
        )
    if series.is_coarse:
        warnings.append(
            "The 50-year wind comes from daily or similarly coarse records. It is far below the "
            "10-minute wind that designs need."
        )
    elif series.step_s > _DESIGN_STEP_S:
        warnings.append(
            f"The 50-year wind comes from records {series.step_s / 60:g} minutes apart, which "
            "miss the highest 10-minute means that designs need."
        )
    if skipped is None:
        warnings.append(
            f"With under {_FEWEST_MAXIMA} full years, the 50-year wind is fitted to the storms of "
            f"{series.years_of_data:.1f} years. It is a rough guide, and can be a quarter off."
        )
    elif len(skipped) > 1:
        warnings.append(
            f"The 50-year wind leaves out the years from {', '.join(skipped)}, "
            f"which have under {100 * _YEAR_COVERAGE:.0f} % of their values."
        )
    return warnings

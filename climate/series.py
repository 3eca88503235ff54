"""One wind series made ready for statistics: each value with its duration and its local time."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from wind.arrays import Floats, Ints, Mask
from wind.averaging import ONE_REPORT_S
from wind.directions import sector_of
from wind.errors import InputError
from wind.times import DAY_S, HOUR_S, local_steps, usual_step

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
YEAR_S = 365.25 * DAY_S
# Beyond synoptic reports, a record no longer follows the wind through the day.
COARSEST_STEP_S = 6 * HOUR_S
# Above the strongest gust on record, 113 m/s: such a number is a code for a missing value.
_IMPOSSIBLE_MS = 120.0
# With less than this, a calendar month's mean is one spell of weather.
_FEWEST_MONTH_DAYS = 7


@dataclass(frozen=True, eq=False)
class WindSeries:
    """Speeds (m/s, none missing) with directions (NaN in a calm, or where unknown).

    `weights` are the seconds that each value stands for, so that a year of 10-minute records
    counts no more than a year of hourly ones. Months and hours are in local standard time,
    `offset` ahead of UTC. `modelled` says that the values rest on a reanalysis.
    """

    seconds: Ints
    speed: Floats
    direction: Floats
    weights: Floats
    calm: Mask
    offset: timedelta = timedelta()
    height_m: float | None = None
    modelled: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    def step_s(self) -> int:
        """The commonest time step."""
        return usual_step(self.seconds)

    @cached_property
    def months(self) -> Ints:
        """Each value's month, counted from January 1970."""
        # A day belongs to the month of its middle, whichever clock its midnight was on.
        middles = self.seconds + np.where(self._coarse, DAY_S // 2, 0)
        return local_months(middles, self.offset)

    @cached_property
    def hours(self) -> Ints:
        """Each value's hour of the day; −1 for a daily mean, which has none.

        One report an hour, such as an airport's at :51, counts for the nearest hour.
        """
        nearest = self.seconds + np.where(self.weights >= ONE_REPORT_S, HOUR_S // 2 - 1, 0)
        return np.where(self._coarse, -1, local_hours(nearest, self.offset))

    @cached_property
    def cells(self) -> Ints:
        """Each value's cell in a table of 12 months by 24 hours; −1 where it has no hour."""
        return np.where(self._coarse, -1, self.months % 12 * 24 + self.hours)

    @property
    def _coarse(self) -> Mask:
        return self.weights > COARSEST_STEP_S

    @property
    def years_of_data(self) -> float:
        """How long the values would last with no gaps between them."""
        return float(self.weights.sum() / YEAR_S)

    @property
    def coarse_share(self) -> float:
        """The share of the time in which the records are too far apart to show a day's course."""
        return self.mean(self._coarse)

    @property
    def is_coarse(self) -> bool:
        """Whether enough of the series is daily means, or the like, to spoil hourly figures."""
        return self.coarse_share > 0.1

    def sectors(self, count: int) -> Ints:
        """Return each value's sector; −1 where it has no direction."""
        return sector_of(self.direction, count)

    def mean(self, values: Floats | Mask) -> float:
        """Return the mean over time of one number for each value."""
        return float(np.average(values, weights=self.weights))

    def scaled(self, factor: Floats | float, height_m: float) -> "WindSeries":
        """Return the series as it would be at another height."""
        return replace(self, speed=self.speed * factor, height_m=height_m)

    def thin_months(self) -> list[str]:
        """Return the calendar months that have too few values to stand for their season."""
        days = np.bincount(self.months % 12, self.weights, 12) / DAY_S
        return [MONTHS[month] for month in np.flatnonzero(days < _FEWEST_MONTH_DAYS)]

    def season_weights(self) -> Floats | None:
        """Return weights that give each calendar month its share of a year, if all have data."""
        if self.thin_months():
            return None
        month = self.months % 12
        return np.asarray(self.weights * (MONTH_DAYS / np.bincount(month, self.weights))[month])


def wind_series(
    seconds: Ints,
    speed: Floats,
    direction: Floats | None = None,
    *,
    calm_below: float = 0.0,
    offset: timedelta = timedelta(),
    height_m: float | None = None,
    modelled: bool = False,
) -> WindSeries:
    """Keep the stamps that have a speed. Zeros, and speeds under `calm_below`, are calm."""
    kept = possible(speed)
    if not kept.any():
        raise InputError(
            "The series has no wind speeds", "Choose another series, channel or period"
        )
    weights = np.minimum(local_steps(seconds), DAY_S)[kept].astype(np.float64)
    calm = (speed[kept] == 0) | (speed[kept] < calm_below)
    bearing = np.full(len(calm), np.nan) if direction is None else direction[kept]
    bearing = np.where(calm | (bearing < 0) | (bearing > 360), np.nan, bearing)
    notes = _notes(int((~kept & ~np.isnan(speed)).sum()), weights)
    return WindSeries(
        seconds[kept], speed[kept], bearing, weights, calm, offset, height_m, modelled, notes
    )


def possible(speed: Floats) -> Mask:
    """Mark the values that can be wind speeds."""
    return (speed >= 0) & (speed <= _IMPOSSIBLE_MS)


def local_months(seconds: Ints, offset: timedelta) -> Ints:
    """Return each stamp's local month, counted from January 1970."""
    local = (seconds + int(offset.total_seconds())).astype("datetime64[s]")
    return local.astype("datetime64[M]").astype(np.int64)


def local_hours(seconds: Ints, offset: timedelta) -> Ints:
    """Return each stamp's local hour of the day."""
    return (seconds + int(offset.total_seconds())) // HOUR_S % 24


def month_hours(seconds: Ints, offset: timedelta) -> Ints:
    """Return each stamp's cell, from 0 to 287, in a table of 12 months by 24 hours."""
    return local_months(seconds, offset) % 12 * 24 + local_hours(seconds, offset)


def month_name(month: int) -> str:
    """Write a month counted from January 1970 as `2016-01`."""
    return str(np.datetime64(month, "M"))


def group_means(groups: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    """Return the weighted mean in each of `count` groups, NaN in an empty one. Group −1 is none."""
    kept = (groups >= 0) & ~np.isnan(values)
    totals = np.bincount(groups[kept], (values * weights)[kept], count)
    with np.errstate(invalid="ignore"):
        return totals / np.bincount(groups[kept], weights[kept], count)


def group_shares(groups: Ints, amounts: Floats, count: int) -> Floats:
    """Return each group's share of the amounts that belong to any group."""
    totals = np.bincount(groups[groups >= 0], amounts[groups >= 0], count)
    return np.asarray(totals / (totals.sum() or 1.0))


def known(value: float) -> float | None:
    """Return a plain number, or None for NaN."""
    return float(value) if np.isfinite(value) else None


def _notes(impossible: int, weights: Floats) -> tuple[str, ...]:
    notes = []
    if impossible:
        notes.append(f"{impossible:,} speeds below 0 or above {_IMPOSSIBLE_MS:g} m/s are left out.")
    if np.average(np.abs(weights / np.median(weights) - 1) > 0.5, weights=weights) > 0.01:
        notes.append("The time step changes, so each value counts for as long as it lasts.")
    return tuple(notes)

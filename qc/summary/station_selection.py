"""Which stations are fit for a climate study, after Argent (2015), section 2.4.1."""

from collections.abc import Sequence
from dataclasses import dataclass

from qc.summary.recovery import Recovery, total
from wind.stations import Station
from wind.times import HOUR_S

_HEIGHT_M = 10.0
_HEIGHT_TOLERANCE_M = 0.5
_YEARS = 3
GOOD_RECOVERY = 0.9
_OBSTACLE_HEIGHTS = 10.0


@dataclass(frozen=True)
class Selection:
    """A station is `selected` when there are no `reasons` to exclude it."""

    station: str
    selected: bool
    good_years: int
    reasons: tuple[str, ...]


def select(
    station: Station, height_m: float | None, step_s: int, months: Sequence[Recovery]
) -> Selection:
    """Judge a station by its type, exposure, anemometer height (m), time step (s) and recovery.

    A property that is not known excludes the station. After Argent (2015), section 2.4.1.
    """
    years = good_years(months)
    too_few = f"it has {years} of {_YEARS} distinct years above {GOOD_RECOVERY:.0%} recovery"
    reasons = (
        _not_automatic(station),
        _wrong_height(height_m),
        step_s > HOUR_S and f"its records are {step_s / HOUR_S:g} h apart, not hourly",
        years < _YEARS and too_few,
        _sheltered(station),
    )
    given = tuple(reason for reason in reasons if reason)
    return Selection(station.id, not given, years, given)


def good_years(months: Sequence[Recovery]) -> int:
    """Count 12-month periods, starting in any month and not overlapping, of high net recovery."""
    years = start = 0
    while start + 12 <= len(months):
        year = total(months[start : start + 12])
        # Months at the record's ends are judged on their full length.
        good = year.clean_hours > GOOD_RECOVERY * max(year.possible_hours, 365 * 24)
        years, start = years + good, start + (12 if good else 1)
    return years


def _not_automatic(station: Station) -> str | None:
    if station.type is None:
        return "its type is not known"
    return None if station.type == "automatic" else f"its type is {station.type}, not automatic"


def _wrong_height(height_m: float | None) -> str | None:
    if height_m is None:
        return "its anemometer's height is not known"
    if abs(height_m - _HEIGHT_M) > _HEIGHT_TOLERANCE_M:
        return f"its anemometer is at {height_m:g} m, not {_HEIGHT_M:g} m"
    return None


def _sheltered(station: Station) -> str | None:
    if station.exposure is None:
        return "its exposure is not known"
    if station.exposure < _OBSTACLE_HEIGHTS:
        return (
            f"an obstacle is {station.exposure:g} of its heights away, under {_OBSTACLE_HEIGHTS:g}"
        )
    return None

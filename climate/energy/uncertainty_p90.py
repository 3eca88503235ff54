"""Uncertainty of the AEP, and the yields exceeded with a given probability: P50, P75, P90."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

from wind.setting_ranges import require_between

# Round placeholders, used when the project states none: one standard deviation, in %.
_MEASUREMENT_PERCENT = 2.0
_YEAR_TO_YEAR_PERCENT = 6.0
_CORRECTION_PERCENT = 2.5
_PERCENT_PER_10_M_OF_HEIGHT = 1.0
_CURVE_AND_LOSSES_PERCENT = 5.0


@dataclass(frozen=True)
class Uncertainty:
    """One standard deviation, in % of the yield, and of the speed where it was given so."""

    name: str
    speed_percent: float | None
    yield_percent: float
    assumed: bool


def stated_uncertainties(
    of_speed: Mapping[str, float], of_yield: Mapping[str, float], sensitivity: float
) -> tuple[Uncertainty, ...]:
    """Return the user's uncertainties, with those of speed turned into yield."""
    for field, group in (("speed_uncertainties", of_speed), ("uncertainties", of_yield)):
        for name, percent in group.items():
            require_between(percent, 0, 100, f"The uncertainty {name!r}", field, "%")
    return _uncertainties(of_speed, of_yield, sensitivity, assumed=False)


def assumed_uncertainties(
    years: float, corrected: bool, rise_m: float, sensitivity: float
) -> tuple[Uncertainty, ...]:
    """Return placeholders for a series of that length, extrapolated `rise_m` to the hub."""
    of_speed = {
        "measurement": _MEASUREMENT_PERCENT,
        "length of record": _YEAR_TO_YEAR_PERCENT / math.sqrt(years),
        "long-term correction": _CORRECTION_PERCENT * corrected,
        "height": _PERCENT_PER_10_M_OF_HEIGHT * abs(rise_m) / 10,
    }
    return _uncertainties(
        {name: percent for name, percent in of_speed.items() if percent},
        {"power curve and losses": _CURVE_AND_LOSSES_PERCENT},
        sensitivity,
        assumed=True,
    )


def combined_percent(uncertainties: tuple[Uncertainty, ...]) -> float:
    """Return the root sum of squares, as for independent errors."""
    return math.hypot(*(each.yield_percent for each in uncertainties))


def exceedance_mwh(p50_mwh: float, uncertainty_percent: float, chance: float) -> float:
    """Return the yield that is exceeded with that chance, if its error is normal."""
    return max(p50_mwh * (1 - NormalDist().inv_cdf(chance) * uncertainty_percent / 100), 0.0)


def _uncertainties(
    of_speed: Mapping[str, float], of_yield: Mapping[str, float], sensitivity: float, assumed: bool
) -> tuple[Uncertainty, ...]:
    return (
        *(Uncertainty(name, p, p * abs(sensitivity), assumed) for name, p in of_speed.items()),
        *(Uncertainty(name, None, p, assumed) for name, p in of_yield.items()),
    )

"""From gross to net yield: losses, uncertainty, and the size of a farm that meets a target."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

from climate.energy.gross_yield import YEAR_HOURS
from climate.energy.power_curve import PowerCurve
from climate.setting_ranges import require_between
from wind.errors import InputError

# The base case of Ishwar and Mason (2019): availability is 117 hours of repair a year.
DEFAULT_LOSSES_PERCENT = {"wake": 15.0, "electrical": 3.0, "availability": 100 * 117 / YEAR_HOURS}
DEFAULT_SPACING_ROTORS = (5.0, 9.0)
# IRENA and LBNL (2015), table 7. It serves when the rotor's size is unknown.
_LAND_USE_MW_KM2 = 9.0
# Round placeholders, for want of the project's own figures: one standard deviation, in %.
_MEASUREMENT_PERCENT = 2.0
_YEAR_TO_YEAR_PERCENT = 6.0
_CORRECTION_PERCENT = 2.5
_PERCENT_PER_10_M_OF_HEIGHT = 1.0
_CURVE_AND_LOSSES_PERCENT = 5.0


@dataclass(frozen=True)
class Loss:
    """One link of the chain: `percent` of what the earlier ones left, which is `mwh`."""

    name: str
    percent: float
    mwh: float
    assumed: bool


@dataclass(frozen=True)
class Uncertainty:
    """One standard deviation, in % of the yield, and of the speed where it was given so."""

    name: str
    speed_percent: float | None
    yield_percent: float
    assumed: bool


@dataclass(frozen=True)
class Farm:
    """The turbines that give at least `target_gwh` net in a year, and the ground they need."""

    target_gwh: float
    turbines: int
    capacity_mw: float
    net_gwh: float
    area_km2: float
    layout: str


def loss_chain(gross_mwh: float, stated: Mapping[str, float]) -> tuple[Loss, ...]:
    """Apply the losses in turn. A stated one replaces the default of its name, or joins them."""
    left, chain = gross_mwh, []
    named = {name.casefold(): percent for name, percent in stated.items()}
    for name, percent in (DEFAULT_LOSSES_PERCENT | named).items():
        require_between(percent, 0, 99, f"The loss {name!r}", "losses", "%")
        chain.append(Loss(name, percent, left * percent / 100, name not in named))
        left -= chain[-1].mwh
    return tuple(chain)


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
    """Return placeholders for a series of that length, carried `rise_m` to the hub."""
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


def exceeded_mwh(p50_mwh: float, uncertainty_percent: float, chance: float) -> float:
    """Return the yield that is exceeded with that chance, if its error is normal."""
    return max(p50_mwh * (1 - NormalDist().inv_cdf(chance) * uncertainty_percent / 100), 0.0)


def farm_for(
    target_gwh: float, net_mwh: float, curve: PowerCurve, spacing: tuple[float, float]
) -> Farm:
    """Size a farm, each turbine taking a plot of `spacing` rotor diameters."""
    if net_mwh < 1e-6:
        raise InputError(
            "The turbine gives no energy here, so no number of them meets the target",
            "Choose another turbine or height",
            field="target_gwh",
        )
    turbines = math.ceil(1000 * target_gwh / net_mwh)
    capacity = turbines * curve.rated_kw / 1000
    if curve.rotor_m is None:
        area = capacity / _LAND_USE_MW_KM2
        layout = f"an assumed {_LAND_USE_MW_KM2:g} MW/km², as the rotor's diameter is unknown"
    else:
        area = turbines * math.prod(spacing) * (curve.rotor_m / 1000) ** 2
        layout = f"{spacing[0]:g} by {spacing[1]:g} rotor diameters of {curve.rotor_m:g} m"
    return Farm(target_gwh, turbines, capacity, turbines * net_mwh / 1000, area, layout)


def _uncertainties(
    of_speed: Mapping[str, float], of_yield: Mapping[str, float], sensitivity: float, assumed: bool
) -> tuple[Uncertainty, ...]:
    return (
        *(Uncertainty(name, p, p * abs(sensitivity), assumed) for name, p in of_speed.items()),
        *(Uncertainty(name, None, p, assumed) for name, p in of_yield.items()),
    )

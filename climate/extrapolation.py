"""Vertical extrapolation of a series to hub height, by the power law or the log law."""

from dataclasses import replace
from typing import Literal

import numpy as np

from climate.shear import Shear, log_law, power_law
from wind.arrays import Floats
from wind.errors import InputError
from wind.series import WindSeries

ShearBy = Literal["overall", "sector", "hour"]

# A common rule of due diligence: measure to two thirds of the hub's height.
_LARGEST_HEIGHT_RATIO = 1.5
# A mean exponent outside this range suggests a wrong height or a faulty anemometer.
_LIKELY_EXPONENTS = (0.0, 0.5)
# The usual exponent for open, level land, and the default of windpowerlib's `hellman`.
_ASSUMED_EXPONENT = 1 / 7
_STATE_SHEAR = (
    "State an exponent with --shear (0.11 at sea, about 0.14 on open land) or a roughness length "
    "with --roughness (0.0002 m at sea, 0.03 m on grass)"
)
_STATE_HEIGHT = "State it with --height, or permanently with `windkeep channel set`"


def extrapolate(
    series: WindSeries,
    hub_m: float,
    *,
    exponent: float | None = None,
    roughness_m: float | None = None,
    measured: Shear | None = None,
    by: ShearBy = "overall",
) -> tuple[WindSeries, str]:
    """Return the series at `hub_m` metres, with any new warnings, and the method in words.

    It uses the stated power-law `exponent`, else the log law with `roughness_m`, else the
    `measured` shear. A height or a shear is assumed, with a warning, only when no method was asked
    for. After Ishwar and Mason (2019).
    """
    height = series.height_m
    if not height:
        if exponent is not None or roughness_m is not None or by != "overall":
            cause = "The wind's height is unknown, so it cannot be extrapolated to the hub"
            raise InputError(cause, _STATE_HEIGHT, field="height_m")
        warning = (
            f"The wind's height is unknown, and was assumed to be the hub's, {hub_m:g} m. If it is "
            f"lower, the true yield is higher. {_STATE_HEIGHT}."
        )
        hub = replace(series, height_m=hub_m, warnings=(warning, *series.warnings))
        return hub, "none: the height is unknown, and assumed to be the hub's"
    if height == hub_m:
        return series, "none needed: the series is at hub height"
    warnings = _distance_warnings(height, hub_m)
    factor: Floats | float
    if exponent is not None:
        factor, method = power_law(height, hub_m, exponent), f"power law, stated α = {exponent:g}"
    elif roughness_m is not None:
        factor = _log_factor(height, hub_m, roughness_m)
        method = f"log law, stated z0 = {roughness_m:g} m"
    elif measured is not None:
        factor = power_law(height, hub_m, _exponents(series, measured, by))
        method = _measured_method(measured, by)
        if not _LIKELY_EXPONENTS[0] <= measured.exponent <= _LIKELY_EXPONENTS[1]:
            warnings.append(
                f"The measured shear exponent, {measured.exponent:.2f}, is unusual. Check the "
                "anemometers and their heights, or state one with --shear."
            )
    elif by == "overall":
        factor = power_law(height, hub_m, _ASSUMED_EXPONENT)
        method = f"power law, assumed α = {_ASSUMED_EXPONENT:.3f}"
        warnings.append(
            f"There are not enough speeds at two heights to measure the shear, so an exponent of "
            f"{_ASSUMED_EXPONENT:.3f} was assumed. It changes the speed by "
            f"{100 * (factor - 1):+.0f} %. {_STATE_SHEAR}."
        )
    else:
        cause = f"There are not enough speeds at two heights to measure the shear by {by}"
        raise InputError(cause, _STATE_SHEAR, field="shear")
    hub = replace(series, speed=series.speed * factor, height_m=hub_m)
    return replace(hub, warnings=(*warnings, *series.warnings)), method


def _log_factor(height: float, hub_m: float, roughness_m: float) -> float:
    if 2 * roughness_m > min(height, hub_m):
        raise InputError(
            f"The log law does not hold at {min(height, hub_m):g} m over a roughness length of "
            f"{roughness_m:g} m",
            "Give the length in metres, well below both heights",
            field="roughness_m",
        )
    return log_law(height, hub_m, roughness_m)


def _exponents(series: WindSeries, shear: Shear, by: ShearBy) -> Floats | float:
    """Return each value's exponent. Thin groups, and values in none, take the overall one."""
    if by == "overall":
        return shear.exponent
    profiles = shear.by_sector if by == "sector" else shear.by_hour
    groups = series.sectors(len(profiles)) if by == "sector" else series.hours
    table = [shear.exponent if p.exponent is None else p.exponent for p in profiles]
    return np.array([*table, shear.exponent])[groups]


def _measured_method(shear: Shear, by: ShearBy) -> str:
    heights = ", ".join(f"{level.height_m:g}" for level in shear.levels)
    detail = "" if by == "overall" else f" overall, applied by {by}"
    return f"power law, α = {shear.exponent:.3f}{detail}, measured at {heights} m"


def _distance_warnings(height: float, hub_m: float) -> list[str]:
    if max(hub_m / height, height / hub_m) <= _LARGEST_HEIGHT_RATIO:
        return []
    return [
        f"The wind is extrapolated from {height:g} m to {hub_m:g} m. Over that distance, the "
        "result depends strongly on the shear exponent."
    ]

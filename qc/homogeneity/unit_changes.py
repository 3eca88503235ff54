"""Names the change of unit that would explain a factor."""

import numpy as np

from qc.homogeneity.reporting_resolution import is_scaled
from wind.arrays import Floats, Mask
from wind.units import SPEED_UNITS_MS

# What a speed is multiplied by when it is read as m/s from each other unit.
_FACTORS = {name: 1 / size for name, size in SPEED_UNITS_MS.items() if size != 1}
# A factor fits within this many standard errors, but within these bounds (as logarithms).
_ERRORS = 3.0
_TOLERANCE = (0.05, 0.2)
# Between them the units fit almost any rough factor, so it must be known this well for a `bad`
# period: one that is too fast, and one that is too slow, which has many other causes.
_CERTAIN_ERROR = {1: 0.075, -1: 0.012}
# Of a period that is too slow by a unit's factor, the rest of the record may be what is wrong.
_CLEAR_MINORITY = 0.25


def fits_a_unit(factor: float) -> bool:
    """Whether speeds this many times too large could be in knots, mph or km/h."""
    return any(abs(np.log(factor / unit)) < _TOLERANCE[1] / 2 for unit in _FACTORS.values())


def nearest_unit(factor: float) -> tuple[str, float]:
    """Return the unit that best explains speeds this many times too large, and its size in m/s."""
    unit = min(_FACTORS, key=lambda name: abs(np.log(factor / _FACTORS[name])))
    return unit, SPEED_UNITS_MS[unit]


def explain(speed: Floats, inside: Mask, factor: float, error: float) -> tuple[float, bool, str]:
    """Return the factor that repairs the speeds `inside`, whether a unit is certain, and why.

    They are `factor` times too large, and `error` is that of its logarithm.
    """
    power = 1 if factor > 1 else -1
    misses = {name: abs(np.log(factor**power / unit)) for name, unit in _FACTORS.items()}
    tolerance = np.clip(_ERRORS * error, *_TOLERANCE)
    near = sorted((name for name in misses if misses[name] <= 0.35), key=lambda n: misses[n])
    exact = [name for name in near if is_scaled(speed, inside, _FACTORS[name] ** power)]
    fitting = exact if len(exact) == 1 else [name for name in near if misses[name] <= tolerance]
    if not fitting:
        return round(1 / factor, 3), False, ""
    unit = fitting[0]
    words = f"That fits {unit} read as m/s" if power > 0 else f"That fits m/s converted as {unit}"
    if len(fitting) > 1:
        words += f", though {fitting[1]} cannot be ruled out"
    repair = _FACTORS[unit] ** -power
    if power < 0 and inside[~np.isnan(speed)].mean() > _CLEAR_MINORITY:
        return repair, False, f"{words}, or the rest may be in {unit}."
    certain = len(exact) == 1 or error <= _CERTAIN_ERROR[power] * max(1, np.log(factor) / np.log(2))
    return repair, certain, f"{words}." if certain else f"{words}, but only roughly."

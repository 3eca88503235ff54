"""Numbers that stand for a missing value."""

import numpy as np

from readers.columns.units import Unit
from wind.arrays import Floats, Mask
from wind.channels import Kind

# Campbell's loggers write ±6999 and ±7999, NRG's −1000, ZX's 9998, and 16-bit ones their extremes.
_CODES = np.array([
    99.9, 99.99, 999, 999.9, 999.99, 999.999, 6999, 7999, 9998, 9999, 9999.9, 9999.99, 32767, 65535,
    99999, 99999.9, 999999, 9999999,
])  # fmt: skip
_NEGATIVE_CODES = -np.concatenate([_CODES, [9, 9.9, 9.99, 99, 888, 1000, 8888, 9990, 32768]])
_FILL_VALUE = 1e19
_VARIABLE_DIRECTION = 990
# A code counts only outside what could be measured, so 999 hPa and 99.9° are values.
_MEASURABLE: dict[Kind, tuple[float, float]] = {
    "speed": (0, 90),
    "direction": (0, 360),
    "temperature": (-90, 70),
    "pressure": (300, 1100),
    "humidity": (0, 110),
    "other": (-998, np.inf),
}


def coded(values: Floats, kind: Kind, unit: Unit | None) -> Mask:
    """Mark −999 and its kin among values that are still in `unit`."""
    low, high = _MEASURABLE[kind]
    kept = unit.kept(values) if unit else values
    outside = (kept < low) | (kept > high) | (np.abs(values) > _FILL_VALUE)
    if kind == "speed":
        outside |= _lone_nines(values)
    if not outside.any():
        return outside
    codes = [*_CODES, *_NEGATIVE_CODES, *([_VARIABLE_DIRECTION] if kind == "direction" else [])]
    return np.asarray(outside & (np.isin(values, codes) | (np.abs(values) > _FILL_VALUE)))


def _lone_nines(values: Floats) -> Mask:
    """Mark 99.9 and 999 where, whatever the unit, no other speed comes near them."""
    marks = np.zeros(len(values), dtype=bool)
    if (values > 99).any():
        for low, codes in ((80, (99.9, 99.99)), (800, (999, 999.9))):
            is_code = np.isin(values, codes)
            if not ((values > low) & (values < low * 1.5) & ~is_code).any():
                marks |= is_code
    return marks

"""Units of speed, and physical constants. Values are kept in m/s, degrees, °C, hPa and %."""

KNOT_MS = 1852 / 3600
MPH_MS = 0.44704
KMH_MS = 1 / 3.6
FOOT_M = 0.3048

SPEED_UNITS_MS = {"m/s": 1.0, "knots": KNOT_MS, "mph": MPH_MS, "km/h": KMH_MS}

GRAVITY_MS2 = 9.80665
ZERO_CELSIUS_K = 273.15

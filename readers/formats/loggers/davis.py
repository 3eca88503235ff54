"""Davis WeatherLink's text export: two lines of names, and no units."""

import numpy as np

from readers.columns.numerals import numerals
from readers.formats.column_specs import Spec, specified
from readers.tables.table import Table
from wind.units import MPH_MS, SPEED_UNITS_MS

_ROUNDING = 0.051
_FEWEST_SPEEDS = 3


def weatherlink(table: Table) -> Table:
    """`Bar` is reduced to sea level, and `Hi Dir` is the gust's direction."""
    unit = _unit_by_steps(table)
    bar = table.column("Bar")
    in_inches = bar is not None and bool((numerals(bar.cells).values < 33).any())
    degrees = "°F" if unit == "mph" and in_inches else None
    specs = {
        "Wind Speed": Spec("speed"),
        "Hi Speed": Spec("speed", None, "max"),
        "Wind Dir": Spec("direction"),
        "Hi Dir": Spec("direction", None, "max"),
        "Temp Out": Spec("temperature", degrees),
        "Hi Temp": Spec("temperature", degrees, "max"),
        "Low Temp": Spec("temperature", degrees, "min"),
        "Out Hum": Spec("humidity"),
    }
    table = specified(table, specs).usually(stamp="end", unit=unit)
    return (
        table.warning("Temperatures were taken as °F, like the other units.") if degrees else table
    )


def _unit_by_steps(table: Table) -> str | None:
    """The console counts in whole miles an hour, so each unit has its own ladder of values."""
    columns = filter(None, map(table.column, ("Wind Speed", "Hi Speed")))
    speeds = np.unique(np.concatenate([[], *(numerals(c.cells).values for c in columns)]))
    speeds = speeds[speeds > 0]
    steps = {unit: MPH_MS / size for unit, size in SPEED_UNITS_MS.items()}
    fitting = [
        u for u, s in steps.items() if (np.abs(speeds - np.round(speeds / s) * s) < _ROUNDING).all()
    ]
    return fitting[0] if len(fitting) == 1 and len(speeds) >= _FEWEST_SPEEDS else None

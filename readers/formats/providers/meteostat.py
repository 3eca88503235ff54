"""Meteostat's hourly and daily tables, which name no units."""

from readers.formats.column_specs import Spec, specified
from readers.tables.table import Table

_COLUMNS = {
    "wspd": Spec("speed"),
    "wpgt": Spec("speed", None, "max"),
    "wdir": Spec("direction", "°"),
    "temp": Spec("temperature"),
    "tavg": Spec("temperature"),
    "rhum": Spec("humidity", "%"),
}


def meteostat(table: Table) -> Table:
    """Speeds are in km/h unless they were converted. `pres` is reduced to sea level."""
    return specified(table, _COLUMNS).usually(unit="km/h")

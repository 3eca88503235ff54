"""Environment and Climate Change Canada: its archive's files, and its web service."""

from dataclasses import replace

from readers.formats.column_specs import with_codes_beside
from readers.tables.table import QualityMeanings, Table

_CODES: QualityMeanings = {"E": ("suspect", "estimated")}


def archive(table: Table) -> Table:
    """Each value has its flag beside it. The clock is local standard time unless it says UTC."""
    table = with_codes_beside(table, "[ _]flag$", "Environment Canada", _CODES)
    return table.with_facts(standard_time=True)


def query(table: Table) -> Table:
    """The web service has the archive's units, km/h and tens of degrees, but names none."""
    units = {"WIND_SPEED": "km/h", "WIND_DIRECTION": "10s deg"}
    warning = "Speeds were taken as km/h and directions as tens of degrees."
    names = {"x": "longitude", "y": "latitude"}
    table = table.each_column(lambda c: replace(c, name=names.get(c.name, c.name)))
    return archive(table.each_column(lambda c: replace(c, unit=units.get(c.name)))).warning(warning)

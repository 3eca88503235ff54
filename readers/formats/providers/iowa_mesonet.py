"""Airport reports (ASOS) from the Iowa Environmental Mesonet."""

import re

from readers.clock.dates import clock_of, date_and_clock
from readers.formats.column_specs import Spec, specified
from readers.tables.preamble import zone_named
from readers.tables.table import Table

_ASOS = {
    "sknt": Spec("speed", "knots"),
    "sped": Spec("speed", "mph"),
    "drct": Spec("direction", "°"),
    "gust": Spec("speed", "knots", "max", "sknt"),
    "gust_mph": Spec("speed", "mph", "max", "sped"),
    "tmpf": Spec("temperature", "°F"),
    "tmpc": Spec("temperature", "°C"),
    "relh": Spec("humidity", "%"),
    "dwpf": Spec("other", "°F"),
    "mslp": Spec("other", "hPa"),
}


def asos(table: Table) -> Table:
    """The zone is chosen at download. The `#DEBUG` lines may name it, and a METAR's time is UTC."""
    named = (re.search(r"Time Zone\W+(\S+)", line) for line in table.above)
    zone = next((zone_named(found[1]) for found in named if found), None)
    agrees = _agrees_with_metars(table)
    table = specified(table, _ASOS, rest=None).stating(timezone="UTC" if agrees else zone)
    if agrees is False and not table.facts.stated.timezone:
        return table.warning("The stamps differ from the METARs' times, so they are not in UTC.")
    return table


def _agrees_with_metars(table: Table) -> bool | None:
    metar, valid = table.column("metar"), table.columns[table.stamp_columns().key]
    agreements = []
    for report, stamp in zip(metar.sample if metar else (), valid.sample, strict=False):
        said, written = re.search(r"\b\d\d(\d{4})Z", report), date_and_clock(stamp)
        if said and written:
            agreements.append(clock_of(said[1]) == clock_of(written[1]))
    return sum(agreements) * 2 > len(agreements) if agreements else None

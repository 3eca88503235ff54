"""Iowa Mesonet's airport reports, Environment Canada, and NASA POWER."""

import re
from dataclasses import replace

from readers.clock.dates import clock_of, date_and_clock
from readers.clock.zones import offset_name
from readers.formats.specs import Spec, specified
from readers.tables.legend import with_legend
from readers.tables.preamble import zone_named
from readers.tables.table import Column, Quality, Table
from wind.flags import Severity
from wind.times import HOUR_S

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
_CANADIAN_WARNINGS: dict[str, tuple[Severity, str]] = {"E": ("suspect", "estimated")}


def asos(table: Table) -> Table:
    """The zone is chosen at download. The `#DEBUG` lines may name it, and a METAR's time is UTC."""
    named = (re.search(r"Time Zone\W+(\S+)", line) for line in table.above)
    zone = next((zone_named(found[1]) for found in named if found), None)
    agrees = _agrees_with_metars(table)
    table = specified(table, _ASOS, rest=None).stating(timezone="UTC" if agrees else zone)
    if agrees is False and not table.facts.stated.timezone:
        return table.noting("The stamps differ from the METARs' times, so they are not in UTC.")
    return table


def _agrees_with_metars(table: Table) -> bool | None:
    metar, valid = table.column("metar"), table.columns[table.stamp_columns().key]
    agreements = []
    for report, stamp in zip(metar.sample if metar else (), valid.sample, strict=False):
        said, written = re.search(r"\b\d\d(\d{4})Z", report), date_and_clock(stamp)
        if said and written:
            agreements.append(clock_of(said[1]) == clock_of(written[1]))
    return sum(agreements) * 2 > len(agreements) if agreements else None


def canada(table: Table) -> Table:
    """Each value has its flag beside it. The clock is local standard time unless it says UTC."""
    columns: list[Column] = []
    for column in table.columns:
        if column.name.lower().endswith((" flag", "_flag")) and columns:
            quality = Quality("Environment Canada", column.text, _CANADIAN_WARNINGS)
            columns[-1] = replace(columns[-1], quality=quality)
        else:
            columns.append(column)
    return replace(table, columns=tuple(columns)).with_facts(standard_time=True)


def canada_query(table: Table) -> Table:
    """The web service has the archive's units, km/h and tens of degrees, but names none."""
    units = {"WIND_SPEED": "km/h", "WIND_DIRECTION": "10s deg"}
    note = "Environment Canada's speeds were taken as km/h, and its directions as tens of degrees."
    return canada(table.each_column(lambda c: replace(c, unit=units.get(c.name)))).noting(note)


def nasa_power(table: Table) -> Table:
    """Hours are UTC or, by default, local solar time: the longitude's, to the whole hour."""
    table = with_legend(table)
    lon = table.facts.station.lon
    if re.search(r"\bin UTC\b", " ".join(table.above)) or "hour" not in table.stamp_columns().roles:
        return table.stating(timezone="UTC", stamp="start")
    if lon is None:
        return table.with_facts(standard_time=True)
    zone = offset_name(round(lon / 15) * HOUR_S)
    note = f"NASA POWER's local solar time was taken as {zone}, from the longitude."
    return table.stating(timezone=zone, stamp="start").noting(note)

"""NASA POWER's series at a point."""

import re

from readers.clock.zones import offset_name
from readers.tables.legend import with_legend
from readers.tables.table import Table
from wind.times import HOUR_S


def nasa_power(table: Table) -> Table:
    """Hours are UTC or, by default, local solar time: the longitude's, to the whole hour."""
    table = with_legend(table)
    lon = table.facts.station.lon
    if re.search(r"\bin UTC\b", " ".join(table.above)) or "hour" not in table.stamp_columns().roles:
        return table.stating(timezone="UTC", stamp="start")
    if lon is None:
        return table.with_facts(standard_time=True)
    zone = offset_name(round(lon / 15) * HOUR_S)
    warning = f"NASA POWER's local solar time was taken as {zone}, from the longitude."
    return table.stating(timezone=zone, stamp="start").warning(warning)

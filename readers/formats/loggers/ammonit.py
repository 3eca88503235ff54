"""Ammonit's loggers: the Meteo-40 family, and the older CSV with names such as `s1a`."""

import re
from dataclasses import replace

from readers.columns.numerals import number
from readers.formats.column_specs import STATISTICS
from readers.tables.preamble import degrees, metres, zone_named
from readers.tables.table import Column, Table
from wind.channels import Kind, Statistic

_QUANTITIES: dict[str, Kind] = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "temperature": "temperature",
    "air_pressure": "pressure",
    "pressure": "pressure",
    "humidity": "humidity",
}
_OLD_KINDS: dict[str, Kind] = {
    "s": "speed", "d": "direction", "t": "temperature", "b": "pressure", "h": "humidity",
}  # fmt: skip
_OLD_STATISTICS: dict[str, Statistic] = {"a": "mean", "s": "sd", "i": "min", "x": "max"}


def meteo(table: Table) -> Table:
    """Names are `sensor;quantity;statistic`; an INI section below gives units and heights."""
    sections = _sections([line for _, line in table.after])

    def described(column: Column) -> Column | None:
        sensor, _, statistic = column.name.rpartition(";")
        if not sensor:
            return column
        if statistic.lower() == "count":
            return None
        section = sections.get(sensor.lower(), {})
        known = statistic.lower() in STATISTICS and ";" in sensor
        return replace(
            column,
            kind=_QUANTITIES.get(sensor.rpartition(";")[2].lower().replace(" ", "_"), "other")
            if known
            else "other",
            statistic=STATISTICS.get(statistic.lower(), "mean"),
            unit=section.get("unit"),
            height_m=metres(section.get("sensor_height", "")),
            boom_deg=number(section.get("sensor_orientation", "")),
            sensor=f"{sensor};Avg",
        )

    system = sections.get("system", {})
    table = replace(table, after=() if system else table.after).each_column(described)
    return table.stating(timezone=zone_named(system.get("timezone", ""))).at_station(
        id=system.get("name") or system.get("serial", ""),
        lat=degrees(system.get("latitude", "")),
        lon=degrees(system.get("longitude", "")),
        elevation_m=metres(system.get("altitude", "")),
    )


def _sections(lines: list[str]) -> dict[str, dict[str, str]]:
    sections: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    for line in lines:
        if header := re.search(r"\[(.+)\]", line):
            section = sections.setdefault(header[1].lower(), {})
        elif setting := re.search(r'(\w+)=([^,\t"]*)', line):
            section[setting[1]] = setting[2].strip(" ;")
    return sections


def older(table: Table) -> Table:
    """A name is a letter for the kind, the sensor's number, and a letter for the statistic."""

    def described(column: Column) -> Column:
        name = re.fullmatch(r"([a-z])(\d\d?|[a-z])([asix])", column.name.lower())
        if not name:
            return column
        kind = _OLD_KINDS.get(name[1], "other") if name[2].isdigit() else "other"
        mean = column.name[:-1] + ("A" if column.name.isupper() else "a")
        return replace(column, kind=kind, statistic=_OLD_STATISTICS[name[3]], sensor=mean)

    # A day's file runs from 00:10 to the next 00:00.
    return table.each_column(described).usually(stamp="end")

"""Kintech's Atlas export: a line of settings with the channels in JSON, and two lines of names."""

import json
import re
from dataclasses import replace
from typing import Any

from readers.columns.units import unit_of
from readers.tables.preamble import zone_named
from readers.tables.table import Column, Table
from wind.channels import Statistic

_STATISTICS: dict[str, Statistic] = {"": "mean", "stdev": "sd", "min": "min", "max": "max"}
_NAME_FIELD, _NUMBER_FIELD = 7, 8


def atlas(table: Table) -> Table:
    """The values are already calibrated, so the header's slopes and offsets are not applied."""
    settings = next((line for line in table.above if "Atlas Output Data File" in line), "")
    channels = _channels(settings)

    def described(column: Column) -> Column:
        name = column.below[-1] if column.below and column.below[-1] else column.name
        stem = re.sub(r"(?i)-(STDev|Min|Max|TI\d*)$", "", name)
        suffix = name[len(stem) + 1 :]
        channel = channels.get(stem)
        if channel is None:
            return replace(column, name=name, below=())
        unit = unit_of(str(channel.get("Units"))) if suffix.lower() in _STATISTICS else None
        return replace(
            column,
            name=name,
            below=(),
            kind=unit.kind if unit else "other",
            statistic=_STATISTICS.get(suffix.lower(), "mean"),
            unit=str(channel.get("Units")) if suffix.lower() in _STATISTICS else None,
            height_m=_number(channel, "Height") or None,
            boom_deg=_number(channel, "Orientation") if unit and unit.kind == "speed" else None,
            sensor=stem,
        )

    fields = settings.partition("[")[0].split("#") + [""] * _NUMBER_FIELD
    table = table.each_column(described).stating(timezone=zone_named(fields[2]))
    # A day's file runs from 00:10.
    table = table.usually(stamp="end")
    return table.at_station(id=fields[_NUMBER_FIELD].strip(), name=fields[_NAME_FIELD], type="mast")


def _channels(settings: str) -> dict[str, dict[str, Any]]:
    """Return each channel's settings under its name, and under its input's."""
    try:
        listed = json.loads(settings[settings.index("[") : settings.rindex("]") + 1])
    except (ValueError, RecursionError):
        return {}
    return {
        str(channel.get(key)).replace(" ", "_"): channel
        for channel in listed
        if isinstance(channel, dict)
        for key in ("ColumnPrefix", "Name")
    }


def _number(channel: dict[str, Any], key: str) -> float | None:
    value = channel.get(key)
    return float(value) if isinstance(value, int | float) else None

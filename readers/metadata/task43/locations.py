"""Each measurement location as a station: its columns, their periods, and how to read its files."""

from dataclasses import dataclass, replace

from readers.columns.column_option import Choice, is_unit_of
from readers.columns.names import meaning_of
from readers.columns.units import unit_of
from readers.formats.column_specs import STATISTICS
from readers.metadata.description import StationDescription
from readers.metadata.task43.entries import (
    EVER,
    NEVER,
    REMEDY,
    Entry,
    LoggerClock,
    entries,
    number_of,
    text_of,
)
from readers.metadata.task43.mountings import mountings_of
from wind.channels import Channel, Kind, Mounting
from wind.errors import InputError
from wind.stations import Station

_KINDS: dict[str, Kind] = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "relative_humidity": "humidity",
}
_TYPES = {"mast": "mast", "lidar": "remote", "sodar": "remote", "floating_lidar": "remote"}
_HIGHEST_M = 20_000


@dataclass(frozen=True)
class _Use:
    """What a logged column held for a period. `channel.unit` is the logger's."""

    column: str
    channel: Channel
    mounting: Mounting


def read_task43(document: object) -> list[StationDescription]:
    """Return a description of each measurement location, with times in UTC and heights in m."""
    locations = entries(document, "measurement_location") if isinstance(document, dict) else []
    if not locations:
        raise InputError("The JSON has no measurement_location", "Give an IEA Wind Task 43 file")
    listed = {
        text_of(column, "column_name")
        for location in locations
        for point in entries(location, "measurement_point")
        for config in entries(point, "logger_measurement_config")
        for column in entries(config, "column_name")
    }
    return [_location(location, listed - {""}) for location in locations]


def _location(location: Entry, listed: set[str]) -> StationDescription:
    """Of the `listed` columns, those that are ignored, or are another location's, are not read."""
    name = text_of(location, "name")
    if not name:
        raise InputError("A measurement_location has no name", REMEDY)
    warnings: list[str] = []
    loggers = entries(location, "logger_main_config")
    clock = LoggerClock.of(loggers)
    by_column: dict[str, list[_Use]] = {}
    for point in entries(location, "measurement_point"):
        for config in entries(point, "logger_measurement_config"):
            for use in _uses(point, config, mountings_of(point, config, loggers, clock, warnings)):
                by_column.setdefault(use.column, []).append(use)
    for uses in by_column.values():
        uses.sort(key=lambda use: use.mounting.start or EVER)
    choices = [_choice(uses, warnings) for uses in by_column.values()]
    units = {unit_of(c.unit or "") for c in choices if c.role == "speed"}
    unit = units.pop() if len(units) == 1 else None
    choices += [Choice(column, "ignore") for column in listed - by_column.keys()]
    columns = tuple(sorted(str(choice) for choice in choices if choice.name.isprintable()))
    options = replace(clock.options(warnings), unit=unit.shown if unit else None, columns=columns)
    station = Station(
        id=name.replace("/", "-").replace("\\", "-"),
        name=name,
        lat=number_of(location, "latitude_ddeg", 90),
        lon=number_of(location, "longitude_ddeg", 180),
        type=_TYPES.get(text_of(location, "measurement_station_type_id")),
    )
    channels = tuple(_channel(uses) for uses in by_column.values())
    return StationDescription(station, channels, options, tuple(dict.fromkeys(warnings)))


def _uses(point: Entry, config: Entry, mountings: list[Mounting]) -> list[_Use]:
    kind = _KINDS.get(text_of(point, "measurement_type_id").lower(), "other")
    columns = {
        text_of(column, "column_name"): STATISTICS.get(text_of(column, "statistic_type_id").lower())
        for column in entries(config, "column_name")
        if text_of(column, "column_name") and not column.get("is_ignored")
    }
    mean = next((name for name, statistic in columns.items() if statistic == "mean"), None)
    uses = []
    for name, statistic in columns.items():
        channel = Channel(
            _channel_name(name),
            kind if statistic else "other",
            statistic or "mean",
            unit=text_of(config, "measurement_units_id") or None,
            sensor=_channel_name(mean) if mean and statistic and name != mean else None,
        )
        for mounting in mountings:
            # A deviation has no zero point, and a count or a ratio no calibration.
            if statistic in (None, "sd"):
                factor = mounting.factor if statistic else None
                mounting = replace(mounting, factor=factor, offset=None, angle_deg=None)
            uses.append(_Use(name, channel, mounting))
    return uses


def _channel_name(column: str) -> str:
    meaning = meaning_of(column)
    converted = meaning.unit and meaning.unit.converts and meaning.unit.kind == meaning.kind
    return meaning.bare if converted else column


def _choice(uses: list[_Use], warnings: list[str]) -> Choice:
    """Say what a column is, in all that held for as long as it was logged."""
    column, latest = uses[-1].column, uses[-1].channel
    heights = {use.mounting.height_m for use in uses}
    units = {unit_of(use.channel.unit) for use in uses if use.channel.unit}
    changed = len(units) > 1 or len({use.channel.kind for use in uses}) > 1
    if changed and latest.kind != "other":
        warnings.append(
            f"{column} changed its kind or unit over time. Give each period's files with "
            f"--column '{column}=KIND,UNIT'."
        )
    unit = latest.unit if not changed and is_unit_of(latest.kind, latest.unit or "") else None
    height_m = heights.pop() if len(heights) == 1 else None
    height_m = height_m if height_m and 0.001 <= height_m <= _HIGHEST_M else None
    return Choice(column, latest.kind, height_m, latest.statistic, unit)


def _channel(uses: list[_Use]) -> Channel:
    """Return a column as it last was, with periods that do not overlap and that each differ."""
    periods: list[Mounting] = []
    for mounting in (use.mounting for use in uses):
        start, end = mounting.start or EVER, mounting.end or NEVER
        if periods and periods[-1].start == start:
            periods.pop()
        # A period that ends at 17:59 is followed without a gap by one that starts at 18:00.
        if periods and (start - (periods[-1].end or NEVER)).total_seconds() <= (
            mounting.step_s or 600
        ):
            before = periods.pop()
            if replace(before, start=start, end=end) == mounting:
                mounting = replace(before, end=end)
            else:
                periods.append(replace(before, end=start))
        periods.append(mounting)
    mountings = tuple(
        replace(
            m, start=None if m.start == EVER else m.start, end=None if m.end == NEVER else m.end
        )
        for m in periods
    )
    last = mountings[-1]
    return replace(
        uses[-1].channel,
        height_m=last.height_m,
        boom_deg=last.boom_deg,
        unit=None,
        mountings=mountings,
    )

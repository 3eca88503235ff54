"""The IEA Wind Task 43 data model: a mast's sensors, their heights and booms, and their changes."""

from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from itertools import pairwise
from typing import Any

from readers.clock.zones import offset_name
from readers.columns.names import meaning_of
from readers.columns.numerals import number
from readers.columns.units import unit_of
from readers.formats.column_specs import STATISTICS
from readers.metadata.description import StationDescription
from readers.options import ReadOptions
from readers.wording import quoted
from wind.channels import Channel, Kind, Mounting
from wind.errors import InputError
from wind.stations import Station
from wind.times import HOUR_S, parse_zone

_Entry = dict[str, Any]

_KINDS: dict[str, Kind] = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "relative_humidity": "humidity",
}
_TYPES = {"mast": "mast", "lidar": "remote", "sodar": "remote", "floating_lidar": "remote"}
# A logger's height may be the sensor's exact one, where the point's is rounded.
_HEIGHT_SLACK_M = 0.5
_REMEDY = "Check the file against the data model's schema"
_EVER = datetime.min.replace(tzinfo=UTC)


def read_task43(document: object) -> list[StationDescription]:
    """Return a description of each measurement location."""
    locations = _entries(document, "measurement_location") if isinstance(document, dict) else []
    if not locations:
        raise InputError("The JSON has no measurement_location", "Give an IEA Wind Task 43 file")
    return [_location(location) for location in locations]


def _entries(entry: _Entry, key: str) -> list[_Entry]:
    found = entry.get(key) or []
    if not isinstance(found, list) or not all(isinstance(one, dict) for one in found):
        raise InputError(f"{key} is not a list of objects", _REMEDY)
    return found


def _text(entry: _Entry, key: str) -> str:
    return "" if entry.get(key) is None else str(entry[key]).strip()


def _number(entry: _Entry, key: str, limit: float = 1e5) -> float | None:
    value = entry.get(key)
    if value is None:
        return None
    if isinstance(value, str) and (written := number(value)) is not None:
        value = written
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= limit:
        raise InputError(f"{key} cannot be {quoted(str(value))}", _REMEDY)
    return float(value)


def _moment(entry: _Entry, key: str, zone: tzinfo) -> datetime | None:
    """The model's times are in the logger's clock."""
    if not (text := _text(entry, key)):
        return None
    try:
        moment = datetime.fromisoformat(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{key} {quoted(text)} is not an ISO 8601 time", _REMEDY) from None


def _location(location: _Entry) -> StationDescription:
    name = _text(location, "name")
    if not name:
        raise InputError("A measurement_location has no name", _REMEDY)
    warnings: list[str] = []
    points = _entries(location, "measurement_point")
    options = replace(_clock(location, warnings), unit=_speed_unit(points))
    zone = parse_zone(options.timezone or "UTC")
    channels: dict[str, Channel] = {}
    for channel in (c for point in points for c in _channels(point, zone, warnings)):
        # A column that was rewired to another point keeps both histories, and takes the later.
        both = sorted((channels.get(channel.name, channel), channel), key=_latest_start)
        history = sorted({m for c in both for m in c.mountings}, key=lambda m: m.start or _EVER)
        channels[channel.name] = replace(both[-1], mountings=tuple(history))
    station = Station(
        id=name.replace("/", "-").replace("\\", "-"),
        name=name,
        lat=_number(location, "latitude_ddeg", 90),
        lon=_number(location, "longitude_ddeg", 180),
        type=_TYPES.get(_text(location, "measurement_station_type_id")),
    )
    return StationDescription(
        station, tuple(channels.values()), options, tuple(dict.fromkeys(warnings))
    )


def _latest_start(channel: Channel) -> datetime:
    return max((mounting.start or _EVER for mounting in channel.mountings), default=_EVER)


def _clock(location: _Entry, warnings: list[str]) -> ReadOptions:
    loggers = _entries(location, "logger_main_config")
    offsets = {_number(logger, "offset_from_utc_hrs", 14) for logger in loggers} - {None}
    stamps = {_text(logger, "timestamp_is_end_of_period").lower() for logger in loggers} - {""}
    if len(offsets) > 1 or len(stamps) > 1:
        warnings.append(
            "The logger's clock changed over time, so none was set. Give --timezone and --stamp "
            "with each period's files."
        )
        return ReadOptions()
    return ReadOptions(
        timezone=offset_name((offsets.pop() or 0) * HOUR_S) if offsets else None,
        stamp={"true": "end", "false": "start"}.get(stamps.pop()) if stamps else None,
    )


def _speed_unit(points: list[_Entry]) -> str | None:
    cups = (point for point in points if point.get("measurement_type_id") == "wind_speed")
    configs = (config for cup in cups for config in _entries(cup, "logger_measurement_config"))
    units = {unit_of(_text(config, "measurement_units_id")) for config in configs}
    unit = units.pop() if len(units) == 1 else None
    return unit.shown if unit and unit.kind == "speed" else None


def _channels(point: _Entry, zone: tzinfo, warnings: list[str]) -> list[Channel]:
    kind = _KINDS.get(_text(point, "measurement_type_id").lower(), "other")
    configs = _entries(point, "logger_measurement_config")
    logged = [h for config in configs if (h := _number(config, "height_m")) is not None]
    height_m = _number(point, "height_m")
    height_m = logged[-1] if height_m is None and logged else height_m
    if height_m is not None and (odd := [h for h in logged if abs(h - height_m) > _HEIGHT_SLACK_M]):
        warnings.append(
            f"{_text(point, 'name')} is at {height_m:g} m, which was kept, but its logger was set "
            f"to {odd[0]:g} m."
        )
    mountings = _mountings(point, height_m, zone, warnings)
    boom_deg = mountings[-1].boom_deg if mountings else None
    channels = []
    for config in configs:
        columns = {
            _channel_name(_text(column, "column_name")): STATISTICS.get(
                _text(column, "statistic_type_id").lower()
            )
            for column in _entries(config, "column_name")
            if _text(column, "column_name") and not column.get("is_ignored")
        }
        mean = next((name for name, statistic in columns.items() if statistic == "mean"), None)
        for name, statistic in columns.items():
            sensor = mean if statistic and name != mean else None
            own_kind = kind if statistic else "other"
            channels.append(
                Channel(
                    name, own_kind, statistic or "mean", height_m, boom_deg, None, sensor, mountings
                )
            )
    return channels


def _channel_name(column: str) -> str:
    meaning = meaning_of(column)
    converted = meaning.unit and meaning.unit.converts and meaning.unit.kind == meaning.kind
    return meaning.bare if converted else column


def _mountings(
    point: _Entry, height_m: float | None, zone: tzinfo, warnings: list[str]
) -> tuple[Mounting, ...]:
    """Return one mounting for each period in which neither the sensor nor its boom changes."""
    sensors, booms = _entries(point, "sensor"), _entries(point, "mounting_arrangement")
    if any(
        b.get("orientation_reference_id") == "magnetic_north"
        and b.get("boom_orientation_deg") is not None
        for b in booms
    ):
        warnings.append(
            "Booms are given from magnetic north, and were not corrected to true north."
        )
    starts = sorted({_moment(entry, "date_from", zone) or _EVER for entry in (*sensors, *booms)})
    mountings = []
    for start, following in pairwise([*starts, None]):
        assert start is not None
        sensor, boom = _in_force(sensors, start, zone), _in_force(booms, start, zone)
        ends = filter(
            None, (_moment(sensor, "date_to", zone), _moment(boom, "date_to", zone), following)
        )
        bearing = _number(boom, "boom_orientation_deg")
        instrument = " ".join(
            filter(None, (_text(sensor, k) for k in ("oem", "model", "serial_number")))
        )
        mountings.append(
            Mounting(
                start=None if start == _EVER else start,
                end=min((end for end in ends if end > start), default=None),
                height_m=height_m,
                boom_deg=None if bearing is None else bearing % 360,
                instrument=instrument or None,
            )
        )
    return tuple(mountings)


def _in_force(entries: list[_Entry], moment: datetime, zone: tzinfo) -> _Entry:
    """Return the entry that began last by a moment; an empty one if none had."""
    begun = [
        (start, e) for e in entries if (start := _moment(e, "date_from", zone) or _EVER) <= moment
    ]
    return max(begun, key=lambda pair: pair[0], default=(None, {}))[1]

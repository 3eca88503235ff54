"""A station's sensors and their configurations in the IEA Wind Task 43 data model, version 1.2.

A channel with its deviation and extremes is one measurement point. Times carry the offset of the
logger's clock where that is fixed, and are in UTC otherwise.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from itertools import groupby, pairwise
from typing import Any

from service.pipeline.stations.description import SensorHistory
from service.store.ingest.layouts import Delivery
from service.version import windkeep_version
from wind.channels import Channel, Mounting
from wind.errors import InputError
from wind.intervals import intersection, interval_of, moments_of
from wind.times import HOUR_S, parse_zone

_Entry = dict[str, Any]

_VERSION = "1.2.0-2023.01"
_TYPES = {
    "speed": "wind_speed",
    "direction": "wind_direction",
    "temperature": "air_temperature",
    "pressure": "air_pressure",
    "humidity": "relative_humidity",
    "other": "other",
}
_UNITS = {"°": "deg", "°C": "deg_C", "°F": "deg_F"} | {
    unit: unit
    for unit in ("m/s", "mph", "knots", "K", "%", "mbar", "hPa", "mmHg", "inHg", "V", "mm")
}


def task43_document(history: SensorHistory, author: str) -> _Entry:
    """Return the document. The model requires a position and the time at which logging began."""
    station = history.station
    if station.lat is None or station.lon is None:
        remedy = "Give it one with `windkeep station set --lat --lon`"
        raise InputError(f"Task 43 needs a position, and station {station.id!r} has none", remedy)
    if station.first is None:
        raise InputError(f"Station {station.id!r} has no sensors yet", "Ingest its files first")
    zones = {_fixed_zone(delivery) for delivery in history.deliveries}
    writer = _Writer(station.first, (len(zones) == 1 and zones.pop()) or UTC)
    names = {channel.name for channel in station.channels}
    families: dict[str, list[Channel]] = {}
    for channel in sorted(station.channels, key=lambda c: c.statistic != "mean"):
        own = channel.sensor_name if channel.sensor_name in names else channel.name
        families.setdefault(own, []).append(channel)
    location = {
        "name": station.id,
        "latitude_ddeg": station.lat,
        "longitude_ddeg": station.lon,
        "measurement_station_type_id": "lidar" if station.type == "remote" else "mast",
        "notes": station.name,
        "logger_main_config": writer.loggers(history.deliveries),
        "measurement_point": [writer.point(family) for family in families.values()],
    }
    return {
        "author": author,
        "organisation": f"Written by windkeep {windkeep_version()}",
        "date": datetime.now(UTC).date(),
        "version": _VERSION,
        "measurement_location": [location],
    }


class _Writer:
    def __init__(self, first: datetime, zone: tzinfo) -> None:
        self._first, self._zone = first, zone

    def loggers(self, deliveries: Sequence[Delivery]) -> list[_Entry]:
        """Return an entry for each period with one clock and time step."""
        ordered = sorted(deliveries, key=lambda delivery: delivery.during)
        clocks = groupby(ordered, lambda d: (_fixed_zone(d), d.layout.stamp, d.step_s))
        begun = [(moments_of(next(alike).during)[0], clock) for clock, alike in clocks]
        ends = [*(start for start, _ in begun[1:]), None]
        return [
            {
                "logger_oem_id": "Other",
                "logger_serial_number": "unknown",
                "offset_from_utc_hrs": zone and _offset_s(zone) / HOUR_S,
                "timestamp_is_end_of_period": stamp and stamp == "end",
                "averaging_period_minutes": step_s // 60 if step_s and step_s % 60 == 0 else None,
                **self._dates(Mounting(start, end)),
            }
            for (start, (zone, stamp, step_s)), end in zip(begun, ends, strict=True)
        ]

    def point(self, family: Sequence[Channel]) -> _Entry:
        """Return a sensor's measurement point. Its first channel is its mean, if it has one."""
        mean = family[0]
        dated = _mountings(mean)
        edges = {end for c in family for m in _mountings(c) for end in interval_of(m.start, m.end)}
        configs = (self._config(family, during) for during in pairwise(sorted(edges)))
        return {
            "name": mean.name,
            "measurement_type_id": _TYPES[mean.kind],
            "height_m": mean.height_m,
            "logger_measurement_config": [config for config in configs if config["column_name"]],
            "sensor": [self._sensor(mean, mounting) for mounting in dated],
            "mounting_arrangement": [
                {
                    "boom_orientation_deg": mounting.boom_deg,
                    "vane_dead_band_orientation_deg": mounting.angle_deg
                    and mounting.angle_deg % 360,
                    "orientation_reference_id": "true_north",
                    **self._dates(mounting),
                }
                for mounting in dated
            ],
        }

    def _config(self, family: Sequence[Channel], during: tuple[float, float]) -> _Entry:
        held = [
            (channel, mounting)
            for channel in family
            for mounting in _mountings(channel)
            if intersection([interval_of(mounting.start, mounting.end)], [during])
        ]
        own = held[0][1] if held else Mounting()
        # The logger's own settings are not known, so a calibration is given against its output.
        calibrated = bool(own.angle_deg or own.offset or own.factor not in (None, 1.0))
        return {
            "measurement_units_id": _UNITS.get(family[0].unit or ""),
            "height_m": own.height_m,
            "slope": 1.0 if calibrated else None,
            "offset": 0.0 if calibrated else None,
            "column_name": [
                {"column_name": m.column, "statistic_type_id": c.statistic.replace("mean", "avg")}
                for c, m in held
            ],
            **self._dates(Mounting(*moments_of(during))),
        }

    def _sensor(self, mean: Channel, mounting: Mounting) -> _Entry:
        scaled = bool(mounting.offset or mounting.factor not in (None, 1.0))
        calibration = {
            "measurement_type_id": _TYPES[mean.kind],
            "slope": mounting.factor or 1.0,
            "offset": mounting.offset or 0.0,
        }
        model = (mounting.instrument or "").removesuffix(mounting.serial_number or "").strip()
        return {
            "model": model or None,
            "serial_number": mounting.serial_number,
            "calibration": [calibration] if scaled else [],
            **self._dates(mounting),
        }

    def _dates(self, mounting: Mounting) -> _Entry:
        ends = mounting.start or self._first, mounting.end
        start, end = (moment and moment.astimezone(self._zone).isoformat() for moment in ends)
        return {"date_from": start, "date_to": end}


def _mountings(channel: Channel) -> list[Mounting]:
    stated = channel.mountings or [Mounting(None, None, channel.height_m, channel.boom_deg)]
    return [replace(mounting, column=mounting.column or channel.name) for mounting in stated]


def _fixed_zone(delivery: Delivery) -> tzinfo | None:
    """Return the clock of some files, unless it is unknown or may follow summer time."""
    try:
        zone = parse_zone(delivery.layout.timezone or "")
    except InputError:
        return None
    return zone if zone.utcoffset(None) is not None else None


def _offset_s(zone: tzinfo) -> float:
    offset = zone.utcoffset(None)
    return offset.total_seconds() if offset else 0.0

"""A measurement point's periods: its sensor, its boom, and what its logged values still need."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from readers.columns.units import unit_of
from readers.metadata.task43.entries import (
    EVER,
    NEVER,
    Entry,
    LoggerClock,
    entries,
    number_of,
    text_of,
)
from wind.channels import Mounting

# A logger's height may be the sensor's exact one, where the point's is rounded.
_HEIGHT_SLACK_M = 0.5
# Certificates and loggers round differently. Less than this at 10 m/s is no correction.
_ROUNDING_MS, _ROUNDING_DEG = 0.01, 0.05
# Beyond these, a slope was mistyped or is in another unit.
_LIKELY_FACTORS = (0.8, 1.25)


def point_height(point: Entry, warnings: list[str]) -> float | None:
    """Return a point's metres above the ground or sea; None for one under water."""
    configs = entries(point, "logger_measurement_config")
    logged = [h for config in configs if (h := number_of(config, "height_m")) is not None]
    height_m = number_of(point, "height_m")
    height_m = logged[-1] if height_m is None and logged else height_m
    if height_m is not None and (odd := [h for h in logged if abs(h - height_m) > _HEIGHT_SLACK_M]):
        warnings.append(
            f"{text_of(point, 'name')} is at {height_m:g} m, which was kept, but its logger was "
            f"set to {odd[0]:g} m."
        )
    return None if height_m is None or height_m < 0 else height_m


def mountings_of(
    point: Entry, config: Entry, loggers: list[Entry], clock: LoggerClock, warnings: list[str]
) -> list[Mounting]:
    """Cut a logger configuration where the sensor, the boom or the logger changes.

    Open ends are `EVER` and `NEVER`.
    """
    sensors, booms = entries(point, "sensor"), entries(point, "mounting_arrangement")
    height_m = point_height(point, warnings)
    start, end = clock.period(config)
    if start == EVER:
        start = min((clock.period(entry)[0] for entry in (*sensors, *booms)), default=EVER)
    if end == NEVER:
        others = (clock.period(other)[0] for other in entries(point, "logger_measurement_config"))
        end = min(
            (later for later in others if later > max(start, clock.period(config)[0])),
            default=NEVER,
        )
    changes = {clock.period(entry)[0] for entry in (*sensors, *booms, *loggers)}
    mountings = []
    for first, stop in pairwise([start, *sorted(c for c in changes if start < c < end), end]):
        sensor, boom, logger = (clock.in_force(dated, first) for dated in (sensors, booms, loggers))
        bearing = number_of(boom, "boom_orientation_deg")
        if bearing is not None and boom.get("orientation_reference_id") == "magnetic_north":
            warnings.append(
                "Booms are given from magnetic north, and were not corrected to true north."
            )
        minutes = number_of(logger, "averaging_period_minutes") or 0
        mounting = Mounting(
            start=first,
            end=_removal(
                first, stop, [clock.period(entry)[1] for entry in (sensor, boom)], stop == end
            ),
            height_m=height_m,
            boom_deg=None if bearing is None else bearing % 360,
            instrument=" ".join(filter(None, (text_of(sensor, k) for k in ("oem", "model"))))
            or None,
            serial_number=text_of(sensor, "serial_number") or None,
            step_s=round(minutes * 60) if minutes * 60 >= 1 else None,
        )
        if text_of(point, "measurement_type_id") == "wind_direction":
            mounting = replace(mounting, angle_deg=_vane_angle(config, boom))
        elif text_of(point, "measurement_type_id") == "wind_speed":
            factor, offset = _calibration(point, config, sensor, warnings)
            mounting = replace(mounting, factor=factor, offset=offset)
        mountings += [mounting] if first < stop else []
    return mountings


def _removal(first: datetime, stop: datetime, ends: list[datetime], is_last: bool) -> datetime:
    """The last period ends early if its sensor was taken down; the others run on into the next."""
    return min([stop, *(end for end in ends if is_last and stop == NEVER and end > first)])


def _vane_angle(config: Entry, boom: Entry) -> float | None:
    """A vane reads from its dead band, and the logger adds its offset to that."""
    dead_band, added = (
        number_of(boom, "vane_dead_band_orientation_deg"),
        number_of(config, "offset"),
    )
    if dead_band is None or added is None:
        return None
    angle = 180 - (180 - dead_band + added) % 360
    return round(angle, 6) if abs(angle) >= _ROUNDING_DEG else None


def _calibration(
    point: Entry, config: Entry, sensor: Entry, warnings: list[str]
) -> tuple[float | None, float | None]:
    """Return the factor and offset (m/s) that turn the logger's line into the certificate's."""
    certificates = [
        one
        for one in entries(sensor, "calibration")
        if text_of(one, "measurement_type_id") in ("", "wind_speed") and number_of(one, "slope")
    ]
    slope, offset = number_of(config, "slope"), number_of(config, "offset")
    if not certificates or not slope:
        return None, None
    certificate = max(certificates, key=lambda one: text_of(one, "date_of_calibration"))
    unit = unit_of(text_of(config, "measurement_units_id"))
    to_ms = unit.factor if unit and unit.kind == "speed" else 1.0
    factor = (number_of(certificate, "slope") or 0.0) / (slope * to_ms)
    true_offset = number_of(certificate, "offset")
    shift = 0.0 if offset is None or true_offset is None else true_offset - factor * offset * to_ms
    if not _LIKELY_FACTORS[0] <= factor <= _LIKELY_FACTORS[1]:
        warnings.append(
            f"The calibration slope of {text_of(point, 'name')} is {factor:.3g} times its "
            "logger's, which is more likely a mistake in typing or unit. It was not applied."
        )
        return None, None
    matters = max(abs((factor - 1) * 10 + shift), abs(shift) / 2) >= _ROUNDING_MS
    return (round(factor, 12), round(shift, 12)) if matters else (None, None)

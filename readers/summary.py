"""A file's readings in a few figures, to check before anything is stored."""

from dataclasses import dataclass

import numpy as np

from readers.reading import Reading
from wind.arrays import Floats
from wind.channels import Channel, Kind, Statistic
from wind.directions import circular_mean
from wind.records import Records
from wind.stations import Station


@dataclass(frozen=True)
class ChannelSummary:
    """`unit` and `column` are the file's, and `mean` is in the kept unit."""

    name: str
    kind: Kind
    statistic: Statistic
    height_m: float | None
    unit: str | None
    count: int
    mean: float | None
    boom_deg: float | None
    sensor: str | None
    column: str


@dataclass(frozen=True)
class Summary:
    """All of a file's stations together. `first` and `last` are in the file's own clock."""

    format: str
    rows: int
    first: str
    last: str
    step_minutes: float | None
    channels: list[ChannelSummary]
    warnings: list[str]
    timezone: str
    stamp: str
    skipped_lines: int
    conflicts: int
    provider_flags: int
    stations: list[Station]


def summarise(readings: list[Reading]) -> Summary:
    """Sum up one file's readings. A vane's mean is circular, and leaves out calms."""
    longest = max(readings, key=lambda reading: reading.rows)
    minutes = longest.records.step_s / 60
    channels = {c.name: c for reading in readings for c in reading.records.channels}
    return Summary(
        format=", ".join(dict.fromkeys(reading.format for reading in readings)),
        rows=sum(reading.rows for reading in readings),
        first=min(reading.first for reading in readings).isoformat(timespec="seconds"),
        last=max(reading.last for reading in readings).isoformat(timespec="seconds"),
        step_minutes=(round(minutes) if minutes % 1 == 0 else minutes)
        if len(longest.records.frame) > 1
        else None,
        channels=[_channel(channel, readings) for channel in channels.values()],
        warnings=list(dict.fromkeys(text for reading in readings for text in reading.warnings)),
        timezone=longest.timezone,
        stamp=longest.stamp,
        skipped_lines=sum(reading.skipped_lines for reading in readings),
        conflicts=sum(reading.conflicts for reading in readings),
        provider_flags=sum(len(reading.flags) for reading in readings),
        stations=[reading.station for reading in readings],
    )


def _channel(channel: Channel, readings: list[Reading]) -> ChannelSummary:
    holders = [reading for reading in readings if channel.name in reading.records.frame]
    values = np.concatenate([reading.records.values(channel.name) for reading in holders])
    if channel.is_bearing:
        mean = circular_mean(np.concatenate([_bearings(r.records, channel) for r in holders]))
    else:
        mean = float(np.nanmean(values))
    return ChannelSummary(
        name=channel.name,
        kind=channel.kind,
        statistic=channel.statistic,
        height_m=channel.height_m,
        unit=channel.unit,
        count=int(np.count_nonzero(~np.isnan(values))),
        mean=mean if np.isfinite(mean) else None,
        boom_deg=channel.boom_deg,
        sensor=channel.sensor,
        column=dict(holders[0].columns).get(channel.name, channel.name),
    )


def _bearings(records: Records, vane: Channel) -> Floats:
    """Return the directions less calms. Of cups at one height, any that turns shows a wind."""
    nearest = records.nearest(vane, "speed")
    values = records.values(vane.name)
    if nearest is None:
        return values
    beside = (c for c in records.of_kind("speed") if c.height_m == nearest.height_m)
    return np.where(np.fmax.reduce([records.values(c.name) for c in beside]) == 0, np.nan, values)

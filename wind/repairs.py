"""A repair scales, turns or shifts a period of some channels. Raw values never change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel
from wind.directions import wrap
from wind.records import Records
from wind.times import HOUR_S, time_index


@dataclass(frozen=True)
class Repair:
    """What to do to `channels` from `start` up to `end`, both in the raw values' time.

    A value becomes `value × factor + offset`; a deviation takes the factor alone. A direction is
    turned clockwise by `angle_deg`. `shift_hours` is added to the stamps. None is an open end.
    """

    channels: tuple[str, ...]
    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None
    factor: float = 1.0
    offset: float = 0.0
    angle_deg: float = 0.0
    shift_hours: float = 0.0

    @property
    def action(self) -> str:
        """What the repair does, in words."""
        parts = (
            (self.factor != 1, f"multiply by {self.factor:.6g}"),
            (self.offset, f"add {self.offset:+g}"),
            (self.angle_deg, f"turn by {self.angle_deg:+g}°"),
            (self.shift_hours, f"shift by {self.shift_hours:+g} h"),
        )
        return ", ".join(words for applies, words in parts if applies)

    def covers(self, seconds: Ints) -> Mask:
        """Mark the stamps that lie in the repair's period."""
        start = -np.inf if self.start is None else self.start.timestamp()
        end = np.inf if self.end is None else self.end.timestamp()
        return np.asarray((seconds >= start) & (seconds < end))


def repaired(records: Records, repairs: Sequence[Repair]) -> Records:
    """Return the records with the repairs applied in order.

    Where a shifted value lands on one that was not moved, the unmoved one stays.
    """
    if not repairs:
        return records
    columns = {c.name: _repaired_channel(records, c, repairs) for c in records.channels}
    frame = pd.concat(columns, axis=1, sort=True) if columns else records.frame
    return records.with_frame(frame.rename_axis("time"))


def shifts_s(seconds: Ints, channel: str, repairs: Sequence[Repair]) -> Ints:
    """Return how far the repairs move each raw stamp of a channel, in seconds."""
    shifts = np.zeros(len(seconds), dtype=np.int64)
    for repair in repairs:
        if repair.shift_hours and channel in repair.channels:
            shifts[repair.covers(seconds)] += round(repair.shift_hours * HOUR_S)
    return shifts


def _repaired_channel(records: Records, channel: Channel, repairs: Sequence[Repair]) -> pd.Series:
    values = records.values(channel.name)
    for repair in repairs:
        if channel.name in repair.channels:
            adjusted = _adjusted(values, records, channel, repair)
            values = np.where(repair.covers(records.seconds), adjusted, values)
    shifts = shifts_s(records.seconds, channel.name, repairs)
    if not shifts.any():
        return pd.Series(values, records.frame.index)
    by_right = np.lexsort((shifts != 0, np.isnan(values)))
    seconds, first = np.unique((records.seconds + shifts)[by_right], return_index=True)
    return pd.Series(values[by_right][first], time_index(seconds))


def _adjusted(values: Floats, records: Records, channel: Channel, repair: Repair) -> Floats:
    if channel.is_bearing:
        return _turned(values, records, channel, repair.angle_deg) if repair.angle_deg else values
    if channel.statistic == "sd":
        return values * repair.factor
    scaled = values * repair.factor + repair.offset
    # A cup at rest stays at rest, whatever its calibration's offset.
    return np.where(values == 0, 0.0, scaled.clip(min=0)) if channel.kind == "speed" else scaled


def _turned(values: Floats, records: Records, vane: Channel, angle_deg: float) -> Floats:
    turned = wrap(values + angle_deg)
    anemometer = records.nearest(vane, "speed")
    if anemometer is None:
        return turned
    # 0° with no speed is the code for a calm, and 360° is north at the stations that use it.
    calm = (values == 0) & (records.values(anemometer.name) == 0)
    return np.where(calm, 0.0, np.where(turned == 0, 360.0, turned))


def calibrations(channels: Sequence[Channel]) -> list[Repair]:
    """Return the calibrations in the channels' mountings, as repairs."""
    found: dict[Repair, tuple[str, ...]] = {}
    for channel in channels:
        for m in channel.mountings:
            start, end = (moment and pd.Timestamp(moment) for moment in (m.start, m.end))
            repair = Repair((), start, end, m.factor or 1.0, m.offset or 0.0, m.angle_deg or 0.0)
            if repair.action:
                found[repair] = (*found.get(repair, ()), channel.name)
    return [replace(repair, channels=names) for repair, names in found.items()]

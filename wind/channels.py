"""A channel is one column of a station's records: one statistic of one sensor."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Kind = Literal["speed", "direction", "temperature", "pressure", "humidity", "other"]
Statistic = Literal["mean", "sd", "min", "max"]

KINDS: tuple[Kind, ...] = ("speed", "direction", "temperature", "pressure", "humidity", "other")
STATISTICS: tuple[Statistic, ...] = ("mean", "sd", "min", "max")

KEPT_UNITS: dict[Kind, str] = {
    "speed": "m/s",
    "direction": "°",
    "temperature": "°C",
    "pressure": "hPa",
    "humidity": "%",
}


@dataclass(frozen=True)
class Mounting:
    """Which instrument fed a channel, and where it sat, for a period. None is an open end."""

    start: datetime | None = None
    end: datetime | None = None
    height_m: float | None = None
    boom_deg: float | None = None
    instrument: str | None = None


@dataclass(frozen=True)
class Channel:
    """What a column measures.

    `unit` is the one that the file had; the values are in `KEPT_UNITS`. `boom_deg` is the bearing
    from the mast to the sensor. `sensor` is the name of the mean channel that a deviation,
    minimum or maximum belongs to.
    """

    name: str
    kind: Kind = "other"
    statistic: Statistic = "mean"
    height_m: float | None = None
    boom_deg: float | None = None
    unit: str | None = None
    sensor: str | None = None
    mountings: tuple[Mounting, ...] = ()

    @property
    def sensor_name(self) -> str:
        """The name that the mean, deviation, minimum and maximum of one sensor share."""
        return self.sensor or self.name

    @property
    def is_bearing(self) -> bool:
        """Whether the values lie on the circle. A vane's deviation does not."""
        return self.kind == "direction" and self.statistic != "sd"

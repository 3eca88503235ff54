"""Which sensors a station has, and which of them stand near each other."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence

from wind.channels import Channel, Kind
from wind.records import height_gap

# A sensor is compared with this many others at most, so that cost grows only with their number.
_NEAREST = 6


class SensorLayout:
    """The channels by sensor and height. `filled` names the mean channels that hold any value."""

    def __init__(self, channels: Sequence[Channel], filled: Collection[str]) -> None:
        self._families: dict[tuple[Kind, str], list[Channel]] = defaultdict(list)
        self._sensors: dict[Kind, list[Channel]] = defaultdict(list)
        self._near: dict[tuple[str, Kind], list[Channel]] = {}
        for channel in channels:
            self._families[channel.kind, channel.sensor_name].append(channel)
        for channel in sorted((c for c in channels if c.name in filled), key=_from_the_top):
            self._sensors[channel.kind].append(channel)

    def sensors(self, kind: Kind) -> list[Channel]:
        """Return the mean channels of a kind that hold any value, highest first."""
        return self._sensors[kind]

    def near(self, channel: Channel, kind: Kind) -> list[Channel]:
        """Return a few other sensors of a kind, nearest in height first."""
        if (channel.name, kind) not in self._near:
            sensors = self.sensors(kind)
            place = bisect_left(sensors, _from_the_top(channel), key=_from_the_top)
            around = sensors[max(0, place - _NEAREST) : place + _NEAREST + 1]
            others = (c for c in around if c.name != channel.name)
            ordered = sorted(others, key=lambda c: height_gap(c, channel))
            self._near[channel.name, kind] = ordered[:_NEAREST]
        return self._near[channel.name, kind]

    def others(self, channel: Channel) -> list[Channel]:
        """Return a few other sensors of the same kind, nearest in height first."""
        return self.near(channel, channel.kind)

    def family(self, channel: Channel) -> list[Channel]:
        """Return a mean channel with its deviation and extremes; any other channel alone."""
        if channel.statistic != "mean":
            return [channel]
        return self._families[channel.kind, channel.sensor_name]

    def mean_of(self, channel: Channel) -> Channel:
        """Return the mean channel of the same sensor, or the channel itself if it has none."""
        family = self._families[channel.kind, channel.sensor_name]
        return next((c for c in family if c.statistic == "mean"), channel)


def _from_the_top(channel: Channel) -> float:
    return float("inf") if channel.height_m is None else -channel.height_m

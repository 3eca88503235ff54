"""A station is a mast or a weather station: one place with its own records."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from wind.times import parse_zone


@dataclass(frozen=True)
class Station:
    """What is known of a station. Positions are degrees north and east.

    `type` is `automatic`, `manual`, `mast` or `remote` (lidar or sodar). `exposure` is the
    distance to the nearest obstacle in heights of that obstacle.
    """

    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    elevation_m: float | None = None
    timezone: str | None = None
    type: str | None = None
    exposure: float | None = None

    @property
    def standard_offset(self) -> timedelta:
        """Local standard time less UTC: by the zone, else by the longitude, else none."""
        if self.timezone:
            zone = parse_zone(self.timezone)
            seasons = (datetime(2020, month, 15, tzinfo=zone) for month in (1, 7))
            return min(moment.utcoffset() or timedelta() for moment in seasons)
        return timedelta(hours=round((self.lon or 0.0) / 15))

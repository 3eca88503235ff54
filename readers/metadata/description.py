"""What comes of reading a station's metadata."""

from dataclasses import dataclass, field

from readers.options import ReadOptions
from wind.channels import Channel
from wind.errors import Warnings
from wind.stations import Station


@dataclass(frozen=True)
class StationDescription:
    """A station, its channels with their mountings over time, and how its files are to be read."""

    station: Station
    channels: tuple[Channel, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    warnings: Warnings = ()

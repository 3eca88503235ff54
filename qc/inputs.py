"""What the checks are given: a station's records, and the series to compare them with."""

from dataclasses import dataclass

from wind.records import Records
from wind.references import Reference
from wind.stations import Station


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A station nearby. Only its highest anemometer is read, so `records` need hold no more."""

    id: str
    records: Records


@dataclass(frozen=True, eq=False)
class CheckInput:
    """A station to check. `records` have the accepted repairs applied, and nothing removed."""

    station: Station
    records: Records
    reference: Reference | None = None
    neighbours: tuple[Neighbour, ...] = ()

"""What the checks are given: a station's records, and the series to compare them with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wind.records import Records
from wind.references import Reference
from wind.stations import Station

# What the checks learnt from a whole record, by name. The values can be stored as JSON.
Learnt = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A station nearby. Only its highest anemometer is read, so `records` need hold no more."""

    id: str
    records: Records


@dataclass(frozen=True, eq=False)
class CheckInput:
    """A station to check. `records` have the accepted repairs applied, and nothing removed.

    What `learnt` holds, from an earlier outcome, is not learnt from these records again.
    """

    station: Station
    records: Records
    reference: Reference | None = None
    neighbours: tuple[Neighbour, ...] = ()
    learnt: Learnt = field(default_factory=dict)

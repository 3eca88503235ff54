"""A stretch is a run of a reference's values that come from one cell of a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from wind.fields import same_place
from wind.times import HOUR_S, timestamp


@dataclass(frozen=True)
class Stretch:
    """Its first and last stamp, its cell, how far that is from the station, and why that one."""

    first_s: int
    last_s: int
    lat: float
    lon: float
    distance_km: float
    reason: str

    def __str__(self) -> str:
        north = f"{abs(self.lat):.3f}° {'S' if self.lat < 0 else 'N'}"
        east = f"{abs(self.lon):.3f}° {'W' if self.lon < 0 else 'E'}"
        return f"{north}, {east}, {self.distance_km:.1f} km from the station ({self.reason})"


def overlaid(old: Sequence[Stretch], new: Sequence[Stretch]) -> list[Stretch]:
    """Lay new stretches over old ones, and join those that follow each other in one cell."""
    kept = list(old)
    for top in new:
        before = [replace(s, last_s=min(s.last_s, top.first_s - HOUR_S)) for s in kept]
        after = [replace(s, first_s=max(s.first_s, top.last_s + HOUR_S)) for s in kept]
        kept = [s for s in (*before, top, *after) if s.first_s <= s.last_s]
    joined: list[Stretch] = []
    for stretch in kept:
        if joined and same_place((joined[-1].lat, joined[-1].lon), (stretch.lat, stretch.lon)):
            joined[-1] = replace(joined[-1], last_s=stretch.last_s)
        else:
            joined.append(stretch)
    return joined


def seams(stretches: Sequence[Stretch]) -> tuple[pd.Timestamp, ...]:
    """Return the times at which the cell changes, for stretches that `overlaid` has joined."""
    return tuple(timestamp(stretch.first_s) for stretch in stretches[1:])

"""Tower shadow: the sectors in which the mast stands between an anemometer and the wind."""

from dataclasses import dataclass

import numpy as np

from qc.context import CheckContext
from wind.arrays import Floats, Mask
from wind.channels import Channel
from wind.directions import direction_difference, sector_of
from wind.records import height_gap

# Cups this close in height are a pair (m).
PAIRED_M = 2.0
# Near the ground the wind changes fast with height, so they are also within this share of it.
_PAIRED_SHARE = 0.1
# Below this speed, cups and vanes disagree for no fault of theirs (m/s).
STEADY_MS = 4.0
_SECTORS = 72
_FEWEST_IN_SECTOR = 5
_FEWEST_SECTORS = 24
# Tower shadow takes at least this share off the speed. A wider dip than this (°) is not a mast's.
_LEAST_LOSS = 0.04
_WIDEST_DEG = 90


@dataclass(frozen=True)
class ShadowSector:
    """The directions, `width` degrees about `centre`, in which a cup reads `loss` too little."""

    centre: float
    width: float
    loss: float

    def holds(self, direction: Floats) -> Mask:
        """Mark the directions that lie in the sector."""
        return np.abs(direction_difference(self.centre, direction)) <= self.width / 2


def twin(context: CheckContext, cup: Channel) -> Channel | None:
    """Return the other cup at the same height."""
    reach = min(PAIRED_M, _PAIRED_SHARE * abs(cup.height_m or 0))
    return next((c for c in context.peers(cup) if height_gap(c, cup) <= reach), None)


def learnt_ratios(
    context: CheckContext, name: str, cup: Channel, own: Floats, other: Floats
) -> Floats:
    """Return the `sector_ratios` of the whole record, which are remembered under `name`."""

    def find() -> list[float | None]:
        ratios = sector_ratios(own, other, context.nearest_values(cup, "direction"))
        return [None if np.isnan(ratio) else ratio for ratio in ratios.round(3).tolist()]

    return np.array(context.learn(name, cup, find), dtype=np.float64)


def sector_ratios(own: Floats, other: Floats, direction: Floats) -> Floats:
    """Return the median ratio of two cups in each 5° sector; NaN in a sector with few records."""
    usable = np.flatnonzero((np.maximum(own, other) >= STEADY_MS) & (other > 0) & (direction >= 0))
    sectors = sector_of(direction[usable], _SECTORS)
    # One sort orders the ratios within their sectors, since each is kept below ten.
    keys = np.sort(sectors * 10 + np.minimum(own[usable] / other[usable], 9.0))
    counts = np.bincount(sectors, minlength=_SECTORS)
    enough = np.flatnonzero(counts >= _FEWEST_IN_SECTOR)
    ratios = np.full(_SECTORS, np.nan)
    ratios[enough] = keys[(np.cumsum(counts) - (counts + 1) // 2)[enough]] - 10 * enough
    return ratios


def ratios_at(ratios: Floats, direction: Floats) -> Floats:
    """Return the ratio of each record's sector, or the usual one where that is not known."""
    usual = 1.0 if np.isnan(ratios).all() else np.nanmedian(ratios)
    return np.asarray(
        np.nan_to_num(np.append(ratios, usual), nan=usual)[sector_of(direction, _SECTORS)]
    )


def is_measured(ratios: Floats) -> bool:
    """Whether the wind has come from enough sectors to show tower shadow."""
    return bool(np.count_nonzero(~np.isnan(ratios)) >= _FEWEST_SECTORS)


def measured_shadow(ratios: Floats) -> ShadowSector | None:
    """Return the dip in a cup's ratios to its twin, out to a quarter of its depth."""
    losses = 1 - ratios / np.nanmedian(ratios)
    deepest = int(np.nanargmax(losses))
    if losses[deepest] < _LEAST_LOSS:
        return None
    inside = np.roll(losses, -deepest) > max(losses[deepest] / 4, _LEAST_LOSS / 2)
    after, before = int(inside.argmin()), int(inside[::-1].argmin())
    size = 360 / _SECTORS
    if not 2 <= after + before <= _WIDEST_DEG / size:
        return None
    centre = (deepest + (after - 1 - before) / 2) * size % 360
    return ShadowSector(centre, (after + before) * size, float(losses[deepest]))

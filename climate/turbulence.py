"""Turbulence intensity, the deviation of speed over its mean, against the IEC 61400-1 classes."""

from dataclasses import dataclass

import numpy as np

from climate.grouping import group_means, known
from wind.arrays import Floats
from wind.directions import sector_of
from wind.series import possible

# Each class's expected intensity at 15 m/s, the lowest first.
IEC_CLASSES = {"C": 0.12, "B": 0.14, "A": 0.16, "A+": 0.18}
IEC_STEP_S = 600
# In lighter winds the ratio is large and no turbine runs.
LOWEST_SPEED_MS = 3.0
# The bins that decide the class: 0.2 to 0.4 of the reference speeds of 37.5 to 50 m/s.
JUDGED_SPEEDS_MS = (8, 20)
FEWEST_IN_BIN = 30
_REPRESENTATIVE_QUANTILE = 0.9


@dataclass(frozen=True)
class TurbulenceBin:
    """The intensities within 0.5 m/s of `speed`. `representative` is their 90th percentile."""

    speed: int
    count: int
    mean: float
    representative: float
    iec_class: str


@dataclass(frozen=True)
class Turbulence:
    """Intensities at one anemometer. `iec_class` is the lowest that covers the judged bins."""

    channel: str
    mean: float
    mean_at_15: float | None
    representative_at_15: float | None
    iec_class: str | None
    by_speed: tuple[TurbulenceBin, ...]
    by_sector: tuple[float | None, ...]


def iec_limit(iec_class: str, speed: float) -> float:
    """Return a class's design intensity at u m/s: I·(0.75 + 5.6/u), after IEC 61400-1."""
    return IEC_CLASSES[iec_class] * (0.75 + 5.6 / speed)


def turbulence(
    channel: str, speed: Floats, sd: Floats, direction: Floats, sectors: int
) -> Turbulence | None:
    """Return the intensities of 10-minute records; None when none has wind and a deviation."""
    # A deviation of zero in a wind is a stuck sensor, or a column that was never filled.
    kept = possible(speed) & (speed >= LOWEST_SPEED_MS) & possible(sd) & (sd > 0)
    if not kept.any():
        return None
    intensity = sd[kept] / speed[kept]
    centres = np.floor(speed[kept] + 0.5).astype(np.int64)
    bins = tuple(_bin(int(centre), intensity[centres == centre]) for centre in np.unique(centres))
    full = [b for b in bins if b.count >= FEWEST_IN_BIN]
    judged = [b for b in full if JUDGED_SPEEDS_MS[0] <= b.speed <= JUDGED_SPEEDS_MS[1]]
    at_15 = next((b for b in full if b.speed == 15), None)
    by_sector = group_means(
        sector_of(direction[kept], sectors), intensity, np.ones(len(intensity)), sectors
    )
    return Turbulence(
        channel=channel,
        mean=float(intensity.mean()),
        mean_at_15=at_15.mean if at_15 else None,
        representative_at_15=at_15.representative if at_15 else None,
        iec_class=_lowest_class([(b.speed, b.representative) for b in judged]) if judged else None,
        by_speed=bins,
        by_sector=tuple(map(known, by_sector)),
    )


def _bin(speed: int, intensity: Floats) -> TurbulenceBin:
    representative = float(np.quantile(intensity, _REPRESENTATIVE_QUANTILE))
    iec_class = _lowest_class([(speed, representative)])
    return TurbulenceBin(speed, len(intensity), float(intensity.mean()), representative, iec_class)


def _lowest_class(intensities: list[tuple[int, float]]) -> str:
    covering = (c for c in IEC_CLASSES if all(ti <= iec_limit(c, u) for u, ti in intensities))
    return next(covering, "above A+")

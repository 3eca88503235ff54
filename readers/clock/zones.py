"""From a file's own clock to UTC, at the start of each interval."""

from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from readers.wording import on_lines
from wind.arrays import Floats, Ints, Mask, runs
from wind.stations import Station
from wind.times import DAY_S, HOUR_S, epoch_seconds, local_steps, parse_zone


def offset_name(seconds: float) -> str:
    """Write an offset from UTC as `+02:00`, and none as `UTC`."""
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def standard_zone(name: str) -> str:
    """Return the fixed offset that a zone has in winter."""
    return offset_name(Station("", timezone=name).standard_offset / timedelta(seconds=1))


def wall_to_utc(wall: Ints, zone_name: str, lines: Ints) -> tuple[Floats, list[str]]:
    """Return UTC for local times in file order, both in seconds since 1970; NaN if skipped.

    Where the clock goes back, the first pass through the hour is summer time.
    """
    zone = parse_zone(zone_name)
    if (fixed := zone.utcoffset(None)) is not None:
        return wall.astype(np.float64) - fixed.total_seconds(), []
    early, late = _localised(wall, zone, summer=True), _localised(wall, zone, summer=False)
    early, late = np.minimum(early, late), np.maximum(early, late)
    utc, unsure = early.copy(), list[int]()
    twice = np.flatnonzero(early < late)
    if len(wall) > 1 and np.median(np.diff(wall)) < 0:
        twice = twice[::-1]
    for night in np.unique((wall[twice] + 12 * HOUR_S) // DAY_S):
        rows = twice[(wall[twice] + 12 * HOUR_S) // DAY_S == night]
        second = _second_pass(wall[rows])
        utc[rows[second]] = late[rows[second]]
        unsure += [] if len(second) else lines[rows].tolist()
    if not unsure:
        return utc, []
    return utc, [
        f"The hour that {zone_name} has twice in autumn occurs once ({on_lines(unsure)}), and was "
        "taken as summer time. If the clock ignores summer time, give --timezone "
        f"{standard_zone(zone_name)}."
    ]


def _localised(wall: Ints, zone: tzinfo, summer: bool) -> Floats:
    index = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    # Daily records at midnight stay, even where the clock jumps at midnight.
    skipped = "shift_forward" if not (wall % DAY_S).any() else "NaT"
    local = index.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent=skipped)
    return np.where(local.isna(), np.nan, epoch_seconds(local))


def _second_pass(wall: Ints) -> Ints:
    """Return which rows of a repeated hour come after the clock went back."""
    back = np.flatnonzero(np.diff(wall) <= 0)
    if len(back) == 1:
        return np.arange(back[0] + 1, len(wall))
    return np.flatnonzero(pd.Index(wall).duplicated())


def interval_starts(ends: Ints, lone_step_s: int) -> Ints:
    """Move stamps, in any order, from the end of their intervals to the start."""
    rising, which = np.unique(ends, return_inverse=True)
    if len(rising) < 2:
        return ends - lone_step_s
    # Run backwards, so that a change of step counts from the interval that a stamp closes.
    steps = local_steps(-rising[::-1])[::-1]
    steps = np.minimum(steps, np.diff(rising, prepend=rising[0] - steps[0]))
    return np.asarray((rising - steps)[which])


def periods(seconds: Ints, steps: Ints, marked: Mask) -> list[tuple[int, int]]:
    """Return the start and end of each run of marked rising stamps."""
    ends = np.minimum(seconds + steps, np.append(seconds[1:], seconds[-1] + steps[-1]))
    return [(int(seconds[a]), int(ends[b - 1])) for a, b in zip(*runs(marked), strict=True)]

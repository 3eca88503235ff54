"""`shadow`: records for which a cup stood in the wake of its mast."""

import numpy as np

from qc.study import CannotRunError, Study
from qc.traces import Trace
from qc.wakes import Wake, is_measured, measured_wake, sector_ratios, twin
from wind.arrays import Floats, Mask
from wind.channels import Channel
from wind.flags import Flag
from wind.times import HOUR_S

# The wind wanders in and out of a sector, so visits this close together are one flag, and
# a passing one is none.
_BRIDGE_S = HOUR_S
_SHORTEST_S = HOUR_S


def check(study: Study) -> list[Flag]:
    """Flag the wake as `suspect`: the one that a pair of cups shows, else the boom's."""
    cups = study.cups()
    if not study.sensors("direction"):
        raise CannotRunError("there is no vane")
    if study.records.step_s > HOUR_S:
        raise CannotRunError("it needs a record at least every hour")
    found = {cup: _shadow(study, cup) for cup in cups}
    unseen = [cup.name for cup in cups if found[cup] is None]
    if len(unseen) == len(cups):
        raise CannotRunError("it needs a boom's bearing, or two cups at one height in all winds")
    if unseen:
        study.remarks.append(
            f"neither a boom's bearing nor a twin is known for {', '.join(unseen)}"
        )
    return [flag for flags in found.values() for flag in flags or ()]


def _shadow(study: Study, cup: Channel) -> list[Flag] | None:
    direction = study.nearest_values(cup, "direction")
    if other := twin(study, cup):
        ratios = sector_ratios(study.values(cup), study.values(other), direction)
        if is_measured(ratios):
            if not (wake := measured_wake(ratios)):
                return []
            words = f"where {cup.name} reads up to {wake.loss:.0%} less than {other.name}"
            return _flags(study, cup, wake, wake.holds(direction), words)
    booms = _booms(study, cup)
    if np.isnan(booms).all():
        return None
    flags = []
    for boom in np.unique(booms[~np.isnan(booms)]):
        wake = Wake((boom + 180) % 360, study.settings.shadow_width_deg, 0.0)
        marks = wake.holds(direction) & (booms == boom)
        flags += _flags(study, cup, wake, marks, f"through the mast to a boom at {boom:g}°")
    return flags


def _booms(study: Study, cup: Channel) -> Floats:
    """Return the boom's bearing at each record."""
    booms = np.full(len(study.seconds), np.nan if cup.boom_deg is None else float(cup.boom_deg))
    for mounting in cup.mountings:
        if mounting.boom_deg is not None:
            start = mounting.start.timestamp() if mounting.start else -np.inf
            end = mounting.end.timestamp() if mounting.end else np.inf
            booms[(study.seconds >= start) & (study.seconds < end)] = mounting.boom_deg
    return booms


def _flags(study: Study, cup: Channel, wake: Wake, marks: Mask, words: str) -> list[Flag]:
    sides = [(wake.centre + side * wake.width / 2) % 360 for side in (-1, 1)]
    note = f"The wind came from {sides[0]:.0f}° to {sides[1]:.0f}°, {words}."
    trace = Trace(study.seconds, study.values(cup), study.steps)
    first, last = trace.events(marks & (trace.values > 0), _BRIDGE_S)
    lasting = trace.durations(first, last) >= _SHORTEST_S
    periods = map(study.period, study.seconds[first[lasting]], study.seconds[last[lasting]])
    return [f for period in periods for f in study.flag([cup], "shadow", "suspect", period, note)]

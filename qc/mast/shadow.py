"""`shadow`: records for which a cup stood in tower shadow."""

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.mast.shadow_sectors import ShadowSector, is_measured, learnt_ratios, measured_shadow, twin
from qc.statistics.runs import Trace
from wind.arrays import Floats, Mask
from wind.channels import Channel
from wind.flags import Flag
from wind.times import HOUR_S

# The wind wanders in and out of a sector, so visits this close together are one flag, and
# a passing one is none.
_BRIDGE_S = HOUR_S
_SHORTEST_S = HOUR_S


def check(context: CheckContext) -> list[Flag]:
    """Flag tower shadow as `suspect`: the one that a pair of cups shows, else the boom's."""
    anemometers = context.anemometers()
    if not context.sensors("direction"):
        raise CannotRunError("there is no vane")
    if context.step_s > HOUR_S:
        raise CannotRunError("it needs a record at least every hour")
    found = {cup: _shadow(context, cup) for cup in anemometers}
    unseen = [cup.name for cup in anemometers if found[cup] is None]
    if len(unseen) == len(anemometers):
        raise CannotRunError("it needs a boom's bearing, or paired anemometers in all winds")
    if unseen:
        context.status_notes.append(f"no boom bearing or pair is known for {', '.join(unseen)}")
    return [flag for flags in found.values() for flag in flags or ()]


def _shadow(context: CheckContext, cup: Channel) -> list[Flag] | None:
    direction = context.nearest_values(cup, "direction")
    if other := twin(context, cup):
        ratios = learnt_ratios(
            context, "shadow ratios", cup, context.values(cup), context.values(other)
        )
        if is_measured(ratios):
            if not (sector := measured_shadow(ratios)):
                return []
            words = f"where {cup.name} reads up to {sector.loss:.0%} less than {other.name}"
            return _flags(context, cup, sector, sector.holds(direction), words)
    booms = _booms(context, cup)
    if np.isnan(booms).all():
        return None
    flags = []
    for boom in np.unique(booms[~np.isnan(booms)]):
        sector = ShadowSector((boom + 180) % 360, context.settings.shadow_width_deg, 0.0)
        marks = sector.holds(direction) & (booms == boom)
        flags += _flags(context, cup, sector, marks, f"through the mast to a boom at {boom:g}°")
    return flags


def _booms(context: CheckContext, cup: Channel) -> Floats:
    """Return the boom's bearing at each record."""
    booms = np.full(len(context.seconds), np.nan if cup.boom_deg is None else float(cup.boom_deg))
    for mounting in cup.mountings:
        if mounting.boom_deg is not None:
            start = mounting.start.timestamp() if mounting.start else -np.inf
            end = mounting.end.timestamp() if mounting.end else np.inf
            booms[(context.seconds >= start) & (context.seconds < end)] = mounting.boom_deg
    return booms


def _flags(
    context: CheckContext, cup: Channel, sector: ShadowSector, marks: Mask, words: str
) -> list[Flag]:
    sides = [(sector.centre + side * sector.width / 2) % 360 for side in (-1, 1)]
    note = f"The wind came from {sides[0]:.0f}° to {sides[1]:.0f}°, {words}."
    trace = Trace(context.seconds, context.values(cup), context.steps)
    first, last = trace.events(marks & (trace.values > 0), _BRIDGE_S)
    lasting = trace.durations(first, last) >= _SHORTEST_S
    periods = map(context.row_period, first[lasting], last[lasting])
    return [f for period in periods for f in context.flag([cup], "shadow", "suspect", period, note)]

"""Finds stretches of values that occur twice, by a rolling hash."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qc.statistics.runs import Trace
from wind.arrays import Floats, Ints

# Matches are sought between windows of this many values, with at least this many changes.
_WINDOW = 16
_FEWEST_CHANGES = 5
# A match must be this many bits less likely than the likeliest one that chance would give.
_MARGIN_BITS = 30.0
# Matches at one offset are one copy across a flaw of this many values.
_FLAW = 3 * _WINDOW
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Copy:
    """The values from `first_s` to `last_s` equal those stamped `offset_s` earlier."""

    first_s: int
    last_s: int
    offset_s: int


def copies(trace: Trace, source: Trace | None = None) -> list[Copy]:
    """Return the stretches of a trace that are in `source`; by default, earlier in itself."""
    places, twins = _matches(trace, source)
    if not len(places):
        return []
    offsets = trace.seconds[places] - (source or trace).seconds[twins]
    order = np.lexsort((places, offsets))
    places, offsets = places[order], offsets[order]
    breaks = np.flatnonzero((np.diff(offsets) != 0) | (np.diff(places) > _FLAW)) + 1
    firsts, lasts = np.append(0, breaks), np.append(breaks, len(places)) - 1
    bits = np.append(0, np.cumsum(_surprise(trace.values)))
    needed = np.log2(len(trace) * len(source or trace)) + _MARGIN_BITS
    # Each window adds the values that the one before it did not hold.
    fresh = np.maximum(places, np.append(0, places[:-1] + _WINDOW))
    fresh[firsts] = places[firsts]
    matched = np.add.reduceat(bits[places + _WINDOW] - bits[fresh], firsts)
    found = [
        _widened(trace, source or trace, places[a], places[b] + _WINDOW - 1, int(offsets[a]))
        for a, b in zip(firsts[matched >= needed], lasts[matched >= needed], strict=True)
        if _own_bits(trace.values[places[a] : places[b] + _WINDOW]) >= needed - _MARGIN_BITS / 2
    ]
    whole = (
        c for c in found if np.ptp(trace.seconds.searchsorted((c.first_s, c.last_s))) >= _WINDOW - 1
    )
    return sorted(whole, key=lambda copy: copy.first_s)


def _hashes(values: Floats) -> tuple[Ints, NDArray[np.uint64]]:
    """Return where the windows with enough changes start, and a hash of each."""
    if len(values) < _WINDOW:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.uint64)
    hashes = np.round(values.clip(-1e6, 1e6) * 1000).astype(np.int64).view(np.uint64)
    width = 1
    while width < _WINDOW:
        mixed = hashes[:-width] * _MULTIPLIER
        hashes = (mixed ^ (mixed >> np.uint64(29))) * _MULTIPLIER + hashes[width:]
        width *= 2
    changes = np.append(0, np.cumsum(values[1:] != values[:-1]))
    lively = np.flatnonzero(changes[_WINDOW - 1 :] - changes[: 1 - _WINDOW] >= _FEWEST_CHANGES)
    return lively, hashes[lively]


def _matches(trace: Trace, source: Trace | None) -> tuple[Ints, Ints]:
    """Return the windows that have a twin, and where that twin starts."""
    places, hashes = _hashes(trace.values)
    known = 0
    if source is not None:
        their_places, their_hashes = _hashes(source.values)
        known = len(their_places)
        places, hashes = np.append(their_places, places), np.append(their_hashes, hashes)
    # Sorting the hashes alone is much quicker than sorting their places, and few have a twin.
    ordered = np.sort(hashes)
    twice = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
    if not len(twice):
        return places[:0], places[:0]
    paired = np.flatnonzero(twice[twice.searchsorted(hashes).clip(max=len(twice) - 1)] == hashes)
    paired = paired[np.argsort(hashes[paired], kind="stable")]
    later, earlier = paired[1:], paired[:-1]
    wanted = hashes[later] == hashes[earlier]
    if source is not None:
        wanted &= (later >= known) & (earlier < known)
    return places[later[wanted]], places[earlier[wanted]]


def _surprise(values: Floats) -> Floats:
    """Return how many bits each value tells to someone who knows the one before it."""
    levels = np.unique(values, return_inverse=True)[1]
    pairs = levels[:-1] * (levels.max() + 1) + levels[1:]
    _, which, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    by_pairs = -np.log2(counts[which] / np.bincount(levels[:-1])[levels[:-1]])
    # Where values are fine, most pairs occur only in the copy, and the size of the change tells.
    _, which, sizes = np.unique(np.diff(values).round(3), return_inverse=True, return_counts=True)
    by_changes = -np.log2(sizes[which] / len(pairs))
    often = np.bincount(levels[:-1])[levels[:-1]] >= 200
    return np.append(0, np.where(often, by_pairs, by_changes))


def _own_bits(values: Floats) -> float:
    """Return the most that a stretch can tell, however rare its few values are elsewhere."""
    return float(np.count_nonzero(np.diff(values)) * np.log2(len(np.unique(values))))


def _widened(trace: Trace, source: Trace, first: int, last: int, offset_s: int) -> Copy:
    """Take in the equal values at both ends that were too steady to be hashed."""

    def equal(i: int) -> bool:
        twin = int(source.seconds.searchsorted(trace.seconds[i] - offset_s))
        if twin == len(source) or source.seconds[twin] != trace.seconds[i] - offset_s:
            return False
        return bool(source.values[twin] == trace.values[i])

    low, high = max(0, first - _FLAW), min(len(trace) - 1, last + _FLAW)
    # A window holds values, not stamps, so across a gap its end may have no twin in time.
    while last > first and not equal(last):
        last -= 1
    while first > low and equal(first - 1):
        first -= 1
    while last < high and equal(last + 1):
        last += 1
    return Copy(int(trace.seconds[first]), int(trace.seconds[last]), offset_s)

"""What is asked of `reference add`, and what comes of it, for point series and grids alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from readers.options import ReadOptions
from service.store.references.grid_cells import reference_seconds
from service.store.references.series import Merge, list_references
from service.store.stations.channels import station_channels
from service.wording import cell
from wind.arrays import Ints
from wind.errors import Warnings
from wind.times import local_steps, timestamp
from wind.wording import counted, listed


@dataclass(frozen=True)
class ReferenceOptions:
    """With no `station`, grids go to all that they cover. `name` defaults to the source's.

    `neighbours` and `land_mask` apply to grids, and `reading` to point series.
    """

    station: str | None = None
    name: str | None = None
    height_m: float | None = None
    neighbours: bool = False
    land_mask: bool = True
    reading: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class ReferenceAdded:
    """`rows` were read into a reference, which now runs from `first` to `last`.

    `replaced` counts the stored times that got other values.
    """

    station: str
    name: str
    rows: int
    changed: bool
    height_m: float | None
    first: datetime
    last: datetime
    seams: Sequence[str]
    notes: Sequence[str]
    warnings: Warnings
    replaced: int = 0
    largest_change_ms: float = 0.0


@dataclass(frozen=True)
class ReferencesAdded:
    """`skipped` gives each station's reason. `unpaired` are files with times that lack u or v."""

    added: list[ReferenceAdded] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    warnings: Warnings = ()
    unpaired: list[Path] = field(default_factory=list)


def anemometer_m(connection: Connection, station: str) -> float | None:
    """Return the height of a station's top anemometer, if any is known."""
    cups = (c for c in station_channels(connection, station) if c.kind == "speed")
    return max((cup.height_m for cup in cups if cup.height_m), default=None)


def added(
    connection: Connection,
    station: str,
    name: str,
    rows: int,
    merge: Merge,
    notes: Sequence[str],
    warnings: Sequence[str] = (),
) -> ReferenceAdded:
    """Describe a reference that has just been added to, with its gaps and seams as they now are."""
    now = next(held for held in list_references(connection, station) if held.name == name)
    found = [
        *_replacement(name, merge),
        *warnings,
        *_gaps(reference_seconds(connection, station, name)),
    ]
    if now.seams:
        found.append(
            f"The grid or the cell changes at {listed(now.seams)}: the series may step at this seam"
        )
    return ReferenceAdded(
        station,
        name,
        rows,
        merge.changed,
        now.height_m,
        now.first,
        now.last,
        now.seams,
        notes,
        tuple(found),
        merge.replaced,
        merge.largest_change_ms,
    )


def together(before: ReferenceAdded, later: ReferenceAdded) -> ReferenceAdded:
    """Describe two additions to one reference as one."""
    largest_ms = max(before.largest_change_ms, later.largest_change_ms)
    merge = Merge(before.changed or later.changed, before.replaced + later.replaced, largest_ms)
    return replace(
        later,
        rows=before.rows + later.rows,
        notes=tuple(dict.fromkeys((*before.notes, *later.notes))),
        warnings=(*_replacement(later.name, merge), *later.warnings[bool(later.replaced) :]),
        **vars(merge),
    )


def _replacement(name: str, merge: Merge) -> list[str]:
    said = (
        f"{counted(merge.replaced, 'stored time')} of reference {name!r} got other values. "
        f"The speed changed by up to {merge.largest_change_ms:.2f} m/s"
    )
    return [said] if merge.replaced else []


def _gaps(seconds: Ints) -> list[str]:
    steps_s, spacings = local_steps(seconds), np.diff(seconds)
    step_s = np.maximum(steps_s[:-1], steps_s[1:])
    gaps = np.flatnonzero(spacings > 1.5 * step_s)
    if not len(gaps):
        return []
    longest = gaps[np.argsort(-spacings[gaps], kind="stable")[:3]]
    periods = [
        f"{cell(timestamp(seconds[at] + step_s[at]))} to {cell(timestamp(seconds[at + 1]))}"
        for at in sorted(longest)
    ]
    missing = int((spacings[gaps] // step_s[gaps] - 1).sum())
    which = "the longest from" if len(gaps) > len(longest) else "from"
    return [
        f"The reference is missing {counted(missing, 'time')} in {counted(len(gaps), 'gap')}, "
        f"{which} {'; '.join(periods)} UTC"
    ]

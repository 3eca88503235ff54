"""Puts what was read from a file beside what its station already has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from readers.reading import Reading
from service.store.ingest.files import StoredFile, has_company
from service.store.ingest.layouts import Extents, Layout, get_layout, other_layouts
from service.store.series.blocks import Period
from service.store.series.raw import as_channels, read_file_values, read_others
from service.store.stations.channels import station_channels, station_feeds
from service.store.stations.column_settings import settings_of_columns
from service.store.stations.description import get_station
from service.wording import cell
from wind.channels import same_height
from wind.errors import InputError
from wind.flags import Flag
from wind.geography import distance_km
from wind.intervals import Interval, intersection
from wind.times import epoch_seconds, usual_step
from wind.wording import counted

# Headers round positions to 0.01°, which is about a kilometre.
SAME_PLACE_KM = 2.0
# Fewer records than this do not show a logger's time step.
_ROWS_FOR_A_STEP = 6


@dataclass(frozen=True, eq=False)
class FileValues:
    """All that a file gives one station."""

    frame: pd.DataFrame
    layout: Layout
    flags: list[Flag]

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> "FileValues":
        """Join the readings of a file's tables. Where they overlap, the later shows."""
        columns = {c.name: c for reading in readings for c in reading.records.channels}
        first, frame = readings[0], readings[0].records.frame
        if len(readings) > 1:
            frame = pd.concat([r.records.frame for r in readings]).groupby(level=0).last()
        # An id that is only the file's name would give each file a layout of its own.
        station = replace(first.station, id="") if first.id_from_name else first.station
        layout = Layout(station, tuple(columns.values()), first.timezone, first.stamp)
        return cls(frame[list(columns)], layout, [f for r in readings for f in r.flags])

    @property
    def step_s(self) -> int | None:
        """The commonest time step, if there are records enough to tell."""
        enough = len(self.frame) >= _ROWS_FOR_A_STEP
        return usual_step(epoch_seconds(self.frame.index)) if enough else None

    def extents(self, before: StoredFile | None = None) -> Extents | None:
        """Return when the columns have values, in these rows and any that the file had `before`."""
        seconds = epoch_seconds(self.frame.index)
        start = before.first.timestamp() if before else seconds[0]
        found: dict[str, Interval | None] = {}
        for name in self.frame:
            rows = np.flatnonzero(self.frame[name].notna().to_numpy())
            # A column that is mostly blank, such as a gust or rain, does not show when it began.
            own = seconds if len(rows) and 2 * len(rows) <= np.ptp(rows) else seconds[rows]
            old = before and (before.extents or {}).get(name, before.period.interval)
            ends = [*(old or ()), *([own[0], own[-1] + 1] if len(own) else ())]
            if not ends or (ends[0], ends[-1]) != (start, seconds[-1] + 1):
                found[name] = (int(ends[0]), int(ends[-1])) if ends else None
        return found or None

    def are_stored(self, connection: Connection, file: StoredFile) -> bool:
        """Whether these are just the columns and values that are stored of a file."""
        alike = get_layout(connection, file.layout).columns == self.layout.columns
        return alike and same_values(self.frame, read_file_values(connection, file))

    def begin_with(self, connection: Connection, file: StoredFile) -> bool:
        """Whether these are the columns and values that are stored of a file, and later rows."""
        return replace(self, frame=self.frame.loc[: file.last]).are_stored(connection, file)


def same_values(a: pd.DataFrame, b: pd.DataFrame) -> bool:
    """Return whether two frames have the same stamps and values."""
    return a.shape == b.shape and (a.index == b.index).all() and np.array_equal(a, b, True)


def differences(a: pd.DataFrame, b: pd.DataFrame) -> tuple[int, pd.Timestamp | None]:
    """Count the values that two frames both have and that differ, and find the first."""
    a, b = a.align(b, join="inner")
    differs = np.abs(a.to_numpy(float) - b.to_numpy(float)) > 1e-9
    count = int(differs.sum())
    return count, a.index[differs.any(axis=1).argmax()] if count else None


def conflicts(
    connection: Connection, file: StoredFile, frame: pd.DataFrame
) -> tuple[int, list[str]]:
    """Count the values of some of a file's rows that other files give otherwise, and say so."""
    if not has_company(connection, file, Period.of(frame)):
        return 0, []
    feeds = station_feeds(connection, file.station)
    others = read_others(connection, file, feeds, Period.of(frame))
    shared = frame.loc[frame.index.intersection(others.index)]
    count, first = differences(as_channels(shared, feeds), others)
    warning = (
        f"{counted(count, 'value')} from {cell(first)} on differ from those of other files of "
        f"station {file.station}. The later file shows; `windkeep files remove` takes it back, "
        "and --station keeps different stations apart."
    )
    return count, [warning] if count else []


def kind_warnings(
    connection: Connection, station: str, layout: Layout, name: str, replaced: int | None
) -> list[str]:
    """Refuse a column that measures another thing in the station's other files."""
    known = {
        c.name: c for other in other_layouts(connection, station, replaced) for c in other.columns
    }
    settings = settings_of_columns(connection, station)
    warnings = []
    for new in layout.columns:
        old = known.get(new.name, new)
        stated = settings[new.name].kind if new.name in settings else None
        if "other" not in (old.kind, new.kind) and new.kind not in (old.kind, stated):
            raise InputError(
                f"Column {new.name!r} is a {new.kind} here, but a {old.kind} in the station's "
                "other files",
                "Say which it is with --column, or give this file a station of its own",
                file=name,
            )
        if new.kind != old.kind:
            warnings.append(
                f"{new.name} is read as {new.kind} here, and was read as {old.kind} in other "
                "files. Read those again with `windkeep files reread --column`, or their units "
                "are not converted."
            )
    return warnings


def overruled(connection: Connection, file: StoredFile, layout: Layout) -> Iterator[str]:
    """Say where a file's position or heights give way to what is known of its station."""
    known, stated = get_station(connection, file.station), layout.station
    apart = float(distance_km(*np.array([known.lat, known.lon, stated.lat, stated.lon], float)))
    if apart > SAME_PLACE_KM:
        yield f"The file puts the station {apart:,.0f} km from its known position, which is kept."
    heights = {c.name: c.height_m for c in station_channels(connection, file.station)}
    columns = {c.name: c.height_m for c in layout.columns if c.statistic == "mean"}
    feeds = station_feeds(connection, file.station)
    for feed in feeds:
        own, shown = columns.get(feed.column), heights[feed.channel]
        inside = intersection([feed.during], [file.period.interval])
        if own is not None and shown is not None and inside and not same_height(own, shown):
            yield (
                f"{feed.column} is at {own:g} m here, and is taken as at {shown:g} m from the "
                "station's settings. `windkeep channel set --start` dates a change."
            )
        elif own is not None and inside:
            others = {heights[f.channel] for f in feeds if f.column == feed.column} - {shown, None}
            if others and not file.options.columns:
                yield f"{feed.column} is taken as at {own:g} m here. It has been at other heights."

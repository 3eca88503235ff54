"""Keeping one file for one station: as new, as grown, or as it is read again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection

from readers.options import ReadOptions
from readers.reading import Reading
from readers.unpack.large_bytes import Bytes
from service.pipeline.ingest.growing_files import read_added_rows
from service.pipeline.ingest.values import (
    FileValues,
    conflicts,
    differences,
    kind_warnings,
    overruled,
)
from service.pipeline.quality.decision_scope import file_warnings
from service.pipeline.stations.derived_state import derive
from service.store.ingest import files
from service.store.ingest.file_bytes import keep_part
from service.store.ingest.files import StoredFile
from service.store.ingest.layouts import keep_layout
from service.store.ingest.options import fallback_now, note_later_options, remembered_options
from service.store.quality.flags import add_file_flags
from service.store.series.blocks import Period, join_small_spans, write_frame
from service.store.series.raw import as_channels, read_file_values, read_records
from service.store.series.shared_rows import changing_below, make_whole, write_file_values
from service.store.stations.channels import station_feeds
from service.store.stations.description import lock_station
from wind.errors import InputError, Warnings
from wind.intervals import hull, moments_of

Status = Literal["new", "extended", "replaced", "unchanged"]


@dataclass(frozen=True)
class Ingested:
    """What a file did to one station. `rows` and the times, in UTC, are those of the whole file.

    For a file that is `unchanged`, `not_shown` says why the station does not show just its values.
    """

    station: str
    file: str
    file_id: int
    status: Status
    format: str
    rows: int
    channels: int
    first: datetime
    last: datetime
    skipped_lines: int
    conflicts: int
    warnings: Warnings
    not_shown: str | None = None

    @property
    def news(self) -> Warnings:
        """The warnings that this delivery gives rise to."""
        return (
            tuple(filter(None, [self.not_shown])) if self.status == "unchanged" else self.warnings
        )


@dataclass(frozen=True)
class Arrival:
    """A delivery of a file, with the `options` that were given for it."""

    name: str
    data: Bytes
    sha256: str
    station: str | None
    options: ReadOptions
    precedence: int
    source: str | None = None


def read_alike(connection: Connection, arrival: Arrival, file: StoredFile) -> bool:
    """Whether a delivery would be read with the options that a stored file was."""
    same_fallback = fallback_now(connection, file) == file.fallback
    return same_fallback and arrival.options.over(file.options) == file.options


def same_again(connection: Connection, arrival: Arrival, file: StoredFile) -> Ingested:
    """Answer a delivery that the station has. It shows again if it takes back a later version."""
    unchanged = _ingested(file, "unchanged")
    if file.size > len(arrival.data):
        remedy = f"`windkeep files remove {file.id}` takes that back"
        longer = f"This is an earlier version of a file that has grown, whose rows stay. {remedy}."
        return replace(unchanged, not_shown=longer)
    later = files.files_above(connection, file.station, file.precedence, file.period)
    if not later:
        return unchanged
    own = read_file_values(connection, file)
    versions = [f for f in later if f.name == arrival.name and f.precedence < arrival.precedence]
    last = next((f for f in reversed(versions) if arrival.source in (None, f.source)), None)
    if last and differences(own, read_file_values(connection, last, file.period))[0]:
        lock_station(connection, file.station)
        with changing_below(connection, file.station, file.precedence, file.period):
            make_whole(connection, files.get_file(connection, file.id))
            files.update_file(connection, file.id, {"precedence": arrival.precedence})
        back = f"It takes the place of file {last.id}, a later delivery under the same name."
        warnings = back, *derive(connection, file.station, file.period)
        return replace(unchanged, status="replaced", warnings=warnings)
    shown = read_records(connection, file.station, file.period).frame
    count, _ = differences(as_channels(own, station_feeds(connection, file.station)), shown)
    hidden = f"Later files differ from it, and hide {count:,} of its values; see `windkeep files`."
    return replace(unchanged, not_shown=hidden if count else None)


def append(connection: Connection, arrival: Arrival, file: StoredFile) -> Ingested | None:
    """Store only the rows that a file has gained, where that is sure to be right."""
    if file.size >= len(arrival.data) or not read_alike(connection, arrival, file):
        return None
    added = read_added_rows(connection, file, arrival.data)
    if added is None:
        return None
    lock_station(connection, file.station)
    if files.latest_named(connection, file.name, file.station) != [file]:
        return None
    values = FileValues.of([added])
    period = Period.of(values.frame)
    grown = {"sha256": arrival.sha256, "size": len(arrival.data), "rows": file.rows + added.rows}
    with changing_below(connection, file.station, file.precedence, period):
        write_frame(connection, values.frame, file=file.id)
        join_small_spans(connection, file.id, file.channels)
        extent = {"last": values.frame.index[-1], "extents": values.extents(file)}
        files.update_file(connection, file.id, grown | extent)
    add_file_flags(connection, file.id, values.flags)
    keep_part(connection, file.id, arrival.data, arrival.sha256, file.size)
    about_sensors = derive(connection, file.station, period, period.start)
    count, warnings = conflicts(connection, file, values.frame)
    files.update_file(connection, file.id, {"conflicts": file.conflicts + count})
    done = _ingested(files.get_file(connection, file.id), "extended")
    return replace(done, warnings=(*warnings, *about_sensors))


def keep(
    connection: Connection,
    arrival: Arrival,
    readings: Sequence[Reading],
    before: StoredFile | None,
    stations_in_file: int | None,
) -> Ingested:
    """Store a file that was read whole for a locked station, in place of its version `before`."""
    station, values = str(arrival.station), FileValues.of(readings)
    if before and before.size > len(arrival.data):
        if arrival.options.over(before.options) == before.options:
            return same_again(connection, arrival, before)
        raise InputError(
            f"This is an earlier, shorter version of file {before.id} of station {station!r}",
            "To read it with other options, use `windkeep files reread`",
            file=arrival.name,
        )
    warnings = [text for reading in readings for text in reading.warnings]
    warnings += kind_warnings(
        connection, station, values.layout, arrival.name, before.id if before else None
    )
    row = _row(connection, arrival, readings, values, before)
    same_bytes = before is not None and before.sha256 == arrival.sha256
    if before and arrival.options.over(before.options) != before.options:
        note_later_options(connection, before.id, arrival.options)
    if before and same_bytes and values.are_stored(connection, before):
        files.update_file(connection, before.id, row)
        derive(connection, station)
        return same_again(connection, arrival, files.get_file(connection, before.id))
    new = {"precedence": arrival.precedence, "stations_in_file": stations_in_file}
    grown_from = before.period.end if before and values.begin_with(connection, before) else None
    file, changed = _stored(connection, arrival, values, row if before else row | new, before)
    added_from = grown_from if before else file.shared_until or file.first
    about_sensors = derive(connection, station, changed, added_from)
    count, about_conflicts = conflicts(connection, file, values.frame)
    warnings += [*overruled(connection, file, values.layout), *about_conflicts]
    kept = tuple(dict.fromkeys(warnings))
    files.update_file(connection, file.id, {"conflicts": count, "warnings": kept})
    # These are not stored with the file: they end when a setting or a decision changes.
    about_decisions = (
        [] if grown_from and not same_bytes else file_warnings(connection, file, before)
    )
    done = _ingested(file, "replaced" if same_bytes else "extended" if before else "new")
    return replace(done, conflicts=count, warnings=(*kept, *about_sensors, *about_decisions))


def _row(
    connection: Connection,
    arrival: Arrival,
    readings: Sequence[Reading],
    values: FileValues,
    before: StoredFile | None,
) -> dict[str, Any]:
    """Return what the list of files holds of a reading."""
    station = str(arrival.station)
    return {
        "sha256": arrival.sha256,
        "size": len(arrival.data),
        "options": arrival.options.over(before.options) if before else arrival.options,
        "fallback": fallback_now(connection, before)
        if before
        else remembered_options(connection, station),
        "format": readings[0].format,
        "date_order": readings[0].date_order,
        "layout": keep_layout(connection, station, values.layout),
        "channels": tuple(values.frame),
        "extents": values.extents(),
        "step_s": values.step_s,
        "rows": sum(reading.rows for reading in readings),
        "skipped_lines": sum(reading.skipped_lines for reading in readings),
        "first": values.frame.index[0],
        "last": values.frame.index[-1],
    }


def _stored(
    connection: Connection,
    arrival: Arrival,
    values: FileValues,
    row: dict[str, Any],
    before: StoredFile | None,
) -> tuple[StoredFile, Period]:
    """Write a file's row, values, flags and bytes. Return it, and the period that has changed."""
    station, place = str(arrival.station), before.precedence if before else arrival.precedence
    changed = Period.of(values.frame)
    if before:
        changed = Period(*moments_of(hull([changed.interval, before.period.interval])))
    with changing_below(connection, station, place, changed):
        if before:
            files.empty_file(connection, number := before.id)
            files.update_file(connection, number, row)
        else:
            origin = {"station": station, "name": arrival.name, "source": arrival.source}
            number = files.add_file(connection, {**row, **origin, "conflicts": 0, "warnings": ()})
        similar = write_file_values(connection, files.get_file(connection, number), values.frame)
    add_file_flags(connection, number, values.flags)
    if not before or before.sha256 != arrival.sha256:
        keep_part(
            connection, number, arrival.data, arrival.sha256, before.size if before else 0, similar
        )
    return files.get_file(connection, number), changed


def _ingested(file: StoredFile, status: Status) -> Ingested:
    extent = file.format, file.rows, len(file.channels), file.first, file.last
    faults = file.skipped_lines, file.conflicts, file.warnings
    return Ingested(file.station, file.name, file.id, status, *extent, *faults)

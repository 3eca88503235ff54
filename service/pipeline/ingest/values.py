"""Puts what was read from a file beside what its station already has."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from readers.reading import Reading
from service.store.ingest.files import StoredFile
from service.store.quality.flags import add_provider_flags
from service.store.series.blocks import Period, write_frame
from service.store.series.raw import read_file_values, read_records
from service.store.stations import description as stations
from service.store.stations.channels import Column, record_as_read, station_columns
from service.wording import cell
from wind.channels import Channel
from wind.errors import InputError, Warnings
from wind.geography import distance_km
from wind.stations import Station
from wind.wording import counted

# Headers round positions to 0.01°, which is about a kilometre.
_SAME_PLACE_KM = 2.0


@dataclass(frozen=True)
class Stored:
    """What a file gave a station. `warnings` say where it disagrees with what was there."""

    channels: tuple[str, ...]
    rows: int
    conflicts: int
    first: pd.Timestamp
    last: pd.Timestamp
    warnings: Warnings


def store_readings(
    connection: Connection, station: str, file: int, name: str, readings: Sequence[Reading]
) -> Stored:
    """Store a file's values, channels, provider's flags and facts about its station."""
    frame, channels = _joined(readings)
    columns = station_columns(connection, station)
    warnings = [
        *_adopt_facts(connection, station, readings[0].station),
        *_channel_changes(channels, columns, name),
    ]
    conflicts, first = _conflicts(connection, station, frame, columns)
    if conflicts:
        warnings.append(
            f"{counted(conflicts, 'value')} from {cell(first)} on differ from those of other "
            f"files of station {station}. The later file shows; `windkeep files remove` takes it "
            "back, and --station keeps different stations apart."
        )
    record_as_read(connection, station, [_filled(c, columns.get(c.name)) for c in channels])
    write_frame(connection, frame, file=file)
    add_provider_flags(connection, station, file, [f for r in readings for f in r.flags])
    stations.mark_changed(connection, station, "values")
    rows = sum(reading.rows for reading in readings)
    return Stored(tuple(frame), rows, conflicts, frame.index[0], frame.index[-1], tuple(warnings))


def values_are_stored(
    connection: Connection, file: StoredFile, readings: Sequence[Reading]
) -> bool:
    """Return whether reading a file again gave just what is stored of it."""
    frame, channels = _joined(readings)
    if tuple(frame) != file.channels:
        return False
    columns = station_columns(connection, file.station)
    alike = all(_filled(c, columns[c.name]) == columns[c.name].as_read for c in channels)
    return alike and same_values(frame, read_file_values(connection, file.id, file.channels))


def same_values(a: pd.DataFrame, b: pd.DataFrame) -> bool:
    """Return whether two frames have the same stamps and values."""
    return a.shape == b.shape and (a.index == b.index).all() and np.array_equal(a, b, True)


def _joined(readings: Sequence[Reading]) -> tuple[pd.DataFrame, list[Channel]]:
    channels = {c.name: c for reading in readings for c in reading.records.channels}
    frame = readings[0].records.frame
    if len(readings) > 1:
        frame = pd.concat([reading.records.frame for reading in readings]).groupby(level=0).last()
    return frame[list(channels)], list(channels.values())


def _filled(channel: Channel, known: Column | None) -> Channel:
    """Keep what earlier files said of a column where this one is silent."""
    if known is None or not known.in_files:
        return channel
    silent = (name for name in ("height_m", "boom_deg") if getattr(channel, name) is None)
    return replace(channel, **{name: getattr(known.as_read, name) for name in silent})


def _channel_changes(
    channels: Sequence[Channel], columns: Mapping[str, Column], file: str
) -> Iterator[str]:
    for new in channels:
        known = columns.get(new.name)
        if known is None or not known.in_files:
            continue
        old = known.as_read
        if "other" not in (old.kind, new.kind) and new.kind not in (old.kind, known.channel.kind):
            raise InputError(
                f"Column {new.name!r} is a {new.kind} here, but a {old.kind} in the station's "
                "other files",
                "Say which it is with --column, or give this file a station of its own",
                file=file,
            )
        if new.kind != old.kind:
            yield (
                f"{new.name} is read as {new.kind} here, and was read as {old.kind} in other "
                "files. Ingest those again with --column, or their units are not converted."
            )
        if None not in (old.height_m, new.height_m) and old.height_m != new.height_m:
            yield f"{new.name} is at {new.height_m:g} m here, and was at {old.height_m:g} m."


def _adopt_facts(connection: Connection, station: str, stated: Station) -> Iterator[str]:
    """Fill in what is not yet known of a station, and report a position that differs."""
    known = stations.get_station(connection, station)
    # A file's clock says nothing sure about the station's other files.
    facts = {k: v for k, v in asdict(stated).items() if v is not None and k != "timezone"}
    unknown = {name: value for name, value in facts.items() if getattr(known, name) is None}
    stations.update_station(connection, station, unknown)
    places = np.array([known.lat, known.lon, stated.lat, stated.lon], dtype=float)
    apart = float(distance_km(*places))
    if apart > _SAME_PLACE_KM:
        yield f"The file puts the station {apart:,.0f} km from its known position, which is kept."


def _conflicts(
    connection: Connection, station: str, frame: pd.DataFrame, columns: Mapping[str, Column]
) -> tuple[int, pd.Timestamp | None]:
    """Count the values that differ from those that show now, and find the first."""
    if not any(column.in_files for column in columns.values()):
        return 0, None
    shown = read_records(connection, station, Period.of(frame)).frame
    times = frame.index.intersection(shown.index)
    names = [(columns[name].same_as or name) if name in columns else name for name in frame]
    old, new = shown.reindex(index=times, columns=names).to_numpy(), frame.loc[times].to_numpy()
    differs = np.abs(old - new) > 1e-9
    count = int(differs.sum())
    return count, times[differs.any(axis=1).argmax()] if count else None

"""Logger files that grow: finding their earlier version, and reading only what was added."""

from dataclasses import replace

import pandas as pd
from sqlalchemy import Connection

from readers.files import read_file
from readers.options import ReadOptions
from readers.reading import Reading
from readers.unpack.large_bytes import Bytes
from service.pipeline.ingest.values import same_values
from service.store.ingest.file_bytes import sha256
from service.store.ingest.files import StoredFile, latest_named
from service.store.series.blocks import Period
from service.store.series.raw import read_file_values
from wind.errors import InputError

# Enough for any logger's header, and for a few old rows to check the reading against.
_HEAD_BYTES = 64 * 1024
_OVERLAP_BYTES = 16 * 1024
_ROWS_COMPARED = 5


def earlier_versions(
    connection: Connection, name: str, data: Bytes, station: str | None
) -> list[StoredFile]:
    """Return, for each station, its latest file of this name, if `data` only adds to that."""
    latest = latest_named(connection, name, station)
    sizes = {file.size for file in latest if file.size < len(data)}
    beginnings = {sha256(memoryview(data)[:size]) for size in sizes}
    return [file for file in latest if file.sha256 in beginnings]


def read_added_rows(connection: Connection, file: StoredFile, data: Bytes) -> Reading | None:
    """Read the rows after a file's stored end, from its head and its tail alone.

    Returns None, so that the whole is read, unless every added line is a later row and the last
    old rows come out just as they were stored.
    """
    reading = _read_excerpt(file, data)
    if reading is None or tuple(reading.records.frame) != file.channels:
        return None
    frame = reading.records.frame
    old, new = frame[frame.index <= file.last].tail(_ROWS_COMPARED), frame[frame.index > file.last]
    lines = sum(1 for line in data[file.size :].splitlines() if line.strip())
    if not len(old) or not lines or len(new) != lines:
        return None
    if not same_values(old, read_file_values(connection, file, Period.of(old))):
        return None
    start: pd.Timestamp = new.index[0]
    flags = tuple(replace(f, start=max(f.start, start)) for f in reading.flags if f.end > start)
    return replace(reading, records=reading.records.with_frame(new), rows=lines, flags=flags)


def _read_excerpt(file: StoredFile, data: Bytes) -> Reading | None:
    head = data[: data.rfind(b"\n", 0, _HEAD_BYTES) + 1]
    whole_lines = data[file.size - 1] == ord("\n") and b"\0" not in head
    if file.size < 2 * _HEAD_BYTES or not whole_lines:
        return None
    tail = data[data.find(b"\n", file.size - _OVERLAP_BYTES) + 1 :]
    fallback = ReadOptions(date_order=file.date_order).over(file.fallback)
    try:
        readings = read_file(file.name, head + tail, file.options, lambda _station: fallback)
    except InputError:
        return None
    return readings[0] if len(readings) == 1 else None

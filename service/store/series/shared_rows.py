"""Rows that a file repeats from earlier files, as a rolling window does, are stored once.

A file's first rows may be left out while they equal just what the files before it show. Whatever
changes those files must therefore do so inside `changing_below`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
from sqlalchemy import Connection, delete, exists, select, update

from service.store.database.tables import files, spans
from service.store.ingest.files import StoredFile, files_above, files_numbered, touching
from service.store.series.blocks import Period, write_frame
from service.store.series.raw import read_below, read_file_values

# The overlap of two ordinary deliveries is not worth the work of taking it apart later.
_LEAST_SHARE = 0.25


def write_file_values(connection: Connection, file: StoredFile, frame: pd.DataFrame) -> int | None:
    """Store all of a file's values in place of any. Return the file that it repeats, if one."""
    connection.execute(delete(spans).filter_by(file=file.id))
    earlier = touching(file.station, file.period) & (files.c.precedence < file.precedence)
    latest: int | None = connection.scalar(
        select(files.c.id).where(earlier).order_by(files.c.precedence.desc()).limit(1)
    )
    # Other columns may feed the same channels, and this file has to show over those.
    mixed = select(exists().where(earlier, files.c.channels != file.channels))
    count = _repeated(connection, file, frame) if latest and not connection.scalar(mixed) else 0
    count = count if count >= _LEAST_SHARE * len(frame) else 0
    until = Period.of(frame[:count]).end if count else None
    connection.execute(update(files).filter_by(id=file.id), {"shared_until": until})
    write_frame(connection, frame[count:], file=file.id)
    return latest if count else None


@contextmanager
def changing_below(
    connection: Connection, station: str, precedence: int, period: Period
) -> Iterator[None]:
    """Keep the later files' values whole while a file of some precedence changes in a period."""
    sharing = files_above(connection, station, precedence, period, sharing=True)
    for file in sharing:
        make_whole(connection, file)
    yield
    for file in files_numbered(connection, [file.id for file in sharing]):
        write_file_values(connection, file, read_file_values(connection, file))


def make_whole(connection: Connection, file: StoredFile) -> None:
    """Store the rows that a file shares with earlier ones as its own."""
    if file.shared_until:
        repeated = read_below(connection, file, Period(file.first, file.shared_until))
        write_frame(connection, repeated, file=file.id)
        connection.execute(update(files).filter_by(id=file.id), {"shared_until": None})


def _repeated(connection: Connection, file: StoredFile, frame: pd.DataFrame) -> int:
    """Count the first rows that are just those that earlier files show."""
    below = read_below(connection, file, file.period)
    size = min(len(below), len(frame))
    alike = np.asarray(below.index[:size] == frame.index[:size])
    for name in frame:
        old, new = below[name].to_numpy()[:size], frame[name].to_numpy()[:size]
        alike &= (old == new) | (np.isnan(old) & np.isnan(new))
    return int(np.append(alike, False).argmin())

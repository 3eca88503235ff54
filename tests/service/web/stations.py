"""Small simulated stations in known states."""

import pandas as pd

from readers.options import ReadOptions
from service.pipeline.ingest.files import ingest_bytes
from service.pipeline.quality.checks import check_station
from service.pipeline.stations.description import set_station
from service.store.quality.flags import replace_automatic
from tests.service.samples import as_csv, wind
from wind.flags import Flag

DAYS = 24


def at(text):
    return pd.Timestamp(text, tz="UTC")


def add_station(store, station, frame=None, *, check=True, **details):
    """By default, twenty sound days of hourly records from 2020-01-01."""
    frame = wind(20 * DAYS) if frame is None else frame
    ingest_bytes(store, f"{station}.csv", as_csv(frame), ReadOptions(), station)
    set_station(store, station, details)
    if check:
        check_station(store, station)
    return frame


def flag(check, severity, start, end, channel="speed", **more):
    return Flag(channel, check, severity, at(start), at(end), **more)


def plant_flags(store, station, *flags):
    """Store findings as the checks do, so that a test does not hang on their limits."""
    with store.write() as connection:
        replace_automatic(connection, station, flags)

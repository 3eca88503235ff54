"""Small simulated winds and masts for the climate tests."""

import numpy as np
import pandas as pd

from climate.air_density import Air, air_density
from climate.summary import wind_climate
from wind.records import Records
from wind.series import wind_series
from wind.times import time_index

YEAR = 8760


def stamps(count, step_s=3600, start="2021-01-01"):
    return int(pd.Timestamp(start, tz="UTC").timestamp()) + step_s * np.arange(count)


def series_of(speed, direction=None, step_s=3600, start="2021-01-01", **options):
    speed = np.asarray(speed, dtype=float)
    if direction is not None:
        direction = np.broadcast_to(np.asarray(direction, dtype=float), speed.shape)
    return wind_series(stamps(len(speed), step_s, start), speed, direction, **options)


def climate_of(series, **options):
    return wind_climate(series, air_density(Air(), series), **options)


def weibull_speeds(count, k=2.0, scale=8.0, seed=0):
    """Return evenly spaced quantiles in random order: a sample with no sampling error."""
    shares = (np.arange(count) + 0.5) / count
    return np.random.default_rng(seed).permutation(scale * (-np.log1p(-shares)) ** (1 / k))


def records_of(columns, step_s=600):
    """Return records from a dictionary of channels and their values."""
    frame = pd.DataFrame({c.name: values for c, values in columns.items()}, dtype=float)
    return Records(frame.set_axis(time_index(stamps(len(frame), step_s))), tuple(columns))

"""Small simulated weather for the tests of regimes."""

import numpy as np

from service.demo.fields import PlantedWeather
from wind.fields import Field, Grid

GRID = Grid(np.arange(-38.0, -21, 2), np.arange(12.0, 35, 2))
START_S = 1_262_304_000  # 2010-01-01


def weather(days=700, step_hours=12, **more):
    return PlantedWeather(GRID, START_S + np.arange(0, days * 86400, step_hours * 3600), **more)


def field_of(values, grid=GRID, step_s=86400):
    seconds = START_S + step_s * np.arange(len(values))
    return Field("height", "m", 850.0, grid, seconds, lambda at: values[at].astype("f4"))


def all_values(field):
    return field.read(np.arange(len(field.seconds)))

"""NOAA's Local Climatological Data: in US or in metric units, and it does not say which."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from readers.columns.numerals import numerals
from readers.formats.column_specs import Spec, specified
from readers.formats.providers.noaa import SUMMARIES
from readers.tables.splitting import matching
from readers.tables.table import Column, Quality, QualityMeanings, Table

_PRESSURES = ("HourlyStationPressure", "HourlyAltimeterSetting", "HourlySeaLevelPressure")
_CODES: QualityMeanings = {"s": ("suspect", "suspect")}


def lcd(table: Table) -> Table:
    """The pressure shows the system of units. The clock is local standard time."""
    if kind := table.column("REPORT_TYPE"):
        table = table.rows(np.flatnonzero(~matching(kind.text, SUMMARIES)))
    found = filter(None, map(table.column, _PRESSURES))
    pressures = np.concatenate([[], *(numerals(column.cells).values for column in found)])
    pressures = pressures[pressures > 0]
    speed = heat = pressure = None
    if len(pressures):
        metric = np.median(pressures) > 100
        speed, heat, pressure = ("m/s", "°C", "hPa") if metric else ("mph", "°F", "inHg")
        table = table.warning(f"Speeds were taken as {speed}, since pressures are in {pressure}.")
    specs = {
        "HourlyWindSpeed": Spec("speed", speed),
        "HourlyWindGustSpeed": Spec("speed", speed, "max"),
        "HourlyWindDirection": Spec("direction", "°"),
        "HourlyDryBulbTemperature": Spec("temperature", heat),
        "HourlyStationPressure": Spec("pressure", pressure),
        "HourlyRelativeHumidity": Spec("humidity", "%"),
    }
    table = specified(table, specs, rest=None).each_column(_without_marks)
    return table.with_facts(standard_time=True, unit_varies=True)


def _without_marks(column: Column) -> Column:
    """A suspect value ends in `s`."""
    if column.kind is None:
        return column
    quality = Quality("NOAA", pc.utf8_slice_codeunits(column.text, -1), _CODES)
    return replace(column, cells=pc.utf8_rtrim(column.text, "s"), quality=quality)

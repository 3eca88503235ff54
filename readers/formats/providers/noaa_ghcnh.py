"""NOAA's hourly Global Historical Climatology Network (GHCNh), which follows on from ISD."""

from dataclasses import replace

import pyarrow.compute as pc

from readers.formats.column_specs import Spec, specified
from readers.formats.providers.noaa import CODES, with_wind_type
from readers.tables.table import Column, Quality, Table

_COLUMNS = {
    "wind_speed": Spec("speed", "m/s"),
    "wind_gust": Spec("speed", "m/s", "max"),
    "wind_direction": Spec("direction", "°", missing=(999,)),
    "temperature": Spec("temperature", "°C"),
    "station_level_pressure": Spec("pressure", "hPa"),
    "relative_humidity": Spec("humidity", "%"),
}


def ghcnh(table: Table) -> Table:
    """Each element has columns of codes that are named after it. The codes are ISD's."""

    def with_codes(column: Column) -> Column:
        if not (quality := table.column(f"{column.name}_Quality_Code")):
            return column
        codes = quality.text
        if column.name == "wind_speed" and (types := table.column("wind_speed_Measurement_Code")):
            codes = with_wind_type(codes, pc.utf8_slice_codeunits(types.text, 0, 1))
        return replace(column, quality=Quality("NOAA", codes, CODES))

    return specified(table.each_column(with_codes), _COLUMNS, rest=None).stating(timezone="UTC")

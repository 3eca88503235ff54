"""A station's series in netCDF, after the CF conventions, as a table of text. Grids are refused."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from readers import limits
from readers.errors import NoTableError
from readers.unpack.encodings import AS_REFERENCE
from readers.unpack.parquet import tabbed
from readers.unpack.workbooks import cell_text
from wind.errors import InputError

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_GRID_AXIS = re.compile(r"(?i)lat|lon|^[xy]$|south_north")
_HEIGHT_AXIS = re.compile(r"(?i)heights?|z|range")
_POSITION = re.compile(
    r"(?i)(station_?)?(lat|latitude|lon|longitude|alt|altitude|elevation|id|name)"
)


def netcdf_text(data: bytes) -> bytes:
    """Return the variables that run along time, with a column for each height."""
    from netCDF4 import Dataset

    try:
        with warnings.catch_warnings(action="ignore"), Dataset("station", memory=data) as file:
            return _text(file)
    except (
        OSError,
        RuntimeError,
        ValueError,
        TypeError,
        IndexError,
        OverflowError,
        AttributeError,
    ) as error:
        raise InputError(f"The netCDF file cannot be read ({error})", "Download it again") from None


def _text(file: Any) -> bytes:
    from netCDF4 import num2date

    variables = list(file.variables.values())
    clocks = [v for v in variables if v.ndim == 1 and " since " in str(getattr(v, "units", ""))]
    if not clocks or any(map(_GRID_AXIS.search, file.dimensions)):
        raise NoTableError("This is a NetCDF file, not a table of records", AS_REFERENCE)
    clock = next((v for v in clocks if v.name == v.dimensions[0]), clocks[0])
    along = [v for v in variables if v.dimensions[:1] == clock.dimensions and v not in clocks]
    limits.check(sum(v.size for v in (clock, *along)), limits.WORKBOOK_CELLS, "cells")
    calendar = getattr(clock, "calendar", "standard")
    times = num2date(clock[:], clock.units, calendar, False, True)
    columns, units = {"time": pa.array(np.asarray(times).tolist(), pa.timestamp("us", "UTC"))}, [""]
    for variable in along:
        for name, values in _series(file, variable):
            columns[name] = pa.array(np.ma.getdata(values), mask=np.ma.getmaskarray(values))
            units.append(str(getattr(variable, "units", "")))
    limits.check(len(columns), limits.COLUMNS, "columns")
    place = [f"{v.name}: {v[...]}" for v in variables if not v.ndim and _POSITION.fullmatch(v.name)]
    said = (str(file.getncattr(key)) for key in file.ncattrs() if "averag" in key.lower())
    if any(re.search(r"\btime\b.{0,60}\bend of the\b", text) for text in said):
        place.append("Stamps mark the end of each interval")
    return "".join(f"# {cell_text(line)}\n" for line in place).encode() + tabbed(columns, units)


def _series(file: Any, variable: Any) -> Iterator[tuple[str, Any]]:
    if np.dtype(variable.dtype).kind not in "fiu":
        return
    if variable.ndim == 1:
        yield variable.name, variable[:]
    elif variable.ndim == 2 and _HEIGHT_AXIS.fullmatch(axis := variable.dimensions[1]):
        heights = file.variables.get(axis)
        if heights is not None and getattr(heights, "units", "")[:1] == "m":
            for height, values in zip(heights[:], variable[:].T, strict=True):
                yield f"{variable.name} {height:g}m", values

"""Simulated GRIB 2 in NCEP's manner, on cuts from the Gaussian grids of CFSR and CFSv2."""

from functools import cache

import eccodes
import numpy as np
import pandas as pd

from tests.readers.grids.layouts import RUNS, STEPS, true_wind

T382, T574 = (288, 1152), (440, 1760)
# Discipline, category, number, type of level and level.
CODES = {"u": (0, 2, 2, 103, 10), "v": (0, 2, 3, 103, 10), "land": (2, 0, 0, 1, 0)}


@cache
def gaussian_cut(grid):
    """Return the latitudes, north first, and the longitudes around 34° S, 1° W."""
    parallels, columns = grid
    lats = np.array(list(eccodes.codes_get_gaussian_latitudes(parallels)))
    lons = np.arange(columns) * 360 / columns
    return lats[np.abs(lats + 34) < 1.2], lons[(lons > 357.8) & (lons < 359.9)]


def message(quantity, run, step, values, grid=T382, **more):
    lats, lons = gaussian_cut(grid)
    discipline, category, number, level_type, level = CODES[quantity]
    handle = eccodes.codes_grib_new_from_samples("regular_gg_sfc_grib2")
    for key, value in {
        "centre": 7, "discipline": discipline, "parameterCategory": category,
        "parameterNumber": number, "typeOfFirstFixedSurface": level_type,
        "scaleFactorOfFirstFixedSurface": 0, "scaledValueOfFirstFixedSurface": level,
        "generatingProcessIdentifier": 197, "dataDate": int(f"{run:%Y%m%d}"),
        "dataTime": run.hour * 100, "forecastTime": int(step), "N": grid[0], "Ni": len(lons),
        "Nj": len(lats), "latitudeOfFirstGridPointInDegrees": lats[0],
        "latitudeOfLastGridPointInDegrees": lats[-1], "longitudeOfFirstGridPointInDegrees": lons[0],
        "longitudeOfLastGridPointInDegrees": lons[-1], "bitsPerValue": 16,
        "iDirectionIncrementInDegrees": 360 / grid[1], **more,
    }.items():  # fmt: skip
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.ravel(values).astype(float))
    encoded = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return encoded


def joined(first, second):
    """Return one message with both fields: the second's sections 4 to 7 follow the first's."""
    at = 16
    while second[at + 4] != 4:
        at += int.from_bytes(second[at : at + 4])
    body = first[16:-4] + second[at:]
    return first[:8] + (16 + len(body)).to_bytes(8) + body


def wind_grib(path, runs=RUNS, steps=STEPS, grid=T382, parts="uv", together=False, **more):
    """Write the true wind. Step 0 is a spin-up, marked by values that are far off."""
    with path.open("wb") as stream:
        for run in runs:
            for step in steps:
                wind = true_wind([run + pd.Timedelta(hours=int(step))], *gaussian_cut(grid))
                fields = dict(zip("uv", np.array(wind) + (50 if step == 0 else 0), strict=True))
                messages = [message(p, run, step, fields[p], grid, **more) for p in parts]
                stream.write(joined(*messages) if together else b"".join(messages))
    return path

"""Which reanalysis a layer is from. Two reanalyses, or two resolutions, never form one series."""

import math
import re
from dataclasses import dataclass

from readers.grids.names import plain_words
from wind.fields import Grid

UNNAMED_PRODUCT = "reanalysis"

_ERA5_LAND_DEG = 0.1
# Between the columns of the T382 and T574 grids. CFSv2 continues CFSR, with a seam.
_CFSR_DEG, _CFSV2_DEG = 360 / 1152, 360 / 1760
# Coordinates are rounded, and a cut may have only two columns.
_SAME_SPACING = 0.02
# The first that fits is taken, so a product comes before the one whose files it resembles.
_CUES = {
    "merra2": r"merra|^[uv](2|10|50)m$",
    "era5-land": r"era_?5_?land(?!_?(sea|mask|cover))",
    "era-interim": r"era_?interim|(^|_)ei\.oper",
    "era5": r"era_?5|grib_to_netcdf|ecmw?f|(^|_)e5\.oper|^var_\d+[uvt]$",
    "jra55": r"jra_?55",
    "jra3q": r"jra_?3q",
    "ncep2": r"ncep_doe_(reanalysis|amip)",
    "ncep": r"nmc_reanalysis|ncep_(ncar_)?(reanalysis|amip)",
    "cfsr": r"cfsr|cfs_?v2|climate_forecast_system|cdas1|gdas|kwbc|[uv]_?grd|"
    r"(?<!m_)[uv]_component_of_wind_height",
}


@dataclass(frozen=True)
class Source:
    """A reanalysis at one resolution: the degrees between columns, if that is known."""

    product: str
    resolution_deg: float | None

    def __str__(self) -> str:
        return f"{self.product} grids" + (f" of {self.degrees}°" if self.resolution_deg else "")

    @property
    def degrees(self) -> str:
        """The resolution, as it is written."""
        return f"{self.resolution_deg:.3g}"


def product_in(*descriptions: str) -> str | None:
    """Return the reanalysis that the first telling description names."""
    plain = [plain_words(text) for text in descriptions]
    return next((p for text in plain for p, cue in _CUES.items() if re.search(cue, text)), None)


def exact_product(product: str | None, file_name: str, spacing_deg: float | None) -> str | None:
    """Tell ECMWF's reanalyses apart. Their netCDF files name only the centre that made them."""
    if product != "era5":
        return product
    if (named := product_in(file_name)) in ("era5-land", "era-interim"):
        return named
    return "era5-land" if spacing_deg and same_resolution(spacing_deg, _ERA5_LAND_DEG) else product


def resolution_deg(grid: Grid, product: str | None = None) -> float | None:
    """Return the degrees between a grid's columns; None where it has only one."""
    if len(grid.lons) < 2:
        return None
    continues = product == "cfsr" and same_resolution(grid.spacing[1], _CFSV2_DEG)
    return _CFSR_DEG if continues else grid.spacing[1]


def same_resolution(one: float | None, other: float | None) -> bool:
    """Whether two resolutions could be the same. One that is not known fits any."""
    return one is None or other is None or math.isclose(one, other, rel_tol=_SAME_SPACING)

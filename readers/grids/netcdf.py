"""The layers of a netCDF file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import RLock
from typing import Any

import netCDF4
import numpy as np

from readers.grids.files import GridFile
from readers.grids.layers import Axes, Contents, Layer, Level, Stamps, ordered_axes
from readers.grids.names import HPA_PER_UNIT, level_in, quantity_of
from readers.grids.netcdf_length import least_length
from readers.grids.netcdf_times import TimeLayout, attribute, time_key, time_layout
from readers.grids.products import exact_product, product_in
from wind.arrays import Ints
from wind.errors import InputError, shortage_in
from wind.fields import BLOCK_VALUES, Singles

# The HDF5 library must not be entered by two threads at once.
_LIBRARY = RLock()
_CHUNK_CACHE_BYTES = 256 * 2**20
_LATITUDE = r"(g\d_)?lat(itude)?(_?\d+)?", r"degrees?_?n(orth)?"
_LONGITUDE = r"(g\d_)?lon(g|gitude)?(_?\d+)?", r"degrees?_?e(ast)?"
_MEMBER = re.compile(r"number|member|realization|ens")
_LEVEL = re.compile(r"lev|^lv_|height|isobaric|pressure", re.IGNORECASE)
_DESCRIPTIONS = ("long_name", "level", "level_type", "level_desc", "GRIB_typeOfLevel")
_NO_TIME = TimeLayout((), Stamps(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1, bool)))


def netcdf_contents(file: GridFile) -> Contents:
    """List a file's layers without reading their values."""
    contents = Contents([], [])
    with _opened(file) as dataset:
        is_classic = dataset.data_model.startswith("NETCDF3")
        if is_classic and file.path.stat().st_size < least_length(dataset):
            raise InputError("The file is cut short", "Download it again")
        lats, lons = _coordinates(dataset, *_LATITUDE), _coordinates(dataset, *_LONGITUDE)
        if not lats or not lons:
            contents.warnings.append("It has no grid of plain latitudes and longitudes")
        product = product_in(" ".join(str(value)[:500] for value in dataset.__dict__.values()))
        # A download can be ten thousand daily files, so what variables share is found once.
        shared: dict[Any, tuple[Axes, TimeLayout | None]] = {}
        for variable in filter(_holds_values, dataset.variables.values()):
            lat, lon = _own(lats, variable), _own(lons, variable)
            if lat is None or lon is None:
                continue
            if lat.ndim and lat.dimensions == lon.dimensions:
                contents.warnings.append("It holds a list of places, not a grid")
                continue
            if (key := time_key(variable)) not in shared:
                degrees = (np.asarray(c[...], dtype=float).ravel() for c in (lat, lon))
                shared[key] = ordered_axes(*degrees), time_layout(dataset, variable)
            plane = (*(lat.dimensions or ("",)), *(lon.dimensions or ("",)))
            own = product or product_in(variable.name, file.name)
            own = exact_product(own, file.name, _stated_spacing_deg(variable))
            found = _layers(file, variable, plane, *shared[key], own, contents.warnings)
            contents.layers.extend(found)
    return contents


@contextmanager
def _opened(file: GridFile) -> Iterator[Any]:
    try:
        with _LIBRARY, netCDF4.Dataset(file.path.absolute()) as dataset:
            dataset.set_auto_mask(False)
            yield dataset
    except InputError as error:
        raise InputError(error.cause, error.remedy, file=file.name) from None
    except (OSError, RuntimeError, ValueError) as error:
        if shortage := shortage_in(error, f"{file.name} cannot be read"):
            raise shortage from None
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"The netCDF file cannot be read ({reason})", "Download it again", file=file.name
        ) from None


def _coordinates(dataset: Any, names: str, units: str) -> list[Any]:
    return [
        v
        for v in dataset.variables.values()
        if v.ndim <= 1
        and (re.fullmatch(names, v.name.lower()) or re.fullmatch(units, _unit(v).lower()))
    ]


def _own(coordinates: list[Any], variable: Any) -> Any:
    """Return the coordinate that runs along a variable, else one that holds for the whole file."""
    fitting = [c for c in coordinates if set(c.dimensions) <= set(variable.dimensions)]
    return max(fitting, key=lambda c: c.ndim, default=None)


def _unit(variable: Any) -> str:
    return (attribute(variable, "units") or attribute(variable, "unit")).strip()


def _stated_spacing_deg(variable: Any) -> float | None:
    """A cut of one cell has no spacing of its own, but may say what its grid's was."""
    stated = re.fullmatch(r"\d+\.?\d*", attribute(variable, "GRIB_iDirectionIncrementInDegrees"))
    return float(stated[0]) if stated else None


def _holds_values(variable: Any) -> bool:
    is_number = isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "fiu"
    is_axis = variable.name in variable.dimensions or " since " in _unit(variable)
    return bool(is_number and variable.ndim and variable.size and not is_axis)


def _layers(
    file: GridFile,
    variable: Any,
    plane: tuple[str, ...],
    axes: Axes,
    times: TimeLayout | None,
    product: str | None,
    warnings: list[str],
) -> Iterator[Layer]:
    layout = times or _NO_TIME
    known = {*plane, *layout.dimensions, "expver"}
    levels = _levels(variable.group(), variable, known)
    for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
        if size > 1 and dimension not in known and dimension not in levels[0][1]:
            if not _MEMBER.match(dimension):
                warnings.append(
                    f"{variable.name} runs along {dimension!r}, which is not understood"
                )
                return
            warnings.append(f"Of {size} ensemble members, the first is read")
    names = attribute(variable, "standard_name"), attribute(variable, "long_name")
    for level, place in levels:
        quantity = quantity_of(variable.name, level, *names)
        if times is None and quantity != "land":
            warnings.append(f"{variable.name} has no time")
            return
        reader = _Reader(file, variable.name, axes, layout.dimensions, plane, place)
        yield Layer(
            file, variable.name, quantity, _unit(variable), level, axes.grid, layout.stamps,
            reader.read, product,
        )  # fmt: skip


def _levels(dataset: Any, variable: Any, known: set[str]) -> list[tuple[Level, dict[str, int]]]:
    """Return each of a variable's levels, with its index where levels are a dimension."""
    stated = level_in(variable.name, " ".join(attribute(variable, a) for a in _DESCRIPTIONS))
    axes = [d for d in variable.dimensions if d not in known and not _MEMBER.match(d)]
    if stated.value is None:
        # A scalar coordinate may belong to another variable, so a level in the name comes first.
        scalars = [n for n, v in dataset.variables.items() if not v.ndim and _LEVEL.search(n)]
        listed = attribute(variable, "coordinates").split()
        axes += [n for n in scalars if n in listed or (not listed and len(scalars) == 1)]
    for axis in (dataset.variables[name] for name in axes if name in dataset.variables):
        if axis.ndim <= 1 and (levels := _axis_levels(axis, stated)):
            return [(lv, {axis.name: i} if axis.ndim else {}) for i, lv in enumerate(levels)]
    bare = re.fullmatch(r"[\d.]+", attribute(variable, "level"))
    if bare and stated.value is None and stated.surface in ("height", "pressure"):
        value = float(bare[0])
        return [(Level(stated.surface, value / 100 if value > 1100 else value), {})]
    return [(stated, {})]


def _axis_levels(axis: Any, stated: Level) -> list[Level]:
    if not isinstance(axis.dtype, np.dtype) or axis.dtype.kind not in "fiu":
        return []
    values = [round(float(value), 3) for value in np.asarray(axis[...]).ravel()]
    unit, about = _unit(axis).lower(), level_in(axis.name, attribute(axis, "long_name")).surface
    if "other" in (stated.surface, about):
        return [Level("other")] * len(values)
    if unit in HPA_PER_UNIT:
        return [Level("pressure", round(value * HPA_PER_UNIT[unit], 3)) for value in values]
    if unit in ("m", "meter", "meters", "metre", "metres") or about == "height":
        return [Level("height", value) for value in values]
    if not unit and re.search(r"^lev|plev|pressure|isobaric", axis.name) and max(values) > 137:
        # With no unit, numbers up to 137 could be ERA5's model levels.
        return [Level("pressure", value / 100 if value > 1100 else value) for value in values]
    return []


@dataclass(frozen=True, eq=False)
class _Reader:
    """Reads one level of a variable. `plane` names its latitude and longitude dimensions."""

    file: GridFile
    name: str
    axes: Axes
    times: tuple[str, ...]
    plane: tuple[str, ...]
    place: dict[str, int]

    def read(self, positions: Ints, cells: Ints) -> Singles:
        rows, columns = self.axes.in_file(cells)
        box = [slice(int(along.min()), int(along.max()) + 1) for along in (rows, columns)]
        width = box[1].stop - box[1].start
        in_box = (rows - box[0].start) * width + columns - box[1].start
        values = np.empty((len(positions), len(cells)), np.float32)
        with _opened(self.file) as dataset:
            variable = dataset.variables[self.name]
            variable.set_auto_maskandscale(False)
            if dataset.data_model.startswith("NETCDF4"):
                variable.set_var_chunk_cache(size=_CHUNK_CACHE_BYTES)
            inner = int(np.prod([len(dataset.dimensions[d]) for d in self.times[1:]]))
            length = max(1, BLOCK_VALUES // (inner * width * (box[0].stop - box[0].start)))
            outer = positions // inner
            blocks = (outer - outer.min()) // length
            for block in np.unique(blocks):
                mine = np.flatnonzero(blocks == block)
                span = slice(int(outer[mine].min()), int(outer[mine].max()) + 1)
                wanted = positions[mine] - span.start * inner
                found = self._merged(variable, span, box, wanted, in_box)
                if len(mine) == len(positions):
                    return found
                values[mine] = found
        return values

    def _merged(
        self, variable: Any, span: slice, box: list[slice], wanted: Ints, in_box: Ints
    ) -> Singles:
        """Read a block. Of ERA5 and ERA5T along `expver`, each time is filled in only one."""
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        slices = dict(zip(self.plane, box, strict=True)) | dict.fromkeys(self.times, slice(None))
        slices |= dict.fromkeys(self.times[:1], span)
        kept = [d for d in variable.dimensions if d in slices]
        order = [kept.index(d) for d in (*self.times, *self.plane) if d in kept]
        area = int(np.prod([side.stop - side.start for side in box]))
        versions = []
        for version in range(sizes.get("expver", 1)):
            index = {**self.place, "expver": version, **slices}
            stored = np.asarray(variable[tuple(index.get(d, 0) for d in variable.dimensions)])
            flat = stored.transpose(order).reshape(-1, area)
            versions.append(_unpacked(variable, _taken(_taken(flat, wanted, 0), in_box, 1)))
        for later in versions[1:]:
            np.copyto(versions[0], later, where=np.isnan(versions[0]))
        return versions[0]


def _taken(stored: Any, positions: Ints, axis: int) -> Any:
    """Take some positions along an axis, with no copy when they are all of it in order."""
    is_all = np.array_equal(positions, np.arange(stored.shape[axis]))
    return stored if is_all else stored.take(positions, axis=axis)


def _unpacked(variable: Any, stored: Any) -> Singles:
    """Apply the fill values and the packing. Doing so here spares the cells that are not wanted."""
    said = variable.__dict__
    fills = [said[name] for name in ("_FillValue", "missing_value") if name in said]
    fills = fills or [netCDF4.default_fillvals[stored.dtype.str[1:]]]
    holes = [stored == fill for fill in np.unique(np.hstack(fills).astype(stored.dtype))]
    if str(said.get("_Unsigned")).lower() == "true":
        stored = stored.astype(stored.dtype.str.replace("i", "u"))
    scale, offset = float(said.get("scale_factor", 1)), float(said.get("add_offset", 0))
    with np.errstate(over="ignore"):
        scaled = stored if (scale, offset) == (1, 0) else stored * scale + offset
        values: Singles = scaled.astype(np.float32, copy=False)
    for hole in filter(np.any, holes):
        values[hole] = np.nan
    return values

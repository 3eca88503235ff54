"""What a set of downloads holds: every layer of every file, before any value is read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from readers.grids.files import GridFile, files_under, grid_files
from readers.grids.layers import MONTH_S, Contents, Layer
from readers.grids.products import exact_product, resolution_deg
from wind.errors import InputError, Warnings
from wind.fields import Grid
from wind.scratch import scratch_folder
from wind.times import time_index, usual_step
from wind.wording import listed

_NAMES_SHOWN = 3
_VARIABLES_SHOWN = 12


@dataclass(frozen=True)
class Catalogue:
    """The layers of some files. Layers on the same cells share one `Grid` object.

    `workspace` is a folder for temporary files that lasts as long as the catalogue is open.
    """

    layers: tuple[Layer, ...]
    warnings: Warnings
    files: tuple[GridFile, ...]
    workspace: Path

    def holding(self) -> str:
        """Say what the files hold, for a message about what they lack."""
        levels: dict[str, dict[str, None]] = defaultdict(dict)
        for layer in self.layers:
            if layer.level.value is not None:
                levels[layer.name][str(layer.level)] = None
        names = dict.fromkeys(layer.name for layer in self.layers)
        found = [f"{n} ({', '.join(levels[n])})" if levels[n] else n for n in names]
        held = f"Found: {some_of(found, _VARIABLES_SHOWN)}" if found else "No variable was found"
        return ". ".join((held, *self.warnings))

    @property
    def place(self) -> str:
        """The files' names, shortened for a message."""
        return some_of(file.name for file in self.files)


@contextmanager
def open_grids(paths: Iterable[Path]) -> Iterator[Catalogue]:
    """List the grids in files, folders and archives. One damaged file refuses them all."""
    given = list(paths)
    with scratch_folder() as folder:
        found = {path: grid_files(path, folder) for path in files_under(given)}
        files = [file for inside in found.values() for file in inside]
        strangers = [path for path, inside in found.items() if not inside]
        if not files or any(path in given for path in strangers):
            raise InputError(
                "No netCDF or GRIB data was found",
                "Give reanalysis files. If this is one, its download failed: fetch it again",
                file=some_of(str(path) for path in given if path in strangers or not files),
            )
        layers: list[Layer] = []
        about: dict[str, list[str]] = defaultdict(list)
        for path in strangers:
            about["Skipped, as neither netCDF nor GRIB"].append(path.name)
        grids: list[Grid] = []
        for file in files:
            contents = _contents(file)
            for layer in contents.layers:
                product = exact_product(layer.product, file.name, resolution_deg(layer.grid))
                layers.append(replace(layer, grid=_shared(layer.grid, grids), product=product))
            for warning in contents.warnings:
                about[warning].append(file.name)
        warnings = tuple(f"{some_of(names)}: {warning}" for warning, names in about.items())
        yield Catalogue(tuple(layers), warnings, tuple(files), folder)


def is_monthly(layer: Layer) -> bool:
    """Whether a layer holds monthly means, plain or for each hour of the day."""
    stamps = layer.stamps
    if stamps.mean_s >= MONTH_S:
        return True
    seconds = stamps.seconds.copy()
    seconds.sort()
    if len(seconds) < 2 or seconds[-1] - seconds[0] < MONTH_S:
        return False
    return usual_step(seconds) >= MONTH_S or bool((time_index(seconds).day == 1).all())


def some_of(names: Iterable[str], shown: int = _NAMES_SHOWN) -> str:
    """List the first few distinct names, and count the rest."""
    return listed(list(dict.fromkeys(names)), shown)


def _contents(file: GridFile) -> Contents:
    # Each library takes a good part of a second to load.
    if file.format == "grib":
        from readers.grids.grib import grib_contents

        return grib_contents(file)
    from readers.grids.netcdf import netcdf_contents

    return netcdf_contents(file)


def _shared(grid: Grid, known: list[Grid]) -> Grid:
    same = next((other for other in reversed(known) if other.same_as(grid)), None)
    if same is None:
        known.append(grid)
    return same or grid

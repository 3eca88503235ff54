"""Many files at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from readers.files import check_options
from readers.options import ReadOptions
from readers.station_columns import id_from_name
from service.pipeline.ingest.files import ingest_path
from service.pipeline.ingest.keeping import Ingested
from service.pipeline.parallel import Outcome, Workers, run_in_parallel
from service.store.database.connection import Store
from service.store.ingest.files import next_precedences
from service.store.stations.description import check_id
from wind.errors import InputError
from wind.wording import listed

_LITTER = {"thumbs.db", "desktop.ini", "__macosx"}
# Below these, starting worker processes costs more than they save.
_FEW_FILES, _FEW_BYTES = 40, 40 * 2**20


@dataclass(frozen=True)
class Queued:
    """A file and its place in the order of precedence."""

    path: Path
    precedence: int


def files_under(paths: Sequence[Path]) -> list[Path]:
    """Return the named files, and those in the named folders by name, less hidden ones."""
    found: list[Path] = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        inside = (p for p in path.rglob("*") if p.is_file() and not is_litter(p.relative_to(path)))
        listed = sorted(inside)
        if not listed:
            raise InputError("The folder has no files", "Check the path", file=str(path))
        found.extend(listed)
    return list(dict.fromkeys(found))


def is_litter(path: Path) -> bool:
    """Return whether a relative path is hidden, or left behind by a desktop or an editor."""
    return any(part.startswith((".", "~$")) or part.lower() in _LITTER for part in path.parts)


def ingest_files(
    store: Store, paths: Sequence[Path], options: ReadOptions, station: str | None, workers: Workers
) -> Iterator[Outcome[Queued, list[Ingested]]]:
    """Ingest files, the later ones taking precedence. One bad file stops no other."""
    check_options(options)
    if station is not None:
        check_id(station)
    with store.write() as connection:
        places = next_precedences(connection, len(paths))
    if workers.scheduler:
        paths = [path.resolve() for path in paths]
    elif workers.count is None and _is_little(paths):
        workers = Workers(1)
    queue = [Queued(*pair) for pair in zip(paths, places, strict=True)]
    return run_in_parallel(
        store, partial(_ingest, options=options, station=station), queue, workers
    )


def namesake_warnings(outcomes: Sequence[Outcome[Queued, list[Ingested]]]) -> list[str]:
    """Warn where files in different folders became one station for no reason but their name."""
    folders: dict[str, dict[str, None]] = {}
    for outcome in outcomes:
        for one in outcome.value or ():
            if one.status == "new" and one.station == id_from_name(one.file):
                folders.setdefault(one.station, {})[str(outcome.item.path.parent)] = None
    return [
        f"Files in {listed(list(places))} share a name, so they all went to station {station}. If "
        "they are different sites, take them back with `windkeep files remove`, and ingest each "
        "with its own --station."
        for station, places in folders.items()
        if len(places) > 1
    ]


def _is_little(paths: Sequence[Path]) -> bool:
    sizes = (path.stat().st_size for path in paths if path.is_file())
    return len(paths) < _FEW_FILES and sum(sizes) < _FEW_BYTES


def _ingest(
    store: Store, queued: Queued, options: ReadOptions, station: str | None
) -> list[Ingested]:
    return ingest_path(store, queued.path, options, station, queued.precedence)

"""`stations` and `station`."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table, warn
from wind.wording import counted

if TYPE_CHECKING:
    from service.pipeline.stations.rename_merge_remove import Moved

app = typer.Typer()
station_app = typer.Typer(no_args_is_help=True, help="Describe, rename, merge or remove stations.")
app.add_typer(station_app, name="station")


@app.command()
def stations(json: opt.Json = False) -> None:
    """List the stations."""
    from service.pipeline.stations.description import list_stations
    from service.store.database.connection import open_store

    with open_store() as store:
        found = list_stations(store)
    if json:
        emit_json(found)
    elif not found:
        say("No stations yet. Add files with `windkeep ingest`, or try `windkeep demo`.")
    else:
        headings = "id", "name", "lat", "lon", "elevation (m)", "files", "first (UTC)", "last (UTC)"
        rows = (
            (s.id, s.name, s.lat, s.lon, s.elevation_m, s.files, s.first, s.last) for s in found
        )
        show_table(headings, rows)


@station_app.command("set")
def set_(
    station: opt.StationId,
    lat: Annotated[float | None, Option(help="Degrees north.")] = None,
    lon: Annotated[float | None, Option(help="Degrees east.")] = None,
    elevation: Annotated[float | None, Option(help="Metres above sea level.")] = None,
    name: Annotated[str | None, Option(help="What people call it.")] = None,
    timezone: Annotated[
        str | None, Option(help="Its local time, and the clock of files that state none.")
    ] = None,
    type_: Annotated[
        str | None, Option("--type", help="automatic, manual, mast or remote.")
    ] = None,
    exposure: Annotated[
        float | None, Option(help="The nearest obstacle's distance, in its own heights.")
    ] = None,
    json: opt.Json = False,
) -> None:
    """Create a station, or change what is known of it."""
    from service.pipeline.ingest.stored_files import misread_warnings
    from service.pipeline.stations.description import set_station
    from service.store.database.connection import open_store

    place = {"lat": lat, "lon": lon, "elevation_m": elevation, "timezone": timezone}
    with open_store() as store:
        changes = {**place, "name": name, "type": type_, "exposure": exposure}
        known = set_station(store, station, changes)
        for warning in misread_warnings(store, station) if timezone else ():
            warn(warning)
    if json:
        emit_json(known)
    else:
        facts = (f"{key} {value}" for key, value in vars(known).items() if value is not None)
        say(f"Station {', '.join(facts).removeprefix('id ')}.")


@station_app.command("import")
def import_(
    file: Annotated[Path, Argument(help="A CSV list of stations, or an IEA Task 43 file.")],
    station: Annotated[
        str | None, Option(metavar="ID", help="The station that the file describes.")
    ] = None,
    json: opt.Json = False,
) -> None:
    """Describe stations, and their channels, from a file."""
    from readers.files import load_bytes
    from service.pipeline.stations.metadata_import import import_stations
    from service.store.database.connection import open_store

    data = load_bytes(file)
    with open_store() as store:
        imported = import_stations(store, file.name, data, station)
    for warning in dict.fromkeys(text for one in imported for text in one.warnings):
        warn(warning)
    if json:
        emit_json(imported)
    elif len(imported) == 1:
        [one] = imported
        say(f"Described station {one.station} and {counted(one.channels, 'channel')}.")
    else:
        say(f"Described {counted(len(imported), 'station')}.")


@station_app.command("export")
def export(
    station: opt.StationId,
    output: Annotated[
        Path | None, Option("--output", "-o", help="The file to write; by default, stdout.")
    ] = None,
    by: Annotated[str | None, Option(help="The author; by default, your user name.")] = None,
) -> None:
    """Write a station's sensors and their dated configurations as IEA Task 43 JSON."""
    from service.documents import to_json
    from service.exports.task43 import task43_document
    from service.pipeline.stations.description import sensor_history
    from service.saving import save
    from service.store.database.connection import open_store

    with open_store() as store:
        document = task43_document(sensor_history(store, station), opt.signature_of(by, "").by)
    if output:
        save(output, to_json(document, indent=2) + "\n")
        say(f"Wrote {output}.")
    else:
        emit_json(document)


@station_app.command()
def rename(
    old: Annotated[str, Argument(metavar="OLD", help="The station.")],
    new: Annotated[str, Argument(metavar="NEW", help="Its new id.")],
    json: opt.Json = False,
) -> None:
    """Give a station another id. Later files that name the old id go to the new one."""
    from service.pipeline.stations.rename_merge_remove import rename_station
    from service.store.database.connection import open_store

    with open_store() as store:
        _show_move(rename_station(store, old, new), f"Renamed station {old} to {new}", json)


@station_app.command()
def merge(
    source: Annotated[str, Argument(metavar="FROM", help="The station that goes.")],
    target: Annotated[str, Argument(metavar="INTO", help="The station that stays.")],
    json: opt.Json = False,
) -> None:
    """Move a station's files, decisions and references into another."""
    from service.pipeline.stations.rename_merge_remove import merge_stations
    from service.store.database.connection import open_store

    with open_store() as store:
        moved = merge_stations(store, source, target)
    _show_move(moved, f"Merged station {source} into {target}", json)


@station_app.command()
def remove(
    station: opt.StationId,
    yes: Annotated[bool, Option("--yes", help="Do not ask.")] = False,
    json: opt.Json = False,
) -> None:
    """Delete a station permanently, with its files, decisions, references and results."""
    from service.pipeline.stations.description import station_details
    from service.pipeline.stations.rename_merge_remove import remove_station
    from service.store.database.connection import open_store
    from wind.errors import InputError

    with open_store() as store:
        files = counted(station_details(store, station).files, "file")
        with suppress(typer.Abort):
            yes = yes or typer.confirm(f"Delete station {station} and its {files}?", err=True)
        if not yes:
            raise InputError("Nothing was removed", "Answer y, or give --yes")
        _show_move(remove_station(store, station), f"Removed station {station}", json)


def _show_move(moved: "Moved", done: str, json: bool) -> None:
    for warning in moved.warnings:
        warn(warning)
    if json:
        emit_json(moved)
    else:
        say(f"{done}, with {counted(moved.files, 'file')}.")

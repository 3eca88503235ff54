"""`stations`, `station`, `channels` and `channel`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table, warn

app = typer.Typer()
station_app = typer.Typer(no_args_is_help=True, help="Create or describe stations.")
channel_app = typer.Typer(no_args_is_help=True, help="Say what a station's columns are.")
app.add_typer(station_app, name="station")
app.add_typer(channel_app, name="channel")

_Column = Annotated[str, Argument(metavar="NAME", help="The column's name.")]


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
    from service.pipeline.stations.description import set_station, station_details
    from service.store.database.connection import open_store

    place = {"lat": lat, "lon": lon, "elevation_m": elevation, "timezone": timezone}
    with open_store() as store:
        changes = {**place, "name": name, "type": type_, "exposure": exposure}
        known = set_station(store, station, changes)
        if timezone and station_details(store, station).files:
            warn("Stored files keep their clock until they are ingested again.")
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
    from service.pipeline.stations.description import import_stations
    from service.store.database.connection import open_store
    from wind.wording import counted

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


@app.command()
def channels(station: opt.StationId, json: opt.Json = False) -> None:
    """List a station's channels."""
    from service.pipeline.stations.description import station_details
    from service.store.database.connection import open_store

    with open_store() as store:
        found = station_details(store, station).channels
    if json:
        emit_json(found)
    else:
        headings = "name", "kind", "statistic", "height (m)", "boom (°)", "file's unit", "sensor"
        rows = (
            (c.name, c.kind, c.statistic, c.height_m, c.boom_deg, c.unit, c.sensor_name)
            for c in found
        )
        show_table(headings, rows)


@channel_app.command("set")
def set_channel(
    station: opt.StationId,
    name: _Column,
    kind: Annotated[
        str | None, Option(help="speed, direction, temperature, pressure, humidity or other.")
    ] = None,
    statistic: Annotated[str | None, Option(help="mean, sd, min or max.")] = None,
    height: Annotated[float | None, Option(help="Metres above the ground.")] = None,
    boom: Annotated[float | None, Option(help="The bearing from the mast to the sensor.")] = None,
    sensor: Annotated[
        str | None, Option(help="The mean channel that a deviation or gust belongs to.")
    ] = None,
    json: opt.Json = False,
) -> None:
    """Set a channel's kind, height or boom by hand. It holds for later files too."""
    from service.pipeline.stations import description as stations
    from service.store.database.connection import open_store

    what = {"kind": kind, "statistic": statistic, "sensor": sensor}
    with open_store() as store:
        changes = {**what, "height_m": height, "boom_deg": boom}
        channel = stations.set_channel(store, station, name, changes)
    if json:
        emit_json(channel)
    else:
        at = "" if channel.height_m is None else f" at {channel.height_m:g} m"
        say(f"{channel.name} is the {channel.statistic} of a {channel.kind}{at}.")


@channel_app.command()
def join(
    station: opt.StationId,
    name: _Column,
    into: Annotated[str, Argument(metavar="INTO", help="The channel that it continues.")],
) -> None:
    """Declare two column names one sensor. Both then show under the second."""
    _join(station, name, into)
    say(f"{name} now shows as {into}.")


@channel_app.command()
def split(station: opt.StationId, name: _Column) -> None:
    """Make a joined column a channel of its own again."""
    _join(station, name, None)
    say(f"{name} is a channel of its own.")


def _join(station: str, name: str, into: str | None) -> None:
    from service.pipeline.stations.description import join_channels
    from service.store.database.connection import open_store

    with open_store() as store:
        join_channels(store, station, name, into)

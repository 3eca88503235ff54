"""`channels` and `channel`."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table, warn

app = typer.Typer()
channel_app = typer.Typer(no_args_is_help=True, help="Say what a station's columns are.")
app.add_typer(channel_app, name="channel")

_Column = Annotated[str, Argument(metavar="NAME", help="The column's name.")]


def _calibration(name: str, about: str) -> Any:
    return Option(name, help=about, rich_help_panel="Calibration, applied in the clean series")


@app.command()
def channels(station: opt.StationId, json: opt.Json = False) -> None:
    """List a station's channels, and their configurations over time."""
    from service.pipeline.stations.description import station_details
    from service.report.provenance import mounting_tables
    from service.store.database.connection import open_store

    with open_store() as store:
        known = station_details(store, station)
    if json:
        emit_json(known.channels)
    else:
        headings = "name", "kind", "statistic", "height (m)", "boom (°)", "file's unit", "sensor"
        rows = (
            (c.name, c.kind, c.statistic, c.height_m, c.boom_deg, c.unit, c.sensor_name)
            for c in known.channels
        )
        show_table(headings, rows)
        for table in mounting_tables(known.channels):
            show_table(table.headings, table.rows, f"\n{table.title}")
    for question in known.questions:
        warn(question.text)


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
    instrument: Annotated[str | None, Option(help="The maker and model.")] = None,
    serial_number: Annotated[str | None, Option(help="The instrument's serial number.")] = None,
    factor: Annotated[float | None, _calibration("--factor", "Multiply by this.")] = None,
    offset: Annotated[float | None, _calibration("--offset", "Then add this.")] = None,
    angle: Annotated[float | None, _calibration("--angle", "Turn a direction clockwise.")] = None,
    start: opt.Start = None,
    end: opt.End = None,
    json: opt.Json = False,
) -> None:
    """Set a column's kind, or its height, boom, instrument or calibration for a period."""
    from service.pipeline.stations import channels
    from service.store.database.connection import open_store

    changes = {
        **{"kind": kind, "statistic": statistic, "sensor": sensor},
        **{"height_m": height, "boom_deg": boom},
        **{"instrument": instrument, "serial_number": serial_number},
        **{"factor": factor, "offset": offset, "angle_deg": angle},
    }
    with open_store() as store:
        channel = channels.set_channel(store, station, name, changes, opt.period_of(start, end))
    for warning in channel.warnings:
        warn(warning)
    if json:
        emit_json(channel)
    else:
        at = "" if channel.height_m is None else f" at {channel.height_m:g} m"
        say(f"{channel.name} is the {channel.statistic} of a {channel.kind}{at}.")


@channel_app.command()
def reset(station: opt.StationId, name: _Column) -> None:
    """Forget what was set or imported for a column, so that its files describe it."""
    from service.pipeline.stations.channels import reset_channel
    from service.store.database.connection import open_store

    with open_store() as store:
        for warning in reset_channel(store, station, name):
            warn(warning)
    say(f"{name} is as its files describe it.")


@channel_app.command()
def join(
    station: opt.StationId,
    name: _Column,
    into: Annotated[str, Argument(metavar="INTO", help="The channel that it continues.")],
) -> None:
    """Declare two column names one sensor. Both then show under the second."""
    from service.pipeline.stations.channels import join_channels
    from service.store.database.connection import open_store

    with open_store() as store:
        for warning in join_channels(store, station, name, into):
            warn(warning)
    say(f"{name} now shows as {into}.")


@channel_app.command()
def split(station: opt.StationId, name: _Column) -> None:
    """Declare a column a sensor of its own, which continues no other."""
    from service.pipeline.stations.channels import split_channel
    from service.store.database.connection import open_store

    with open_store() as store:
        for warning in split_channel(store, station, name):
            warn(warning)
    say(f"{name} is a channel of its own.")

"""`qc`, and the quality summaries: `errors`, `recovery` and `selection`."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer import Option

from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table, warn

if TYPE_CHECKING:
    from qc.settings_file import SettingsFile
    from qc.summary.flag_counts import FlagCount
    from qc.summary.recovery import Recovery
    from service.pipeline.quality.checks import Checked
    from service.store.database.connection import Store

Value = TypeVar("Value")

app = typer.Typer()


class Profile(StrEnum):
    MAST = "mast"
    AWS = "aws"
    SAWS = "saws"


class Span(StrEnum):
    MONTH = "month"
    YEAR = "year"


@app.command()
def qc(
    stations: opt.StationIds = None,
    profile: Annotated[
        Profile | None, Option(help="The set of limits; by default, chosen from the data.")
    ] = None,
    settings: Annotated[
        Path | None,
        Option(metavar="FILE", help="A TOML file to use in place of the home's windkeep.toml."),
    ] = None,
    force: opt.Force = False,
    workers: opt.WorkerCount = None,
    scheduler: opt.Scheduler = None,
    json: opt.Json = False,
) -> None:
    """Run the checks. Their flags replace the last ones; people's decisions stay."""
    from qc.settings_file import settings_in
    from service.cli.terminal.many_stations import each_station, exit_on_failures
    from service.home import SETTINGS_FILE, read_settings
    from service.pipeline.parallel import Workers
    from service.pipeline.quality.checks import check_station
    from service.pipeline.stations.description import chosen_stations
    from service.store.database.connection import open_store

    given = settings_in(read_settings(settings), str(settings), alone=True) if settings else None
    with open_store() as store:
        # A mistake in the settings is one message, not one for each station.
        _warn_of_unknown_stations(store, given or settings_in(store.settings, SETTINGS_FILE))
        task = partial(
            check_station, profile=profile and profile.value, settings=given, force=force
        )
        chosen = chosen_stations(store, stations)
        outcomes = each_station(store, task, chosen, Workers(workers, scheduler), "Checking")
    done = [outcome.value for outcome in outcomes if outcome.value]
    if json:
        emit_json(done)
    elif len(done) == 1:
        _show_checks(done[0])
    elif done:
        _show_stations(done)
    for checked in done:
        for warning in checked.warnings:
            warn(f"{checked.station}: {warning}")
    exit_on_failures(outcomes)


@app.command()
def errors(stations: opt.StationIds = None, json: opt.Json = False) -> None:
    """Count the records that each kind of error touches, at a station or over a network."""
    from qc.summary.flag_counts import summed
    from service.pipeline.quality.summary import quality_summary

    def show(found: dict[str, Any]) -> None:
        tables = {station: summary.errors for station, summary in found.items()}
        network = summed(list(tables.values()))
        if json:
            each = {station: list(map(_count_document, rows)) for station, rows in tables.items()}
            emit_json({"total": list(map(_count_document, network)), "stations": each})
            return
        title = f"{len(tables):,} stations" if len(tables) != 1 else next(iter(tables))
        rows = [
            (r.test, *((r.flagged, r.percent, r.bad) if r.tested else [None] * 3)) for r in network
        ]
        show_table(("test", "records", "% of record", "of which bad"), rows, title)
        if not all(row.tested for row in network):
            say("A dash means that the checks could not run.")

    _summarise(stations, quality_summary, show)


@app.command()
def recovery(
    stations: opt.StationIds = None,
    channel: Annotated[
        str | None, Option(help="The channel; by default, the highest sound anemometer.")
    ] = None,
    by: Annotated[Span, Option(help="The length of each row.")] = Span.YEAR,
    json: opt.Json = False,
) -> None:
    """Show gross recovery (values present) and net recovery (values left after the checks)."""
    from qc.summary.recovery import total, yearly_recovery
    from service.pipeline.quality.summary import channel_recovery

    def show(found: dict[str, tuple[str, list["Recovery"]]]) -> None:
        if json:
            emit_json([_recovery_document(station, *found[station]) for station in found])
            return
        rows = [
            (station, name, r.label, round(r.possible_hours), 100 * r.gross, 100 * r.net)
            for station, (name, months) in found.items()
            for r in (*(months if by == Span.MONTH else yearly_recovery(months)), total(months))
        ]
        show_table(("station", "channel", "period", "hours", "gross %", "net %"), rows)

    _summarise(stations, partial(channel_recovery, channel=channel), show)


@app.command()
def selection(stations: opt.StationIds = None, json: opt.Json = False) -> None:
    """Select the automatic, open 10 m stations with three good years, and say why others fail."""
    from service.pipeline.quality.summary import station_selection

    def show(found: dict[str, Any]) -> None:
        verdicts = list(found.values())
        if json:
            emit_json(verdicts)
            return
        rows = [(v.station, v.selected, v.good_years, "; ".join(v.reasons)) for v in verdicts]
        show_table(("station", "selected", "good years", "excluded because"), rows)
        say(f"{sum(v.selected for v in verdicts):,} of {len(verdicts):,} selected.")
        if any("not known" in reason for v in verdicts for reason in v.reasons):
            say("`windkeep station set` takes what is not known.")

    _summarise(stations, station_selection, show)


def _summarise(
    ids: Sequence[str] | None,
    task: "Callable[[Store, str], Value]",
    show: Callable[[dict[str, Value]], None],
) -> None:
    """Show a summary of some stations, after bringing their checks up to date."""
    from service.cli.terminal.many_stations import each_station, exit_on_failures
    from service.pipeline.parallel import Workers
    from service.pipeline.quality.checks import after_checks
    from service.pipeline.stations.description import chosen_stations
    from service.store.database.connection import open_store

    with open_store() as store:
        stations = chosen_stations(store, ids)
        outcomes = each_station(store, partial(after_checks, task), stations, Workers(), "Counting")
    if found := {o.item: o.value for o in outcomes if o.value is not None}:
        show(found)
    exit_on_failures(outcomes)


def _warn_of_unknown_stations(store: "Store", settings: "SettingsFile") -> None:
    from service.pipeline.stations.description import station_ids

    for station in sorted(settings.stations.keys() - station_ids(store)):
        warn(f"The settings name station {station!r}, which does not exist.")


def _show_checks(checked: "Checked") -> None:
    rows = [(s.check, s.state, s.flags if s.ran else None, s.note) for s in checked.checks]
    show_table(("check", "result", "flags", "note"), rows)
    say()
    say(f"{checked.station}: {checked.summary}")
    if checked.up_to_date:
        say("Nothing has changed since the last run; --force runs the checks anyway.")
    if checked.bad or checked.suspect:
        say(f"`windkeep flags {checked.station}` lists them.")


def _show_stations(done: Sequence["Checked"]) -> None:
    rows = [
        (
            *(c.station, c.profile, c.bad, c.suspect, c.proposed_repairs),
            ", ".join(s.check for s in c.checks if s.state == "flagged"),
            ", ".join(s.check for s in c.checks if not s.ran),
        )
        for c in done
    ]
    show_table(("station", "profile", "bad", "suspect", "repairs", "found by", "not run"), rows)
    if fresh := sum(checked.up_to_date for checked in done):
        say(f"{fresh:,} of {len(done):,} were up to date; --force runs the checks anyway.")
    say("`windkeep qc ID` says why a check did not run, and `windkeep flags ID` lists the flags.")


def _count_document(row: "FlagCount") -> dict[str, Any]:
    return {**vars(row), "percent": row.percent}


def _recovery_document(station: str, channel: str, months: list["Recovery"]) -> dict[str, Any]:
    from qc.summary.recovery import total, yearly_recovery

    def rates(row: "Recovery") -> dict[str, Any]:
        return {**vars(row), "gross": row.gross, "net": row.net}

    return {
        "station": station,
        "channel": channel,
        "total": rates(total(months)),
        "years": list(map(rates, yearly_recovery(months))),
        "months": list(map(rates, months)),
    }

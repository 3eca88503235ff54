"""`flags` and `flag`."""

from collections import Counter
from itertools import chain, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from service.cli.quality.repairs import show_decisions, show_entered
from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table, warn

if TYPE_CHECKING:
    from service.store.database.connection import Store
    from service.store.series.blocks import Period
    from wind.flags import Flag

_LINES_SHOWN = 100

app = typer.Typer()
flag_app = typer.Typer(no_args_is_help=True, help="Add, dismiss or import flags.")
app.add_typer(flag_app, name="flag")

_Channels = Annotated[
    list[str] | None, Option("--channel", help="A channel; may be repeated. By default, all.")
]
_Check = Annotated[str | None, Option("--check", help="Only this check's flags.")]


@app.command()
def flags(
    station: opt.StationId,
    channel: _Channels = None,
    check: _Check = None,
    severity: Annotated[str | None, Option(metavar="bad|suspect", help="Only these.")] = None,
    start: opt.Start = None,
    end: opt.End = None,
    everything: Annotated[bool, Option("--all", help="Show every line of a long list.")] = False,
    json: opt.Json = False,
) -> None:
    """List a station's flags."""
    from service.exports.flags import flag_document
    from service.pipeline.series.named import staleness
    from service.store.database.connection import open_store

    with open_store() as store:
        found = _selected(store, station, channel, check, severity, opt.period_of(start, end))
        stale = staleness(store, station, "clean")
    if json:
        emit_json([flag_document(flag) for flag in found])
    elif found:
        _show_flags(found, everything)
    else:
        say("No flags.")
    if stale:
        warn(stale)


@flag_app.command()
def add(
    station: opt.StationId,
    start: Annotated[str, Option(help="From this time on (ISO 8601; UTC unless it says).")],
    end: Annotated[str, Option(help="Up to, but not including, this time.")],
    channel: _Channels = None,
    severity: Annotated[
        str, Option(metavar="bad|suspect", help="bad is left out of the clean series.")
    ] = "bad",
    note: opt.Note = "",
    by: opt.By = None,
    json: opt.Json = False,
) -> None:
    """Flag a period. A sensor's deviation and gust are flagged with its mean."""
    from service.pipeline.quality.decisions import add_flag
    from service.store.database.connection import open_store

    period, signature = opt.period_of(start, end), opt.signature_of(by, note)
    with open_store() as store:
        made = add_flag(store, station, channel or (), period, severity, signature)
        show_entered(store, station, made, json)


@flag_app.command()
def dismiss(
    station: opt.StationId,
    numbers: Annotated[
        list[int] | None, Argument(metavar="[NUMBER]...", help="Flags, as `flags` numbers them.")
    ] = None,
    channel: _Channels = None,
    check: _Check = None,
    start: opt.Start = None,
    end: opt.End = None,
    note: opt.Note = "",
    by: opt.By = None,
    json: opt.Json = False,
) -> None:
    """Dismiss flags by number, or all that fit the options. They stay dismissed."""
    from service.pipeline.quality.decisions import dismiss_flags
    from service.store.database.connection import open_store
    from wind.errors import InputError

    if bool(numbers) == any((channel, check, start, end)):
        raise typer.BadParameter("Give either numbers, or --channel, --check, --start or --end.")
    with open_store() as store:
        if not numbers:
            found = _selected(store, station, channel, check, None, opt.period_of(start, end))
            numbers = [flag.id for flag in found if flag.id]
        if not numbers:
            raise InputError("No flag fits those options", "`windkeep flags` lists them")
        show_decisions(dismiss_flags(store, station, numbers, opt.signature_of(by, note)), json)


@flag_app.command("import")
def import_(
    station: opt.StationId,
    file: Annotated[Path, Argument(help="A table of sensor, start, stop and reason.")],
    timezone: opt.Timezone = None,
    date_order: opt.DateOrder = None,
    note: opt.Note = "",
    by: opt.By = None,
    json: opt.Json = False,
) -> None:
    """Flag as bad all that a list names: a fault log, or Windographer's flags."""
    from readers.files import load_bytes
    from service.pipeline.quality.decisions import import_flags
    from service.store.database.connection import open_store
    from wind.wording import counted

    options = opt.read_options(timezone, None, None, date_order, None)
    data, signature = load_bytes(file), opt.signature_of(by, note)
    with open_store() as store:
        done = import_flags(store, station, file.name, data, options, signature)
    if json:
        emit_json(done)
    else:
        say(f"Flagged {counted(len(done.added), 'period')}; {done.known:,} were already flagged.")
        say(f"Times with no offset were read as {done.timezone}. --timezone changes that.")


def _selected(
    store: "Store",
    station: str,
    channels: list[str] | None,
    check: str | None,
    severity: str | None,
    period: "Period",
) -> "list[Flag]":
    from service.pipeline.quality.flags import FlagFilter, select_flags

    return select_flags(store, station, FlagFilter(channels or (), check, severity, period))


def _most_serious(found: "list[Flag]") -> "list[Flag]":
    """Take from each check in turn, so that one with many small findings hides no other."""
    by_check: dict[str, list[Flag]] = {}
    for flag in sorted(found, key=lambda f: (not f.repair, f.severity != "bad", f.start - f.end)):
        by_check.setdefault(flag.check, []).append(flag)
    in_turn = chain.from_iterable(zip_longest(*by_check.values()))
    return list(filter(None, in_turn))[:_LINES_SHOWN]


def _show_flags(found: "list[Flag]", everything: bool) -> None:
    shown = found
    if not everything and len(found) > _LINES_SHOWN:
        shown = sorted(_most_serious(found), key=lambda flag: flag.start)
    headings = "number", "channel", "check", "severity", "start (UTC)", "end (UTC)", "by", "note"
    rows = (
        (str(f.id), f.channel, f.check, f.severity, f.start, f.end, f.by, f.note) for f in shown
    )
    show_table(headings, rows)
    if len(shown) < len(found):
        left = Counter(f.check for f in found) - Counter(f.check for f in shown)
        counts = ", ".join(f"{count:,} {check}" for check, count in left.most_common())
        say(f"These are the most serious of each check. --all shows the other flags too: {counts}.")
    for flag in {flag.repair: flag for flag in reversed(found) if flag.repair}.values():
        action = flag.repair and flag.repair.action
        say(f"Flag {flag.id} proposes to {action}: `windkeep repair accept ID {flag.id}`.")

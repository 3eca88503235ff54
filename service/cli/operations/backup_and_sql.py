"""`backup`, `restore` and `sql`."""

from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table, warn
from wind.wording import counted

if TYPE_CHECKING:
    from service.pipeline.operations.backup import Backup
    from service.store.database.connection import Store
    from service.store.database.user_sql import Answer

app = typer.Typer()


@app.command()
def backup(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="The file to write, or a folder for a dated one.")
    ],
    json: opt.Json = False,
) -> None:
    """Write the whole store, as it is at one instant, to a file. A server may keep running."""
    from service.pipeline.operations.backup import back_up
    from service.store.database.connection import open_store

    with open_store() as store:
        made = back_up(store, path)
    if json:
        return emit_json(made)
    return say(f"Wrote {made.file} ({made.bytes / 1e6:,.1f} MB): {_contents(made)}.")


@app.command()
def restore(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A backup.")],
    force: Annotated[bool, typer.Option("--force", help="Replace a store that has data.")] = False,
    json: opt.Json = False,
) -> None:
    """Fill the store from a backup of this or any earlier version."""
    from service.pipeline.operations.backup import restore as restore_backup
    from service.store.database.connection import open_store

    with open_store() as store:
        read = restore_backup(store, path, replace=force)
    if json:
        return emit_json(read)
    for warning in read.warnings:
        warn(warning)
    return say(f"Restored {_contents(read)}, as they were at {read.made_at}.")


@app.command()
def sql(
    query: Annotated[
        str | None, typer.Argument(help="A query that only reads. Without one, psql opens.")
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, of any length.")] = False,
    json: opt.Json = False,
) -> None:
    """Query the views `observations` and `corrected`, or open psql on the store."""
    from service.store.database.connection import open_store
    from service.store.database.user_sql import run_query

    if csv and json:
        raise typer.BadParameter("Give --csv or --json, not both.")
    if query is None and (csv or json):
        raise typer.BadParameter("--csv and --json need a query.")
    with open_store() as store:
        if query is None:
            raise typer.Exit(_open_psql(store))
        with run_query(store, query) as answer:
            (_print_csv if csv else _print_json if json else _print_table)(answer)


def _contents(made: "Backup") -> str:
    return " and ".join(counted(made.rows.get(f"{n}s", 0), n) for n in ("station", "file"))


def _open_psql(store: "Store") -> int:
    import signal
    import subprocess

    from service.store.database.user_sql import psql_command

    words, environment = psql_command(store)
    # Ctrl-C is for psql, where it cancels a query.
    before = signal.signal(signal.SIGINT, lambda _number, _frame: None)
    try:
        return min(abs(subprocess.call(words, env=environment)), 1)
    finally:
        signal.signal(signal.SIGINT, before)


def _print_table(answer: "Answer") -> None:
    show_table(answer.columns, ([_exact(value) for value in row] for row in answer.rows))


def _print_json(answer: "Answer") -> None:
    from wind.errors import InputError

    if len(set(answer.columns)) < len(answer.columns):
        raise InputError("Two columns have the same name", "Tell them apart with AS")
    emit_json([dict(zip(answer.columns, map(_plain, row), strict=True)) for row in answer.rows])


def _print_csv(answer: "Answer") -> None:
    import csv
    import sys

    from service.exports.delimited import inert

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(inert, answer.columns))
    writer.writerows(
        [inert(v) if isinstance(v, str) else _exact(v) for v in row] for row in answer.rows
    )


def _exact(value: Any) -> str | None:
    """Write a value with all its digits: a person who wants fewer can ask SQL to round."""
    return None if value is None else str(value if isinstance(value, Decimal) else _plain(value))


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    if isinstance(value, memoryview):
        return f"\\x{value.hex()}"
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, int | float | dict) else str(value)

"""Commands that work on many stations."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import typer

from service.cli.terminal.console import complain, with_progress
from service.pipeline.parallel import Outcome, Workers, run_in_parallel
from service.store.database.connection import Store

Value = TypeVar("Value")


def each_station(
    store: Store,
    task: Callable[[Store, str], Value],
    stations: Sequence[str],
    workers: Workers,
    doing: str,
) -> list[Outcome[str, Value]]:
    """Run a task for each station under a progress bar. The outcomes keep the stations' order."""
    coming = with_progress(run_in_parallel(store, task, stations, workers), len(stations), doing)
    outcomes = {outcome.item: outcome for outcome in coming}
    return [outcomes[station] for station in stations]


def exit_on_failures(outcomes: Sequence[Outcome[str, Value]]) -> None:
    """Print each failure once, and end with status 1 if there was any."""
    failures = [outcome for outcome in outcomes if outcome.error]
    for outcome in failures:
        complain(f"{outcome.item}: {outcome.error}" if len(outcomes) > 1 else str(outcome.error))
    if failures:
        raise typer.Exit(1)

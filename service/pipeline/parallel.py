"""One task for each station or file: in this process, on all cores, or on a Dask cluster."""

import logging
import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from service.store.database.connection import Store, StoreAddress, store_at
from wind.errors import InputError, UnavailableError, WindkeepError, shortage_in
from windkeep._launch import run_task

Item = TypeVar("Item")
Value = TypeVar("Value")

_CLUSTER_TIMEOUT_S = 10
_log = logging.getLogger(__name__)
_worker_stores: dict[str, Store] = {}


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on the cluster at `scheduler`, else on `count` cores (None: all)."""

    count: int | None = None
    scheduler: str | None = None


@dataclass(frozen=True)
class Outcome(Generic[Item, Value]):
    """What came of one task: its value, or the message that it failed with."""

    item: Item
    value: Value | None = None
    error: str | None = None


def run_in_parallel(
    store: Store, task: Callable[[Store, Item], Value], items: Sequence[Item], workers: Workers
) -> Iterator[Outcome[Item, Value]]:
    """Run `task` for every item, and yield the outcomes as they come.

    One item's failure stops no other. The task must be a module's function, or a partial of one,
    and safe to run twice: a cluster repeats the tasks of a worker that it loses.
    """
    count = min(workers.count or usable_cores(), len(items))
    if workers.scheduler:
        yield from _on_cluster(workers.scheduler, partial(_in_worker, store.address, task), items)
    elif count > 1:
        yield from _on_cores(count, partial(_in_worker, store.address, task), items)
    else:
        yield from (_attempt(store, task, item) for item in items)


def usable_cores() -> int:
    """Return how many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _attempt(
    store: Store, task: Callable[[Store, Item], Value], item: Item
) -> Outcome[Item, Value]:
    try:
        return Outcome(item, task(store, item))
    except WindkeepError as error:
        return Outcome(item, error=str(error))
    except Exception as error:
        if os.environ.get("WINDKEEP_DEBUG"):
            raise
        return Outcome(item, error=unexpected(error))


def unexpected(error: BaseException) -> str:
    """Describe a fault of windkeep's own, or the shortage that is behind it."""
    if shortage := shortage_in(error):
        return str(shortage)
    reason = next(iter(str(error).splitlines()), "")
    return (
        f"windkeep failed unexpectedly ({type(error).__name__}: {reason}). "
        "Please report it; WINDKEEP_DEBUG=1 shows where."
    )


def _in_worker(
    address: StoreAddress, task: Callable[[Store, Item], Value], item: Item
) -> Outcome[Item, Value]:
    key = repr((address.url.render_as_string(hide_password=False), address.settings))
    if key not in _worker_stores:
        _worker_stores.clear()
        _worker_stores[key] = store_at(address)
    return _attempt(_worker_stores[key], task, item)


def _on_cores(
    count: int, work: Callable[[Item], Outcome[Item, Value]], items: Sequence[Item]
) -> Iterator[Outcome[Item, Value]]:
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(count, get_context("spawn"), initializer=_serve_parent)
    lost = []
    try:
        futures = {pool.submit(work, item): item for item in items}
        for future in as_completed(futures):
            item = futures.pop(future)
            try:
                yield future.result()
            except BrokenExecutor:
                lost.append(item)
    finally:
        pool.shutdown(cancel_futures=True)
    # A worker that dies takes the whole pool with it. Halving finds the item to blame.
    if len(items) == 1 and lost:
        yield Outcome(lost[0], error="Its worker process died, perhaps for lack of memory.")
    elif lost:
        for half in filter(None, (lost[: len(lost) // 2], lost[len(lost) // 2 :])):
            yield from _on_cores(min(count, len(half)), work, half)


def _serve_parent() -> None:
    """Leave Ctrl-C to the command, and end when it does, however it ends."""
    import multiprocessing
    import signal
    import threading

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _on_cluster(
    scheduler: str, work: Callable[[Item], Outcome[Item, Value]], items: Sequence[Item]
) -> Iterator[Outcome[Item, Value]]:
    from distributed import Client, KilledWorker, as_completed

    try:
        client = Client(scheduler, timeout=_CLUSTER_TIMEOUT_S, set_as_default=False)
    except ValueError as error:
        remedy = "Write it like tcp://host:8786"
        raise InputError(f"{scheduler!r} is not a scheduler's address: {error}", remedy) from None
    except OSError:
        raise UnavailableError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`."
        ) from None
    with client:
        if not client.nthreads():
            _log.warning("Waiting for a worker to join the cluster at %s.", scheduler)
        task = pickle.dumps(work)
        futures = {
            client.submit(run_task, task, pickle.dumps(item), pure=False): item for item in items
        }
        for future in as_completed(futures, loop=client.loop):
            item = futures.pop(future)
            try:
                yield future.result()
            except KilledWorker:
                yield Outcome(item, error="Every worker that tried it died.")

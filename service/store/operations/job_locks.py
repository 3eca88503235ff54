"""Who may work on the store now. A claim is a lock of a database session, so it ends with its
holder, however that ends."""

import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, event, exc, func, select, text

from service.store.database.connection import Store, StoreAddress
from service.store.operations import jobs
from service.store.operations.jobs import STATION_KINDS, Job

_LANE_LOCKS = 0x6C616E65
_SERVING_LOCK = 0x73657276
# A machine that loses power closes no socket. This frees its claims within about a minute.
_KEEPALIVES = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
)


class SupersededError(Exception):
    """A job has been taken over, or what it began from has changed."""


@dataclass(frozen=True)
class Claim:
    """A job that this process alone may do, and where the store is to be reached for it."""

    job: Job
    address: StoreAddress


@dataclass(frozen=True)
class _Guarded(Store):
    guards: tuple[Callable[[Connection], bool], ...] = ()

    @contextmanager
    def write(self) -> Iterator[Connection]:
        with super().write() as connection:
            if not all(guard(connection) for guard in self.guards):
                raise SupersededError
            yield connection


def guarded(store: Store, guard: Callable[[Connection], bool]) -> Store:
    """Return a store that raises `SupersededError` in place of any write that `guard` denies."""
    parts = dict(vars(store))
    return _Guarded(guards=(*parts.pop("guards", ()), guard), **parts)


@contextmanager
def next_claim(store: Store, folders: Collection[str]) -> Iterator[Claim | None]:
    """Start the most urgent job that nobody is doing, if there is one, and hold it."""
    address = store.address
    with store.read() as connection:
        candidates = jobs.startable(connection, folders)
    if not candidates:
        yield None
        return
    with store.read() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        try:
            job = _claim(connection, candidates)
            yield Claim(job, _as_connected(address, connection)) if job else None
            if job:
                _release(connection, job)
        except BaseException:
            # Ending the session frees its locks, whatever state it is in.
            connection.invalidate()
            raise


def announce_server(store: Store) -> None:
    """Make each of the store's connections show that a server is using the database."""

    @event.listens_for(store.engine, "connect")
    def announce(connection: Any, _record: Any) -> None:
        with connection, connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock_shared(%s)", [_SERVING_LOCK])

    store.engine.dispose()


def keep_servers_out(connection: Connection) -> bool:
    """Keep servers waiting until the transaction ends. Return False if one is running."""
    return bool(connection.scalar(select(func.pg_try_advisory_xact_lock(_SERVING_LOCK))))


def _claim(connection: Connection, candidates: list[Job]) -> Job | None:
    """A job that is `running` in a lane that nobody holds has lost its worker."""
    connection.execute(text(_KEEPALIVES))
    passed: set[int] = set()
    for job in candidates:
        lane = _lane(job)
        if lane in passed:
            continue
        passed.add(lane)
        if connection.scalar(select(func.pg_try_advisory_lock(_LANE_LOCKS, lane))):
            if started := jobs.start(connection, job):
                return started
            _release(connection, job)
    return None


def _release(connection: Connection, job: Job) -> None:
    # It fails only where the session is lost, and the lock with it.
    with suppress(exc.OperationalError):
        connection.execute(select(func.pg_advisory_unlock(_LANE_LOCKS, _lane(job))))


def _lane(job: Job) -> int:
    """Jobs of one lane run one after another: a station's files, its results, the webhook."""
    if job.kind in STATION_KINDS:
        name = f"results {job.station}"
    elif job.kind == "ingest":
        name = f"files {job.station or job.file}"
    else:
        name = f"{job.kind} {job.folder}"
    return zlib.crc32(name.encode()) >> 1


def _as_connected(address: StoreAddress, connection: Connection) -> StoreAddress:
    """The embedded server's socket may have moved since the store was opened, in a restart."""
    driver: Any = connection.connection.driver_connection
    if not str(address.url.query.get("host")).startswith("/"):
        return address
    return replace(address, url=address.url.update_query_dict({"host": driver.info.host}))

"""A person's own SQL: one query, or a session in psql."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import psycopg2
from psycopg2.extensions import make_dsn

from service.store.database.connection import Store
from wind.errors import InputError

_SESSION = {"search_path": "windkeep,public", "timezone": "UTC"}
_ROWS_AT_ONCE = 20_000
_READ_ONLY = "25006"
_VIEWS = (
    "The views are observations (station, channel, time, value, flagged) "
    "and corrected (station, time, speed, direction)"
)


@dataclass(frozen=True)
class Answer:
    """A query's columns, and its rows, which are read while the query is open."""

    columns: list[str]
    rows: Iterator[Sequence[Any]]


@contextmanager
def run_query(store: Store, query: str) -> Iterator[Answer]:
    """Run a query that only reads, with the schema `windkeep` on the search path."""
    with store.read() as connection:
        driver: Any = connection.connection.driver_connection
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")
        for setting in _SESSION.items():
            connection.exec_driver_sql("SELECT set_config(%s, %s, true)", setting)
        # A named cursor holds the rows on the server, but takes only plain queries.
        plain = query.lstrip("( \t\n").lower().startswith(("select", "with", "table", "values"))
        try:
            cursor = driver.cursor("answer" if plain and ";" not in query.rstrip("; \n") else None)
            cursor.execute(query)
            first = cursor.fetchmany(_ROWS_AT_ONCE) if cursor.name or cursor.description else []
            yield Answer([column.name for column in cursor.description or ()], _rows(cursor, first))
        except (psycopg2.Error, ValueError) as error:
            if isinstance(error, psycopg2.OperationalError) and not error.pgcode:
                raise
            raise _refusal(error) from None


def psql_command(store: Store) -> tuple[list[str], dict[str, str]]:
    """Return the words and the environment that open psql. The password is not among the words."""
    from service.store.database.embedded import program

    bundled = program("psql")
    place = store.engine.dialect.create_connect_args(store.engine.url)[1]
    password = place.get("password")
    dsn = make_dsn(**{key: value for key, value in place.items() if key != "password"})
    options = [os.environ.get("PGOPTIONS", ""), *(f"-c {k}={v}" for k, v in _SESSION.items())]
    environment = {**os.environ, "PGOPTIONS": " ".join(options).strip()}
    # The bundled psql matches the embedded server; the system's may know TLS.
    on_socket = str(place.get("host")).startswith("/")
    chosen = str(bundled) if on_socket else shutil.which("psql") or str(bundled)
    return [chosen, "--dbname", dsn], environment | ({"PGPASSWORD": password} if password else {})


def _rows(cursor: Any, batch: list[Any]) -> Iterator[Sequence[Any]]:
    while batch:
        yield from batch
        batch = cursor.fetchmany(_ROWS_AT_ONCE)


def _refusal(error: Any) -> InputError:
    diagnosis = getattr(error, "diag", None)
    cause = f"The query failed: {(diagnosis and diagnosis.message_primary) or error}"
    if getattr(error, "pgcode", None) == _READ_ONLY:
        return InputError(cause, "A query here only reads; `windkeep sql` alone opens psql")
    return InputError(cause, (diagnosis and diagnosis.message_hint) or _VIEWS)

"""The whole schema as PostgreSQL's catalogue lists it, copied out and in again."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import IO, Any

from sqlalchemy import Connection, exc, text

from service.store.database.migrate import migrate, stored_revision
from wind.errors import InputError

_RELATIONS = """
SELECT relname FROM pg_class
WHERE relnamespace = 'windkeep'::regnamespace AND relkind = :kind AND relname <> 'alembic_version'
ORDER BY relname
"""
_COLUMNS = """
SELECT attname FROM pg_attribute
WHERE attrelid = CAST(:name AS regclass) AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
ORDER BY attnum
"""
_PARENTS = """
SELECT relname FROM pg_constraint JOIN pg_class parent ON parent.oid = confrelid
WHERE conrelid = CAST(:name AS regclass) AND contype = 'f' AND confrelid <> conrelid
"""
_COPY_BUFFER_BYTES = 2**20


def table_columns(connection: Connection) -> dict[str, list[str]]:
    """Return every table's columns. A table comes after those that it refers to."""

    def names(query: str, table: str) -> list[str]:
        return list(connection.scalars(text(query), {"name": _qualified(table)}))

    parents = {table: names(_PARENTS, table) for table in _relations(connection, "r")}
    ordered = TopologicalSorter(parents).static_order()
    return {table: names(_COLUMNS, table) for table in ordered if table in parents}


def keep_tables(connection: Connection, tables: Iterable[str]) -> None:
    """Keep the tables from being emptied or altered until the transaction ends. Writes go on."""
    _run(connection, f"LOCK TABLE {_all(tables)} IN ACCESS SHARE MODE")


def sequence_values(connection: Connection) -> dict[str, int]:
    """Return the last number that each sequence has given."""
    query = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = 'windkeep'"
    return {name: last for name, last in connection.execute(text(query)) if last is not None}


def advance_sequences(connection: Connection, values: Mapping[str, int]) -> None:
    """Move sequences on, never back: a version or a number must not come to mean two things."""
    now, known = sequence_values(connection), _relations(connection, "S")
    for name, value in values.items():
        if name in known and value > now.get(name, 0):
            moved = {"name": _qualified(name), "value": value}
            connection.execute(text("SELECT setval(CAST(:name AS regclass), :value)"), moved)


def copy_table_out(
    connection: Connection, table: str, columns: Sequence[str], to: IO[bytes]
) -> int:
    """Write a table in COPY's binary form, which keeps every bit, and count its rows."""
    return _copy(connection, table, columns, "TO STDOUT", to)


def copy_table_in(
    connection: Connection, table: str, columns: Sequence[str], rows: IO[bytes]
) -> int:
    """Add rows in COPY's binary form to a table, and count them."""
    return _copy(connection, table, columns, "FROM STDIN", rows)


def tables_in_use(connection: Connection) -> list[str]:
    """Return the tables that have rows, and hold off all other use of every table."""
    tables = _relations(connection, "r")
    _run(connection, f"LOCK TABLE {_all(tables)}")
    return [t for t in tables if _run(connection, f"SELECT FROM {_qualified(t)} LIMIT 1").rowcount]


def start_afresh(connection: Connection, revision: str) -> None:
    """Leave the schema at `revision` with no rows. At its own revision, grants and views stay."""
    try:
        if stored_revision(connection) != revision:
            for kind, word in (("v", "VIEW"), ("r", "TABLE"), ("S", "SEQUENCE")):
                if names := _relations(connection, kind):
                    _run(connection, f"DROP {word} {_all(names)}")
            _run(connection, "DROP TABLE windkeep.alembic_version")
            migrate(connection, revision)
        _run(connection, f"TRUNCATE {_all(_relations(connection, 'r'))}")
    except (exc.InternalError, exc.NotSupportedError) as error:
        diagnosis: Any = error.orig
        raise InputError(
            f"Something else in the database depends on the store: {diagnosis.diag.message_detail}",
            "Drop that first, or restore into an empty database",
        ) from None


def analyse(connection: Connection) -> None:
    """Tell the query planner what the tables now hold."""
    _run(connection, f"ANALYZE {_all(_relations(connection, 'r'))}")


def _copy(connection: Connection, table: str, columns: Sequence[str], way: str, file: Any) -> int:
    statement = (
        f"COPY {_qualified(table)} ({', '.join(map(_quoted, columns))}) {way} (FORMAT binary)"
    )
    cursor: Any = connection.connection.cursor()
    cursor.copy_expert(statement, file, _COPY_BUFFER_BYTES)
    return int(cursor.rowcount)


def _run(connection: Connection, statement: str) -> Any:
    return connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def _relations(connection: Connection, kind: str) -> list[str]:
    return list(connection.scalars(text(_RELATIONS), {"kind": kind}))


def _all(names: Iterable[str]) -> str:
    return ", ".join(map(_qualified, names))


def _qualified(name: str) -> str:
    return f"windkeep.{_quoted(name)}"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'

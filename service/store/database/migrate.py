"""Brings a database to the schema of this version."""

from pathlib import Path

from sqlalchemy import Connection, text

import migrations
from service.store.database.faults import USE_UTF8
from wind.errors import InputError

_FOLDER = Path(migrations.__file__).parent
_OLDEST_SERVER = 14
# Any number would do: it only has to be the same in every windkeep.
_MIGRATION_LOCK = 0x77696E64


def revisions() -> list[str]:
    """Return the revisions that this version knows, oldest first."""
    return sorted(path.name.partition("_")[0] for path in _FOLDER.glob("versions/[0-9]*.py"))


def stored_revision(connection: Connection) -> str | None:
    """Return the revision that the database is at; None when it holds no store."""
    listed = "SELECT 1 FROM pg_tables WHERE schemaname = 'windkeep' AND tablename = :name"
    if not connection.scalar(text(listed), {"name": "alembic_version"}):
        return None
    revision: str = connection.scalar(text("SELECT version_num FROM windkeep.alembic_version"))
    return revision


def bring_up_to_date(connection: Connection) -> None:
    """Apply the migrations that the database lacks, one process at a time."""
    current = stored_revision(connection)
    if current == revisions()[-1]:
        return
    if current is not None and current not in revisions():
        raise InputError(
            f"The store is at revision {current}, made by a newer windkeep", "Upgrade windkeep"
        )
    # A store that is in another encoding already must still open, so that it can be backed up.
    if current is None and (encoding := connection.scalar(text("SHOW server_encoding"))) != "UTF8":
        raise InputError(
            f"The database's encoding is {encoding}, and windkeep needs UTF8", USE_UTF8
        )
    migrate(connection, "head")


def migrate(connection: Connection, revision: str) -> None:
    """Apply the migrations up to `revision` inside the connection's transaction."""
    from alembic import command
    from alembic.config import Config

    server = (connection.dialect.server_version_info or (0,))[0]
    if int(server) < _OLDEST_SERVER:
        raise InputError(f"PostgreSQL {server} is too old", f"Use {_OLDEST_SERVER} or later")
    connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
    if not connection.scalar(text("SELECT 1 FROM pg_namespace WHERE nspname = 'windkeep'")):
        connection.execute(text("CREATE SCHEMA windkeep"))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, revision)

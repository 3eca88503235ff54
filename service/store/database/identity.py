"""What tells one store from another."""

from sqlalchemy import Connection, text

_IDENTITY = text(
    "SELECT concat_ws('/', system_identifier, current_database(), "
    "pg_relation_filenode('windkeep.stations')) FROM pg_control_system()"
)


def store_identity(connection: Connection) -> str:
    """Return a name that differs in a new or restored store, whose versions count up anew."""
    identity: str = connection.scalar(_IDENTITY)
    return identity

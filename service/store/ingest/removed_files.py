"""The files that people took back, so that a watched folder does not bring them in again."""

from sqlalchemy import Connection, delete, select
from sqlalchemy.dialects.postgresql import insert

from readers.unpack.large_bytes import Bytes
from service.store.database.tables import removed_files
from service.store.ingest.file_bytes import sha256
from service.store.ingest.files import StoredFile


def note_removed(connection: Connection, file: StoredFile) -> None:
    """Remember that a person took a file back."""
    row = {name: getattr(file, name) for name in ("station", "sha256", "name", "size")}
    connection.execute(insert(removed_files).on_conflict_do_nothing(), row)


def removals_of(connection: Connection, station: str, name: str, data: Bytes) -> list[str]:
    """Return the SHA-256 of each removed file that these bytes are, or have grown from."""
    fits = (removed_files.c.size == len(data)) | (removed_files.c.name == name)
    query = select(*removed_files.c["sha256", "size"]).filter_by(station=station).where(fits)
    whole = memoryview(data)
    return [sha for sha, size in connection.execute(query) if sha256(whole[:size]) == sha]


def forget_removals(connection: Connection, station: str, name: str, data: Bytes) -> None:
    """Let a file in again, because a person has ingested it."""
    known = removed_files.c.sha256.in_(removals_of(connection, station, name, data))
    connection.execute(delete(removed_files).filter_by(station=station).where(known))

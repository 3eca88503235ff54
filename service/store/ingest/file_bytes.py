"""The bytes of ingested files. A file that grows is kept as parts, each holding what was added."""

import hashlib
from collections.abc import Collection

import zstandard
from sqlalchemy import Connection, delete, exists, func, insert, select

from service.store.database import binary_copy as binary_copy
from service.store.database.tables import contents, file_parts

# Far below PostgreSQL's limit of 1 GB for one value.
_CHUNK_BYTES = 32 * 2**20
_CONTENTS_LOCK = 0x6B657074


def sha256(data: bytes | memoryview) -> str:
    """Return the SHA-256 of some bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def keep_part(connection: Connection, file: int, data: bytes, whole: str, known: int = 0) -> None:
    """Keep a file's bytes beyond the first `known`. `whole` is the SHA-256 of all of them."""
    added = memoryview(data)[known:]
    content = sha256(added) if known else whole
    # Stations share contents: one keeps each, and none is dropped meanwhile.
    connection.execute(select(func.pg_advisory_xact_lock_shared(_CONTENTS_LOCK)))
    connection.execute(select(func.pg_advisory_xact_lock(int(content[:15], 16))))
    if not connection.scalar(select(exists().where(contents.c.sha256 == content))):
        chunks = (added[at : at + _CHUNK_BYTES] for at in range(0, len(added), _CHUNK_BYTES))
        rows = (
            (content.encode(), binary_copy.int4(number), zstandard.compress(chunk))
            for number, chunk in enumerate(chunks)
        )
        binary_copy.copy_in(connection, contents, ("sha256", "number", "zstd"), rows)
    part = {"file": file, "size_so_far": len(data), "sha256_so_far": whole, "content": content}
    connection.execute(insert(file_parts), part)


def kept_bytes(connection: Connection, file: int) -> bytes:
    """Return a file exactly as it was ingested."""
    query = (
        select(contents.c.zstd)
        .join(file_parts, file_parts.c.content == contents.c.sha256)
        .where(file_parts.c.file == file)
        .order_by(file_parts.c.size_so_far, contents.c.number)
    )
    return b"".join(zstandard.decompress(row[0]) for row in binary_copy.copy_out(connection, query))


def contents_of(connection: Connection, file: int) -> set[str]:
    """Return the contents that a file is made of."""
    return set(connection.scalars(select(file_parts.c.content).where(file_parts.c.file == file)))


def drop_unused(connection: Connection, candidates: Collection[str]) -> None:
    """Delete those of some contents that no file is made of any more."""
    unused = ~exists().where(file_parts.c.content == contents.c.sha256)
    connection.execute(select(func.pg_advisory_xact_lock(_CONTENTS_LOCK)))
    connection.execute(delete(contents).where(contents.c.sha256.in_(candidates), unused))

"""The bytes of ingested files, each kept once.

A file that grows is kept as parts, each holding what was added. A file that repeats a long run of
an earlier one, as a rolling window does, refers to that run and holds the rest.
"""

import hashlib
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray
from sqlalchemy import Connection, delete, exists, func, insert, select, update

from readers.unpack.large_bytes import Bytes, release
from service.store.database import binary_copy as binary_copy
from service.store.database.tables import contents, file_parts

# A chunk is copied several times on its way to PostgreSQL.
_CHUNK_BYTES = 8 * 2**20
# A content is rebuilt through its whole chain of bases, so these bound the work of reading one.
_MOST_BASES, _MOST_REBUILT_BYTES = 500, 2**29
_PROBE_BYTES = 512
_CONTENTS_LOCK = 0x6B657074


def sha256(data: Bytes | memoryview) -> str:
    """Return the SHA-256 of some bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def keep_part(
    connection: Connection,
    file: int,
    data: Bytes,
    whole: str,
    known: int = 0,
    similar_file: int | None = None,
) -> None:
    """Keep a file's bytes beyond the first `known`. `whole` is the SHA-256 of all of them."""
    added = memoryview(data)[known:]
    content = sha256(added) if known else whole
    # Stations share contents: one keeps each, and none is dropped meanwhile.
    connection.execute(select(func.pg_advisory_xact_lock_shared(_CONTENTS_LOCK)))
    connection.execute(select(func.pg_advisory_xact_lock(int(content[:15], 16))))
    if not connection.scalar(select(exists().where(contents.c.sha256 == content))):
        run = _repeated_run(connection, data, similar_file) if similar_file and not known else {}
        if run:
            added = memoryview(data[: run["base_at"]] + data[run["base_at"] + run["base_size"] :])
        rows = (
            (content.encode(), binary_copy.int4(number), chunk)
            for number, chunk in enumerate(_compressed(added, data))
        )
        binary_copy.copy_in(connection, contents, ("sha256", "number", "zstd"), rows)
        if run:
            connection.execute(update(contents).filter_by(sha256=content), run)
    part = {"file": file, "size_so_far": len(data), "sha256_so_far": whole, "content": content}
    connection.execute(insert(file_parts), part)


def kept_bytes(connection: Connection, file: int) -> bytes:
    """Return a file exactly as it was ingested."""
    return b"".join(_content(connection, part) for part in contents_of(connection, file))


def contents_of(connection: Connection, file: int) -> list[str]:
    """Return the contents that a file is made of, in order."""
    query = select(file_parts.c.content).filter_by(file=file).order_by("size_so_far")
    return list(connection.scalars(query))


def drop_unused(connection: Connection, candidates: Collection[str]) -> None:
    """Delete those of some contents that nothing is made of any more, and then their bases."""
    others = contents.alias()
    in_file = exists().where(file_parts.c.content == contents.c.sha256)
    unused = ~in_file & ~exists().where(others.c.base == contents.c.sha256)
    connection.execute(select(func.pg_advisory_xact_lock(_CONTENTS_LOCK)))
    while candidates:
        dropping = delete(contents).where(contents.c.sha256.in_(candidates), unused)
        candidates = set(filter(None, connection.scalars(dropping.returning(contents.c.base))))


def _compressed(part: memoryview, whole: Bytes) -> Iterator[bytes]:
    for at in range(0, len(part) or 1, _CHUNK_BYTES):
        release(whole)
        yield zstandard.compress(part[at : at + _CHUNK_BYTES])


def _content(connection: Connection, content: str) -> bytes:
    first = contents.c.number == 0
    links = select(*contents.c["sha256", "base", "base_from", "base_size", "base_at"]).where(first)
    chain = links.where(contents.c.sha256 == content).cte(recursive=True)
    chain = chain.union_all(links.join(chain, chain.c.base == contents.c.sha256))
    runs = {row.sha256: row for row in connection.execute(select(chain))}
    own: dict[str, list[bytes]] = {name: [] for name in runs}
    chunks = select(*contents.c["sha256", "zstd"]).where(contents.c.sha256.in_(list(runs)))
    for name, packed in binary_copy.copy_out(connection, chunks.order_by(contents.c.number)):
        own[bytes(name).decode()].append(zstandard.decompress(packed))
    order = [runs[content]]
    while order[-1].base:
        order.append(runs[order[-1].base])
    data = b"".join(own[order.pop().sha256])
    for name, _, start, size, at in reversed(order):
        rest = b"".join(own[name])
        data = b"".join([rest[:at], memoryview(data)[start : start + size], rest[at:]])
    return data


def _repeated_run(connection: Connection, data: Bytes, file: int) -> dict[str, Any]:
    """Find a run of another file's first part that makes up much of `data`; else nothing."""
    base = contents_of(connection, file)[0]
    depth = 1 + (connection.scalar(select(contents.c.depth).filter_by(sha256=base)) or 0)
    if depth > _MOST_BASES or depth * len(data) > _MOST_REBUILT_BYTES:
        return {}
    earlier, at = _content(connection, base), len(data) // 4
    found = earlier.find(data[at : at + _PROBE_BYTES])
    if found < 0:
        return {}
    new, old = np.frombuffer(data, np.uint8), np.frombuffer(earlier, np.uint8)
    back, on = _alike(new[:at][::-1], old[:found][::-1]), _alike(new[at:], old[found:])
    run = {"base_from": found - back, "base_size": back + on, "base_at": at - back}
    return {"base": base, "depth": depth, **run} if 4 * (back + on) > len(data) else {}


def _alike(a: NDArray[np.uint8], b: NDArray[np.uint8]) -> int:
    """Count the bytes that two arrays begin with alike."""
    size = min(len(a), len(b))
    return int(np.append(a[:size] != b[:size], True).argmax())

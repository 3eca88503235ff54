"""Rows in and out through PostgreSQL's binary COPY, which moves arrays without parsing them."""

import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Select, Table

Field = bytes | None

_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_TRAILER = b"\xff\xff"
_ARRAY_HEADER = struct.Struct(">5i")
_ELEMENT_OIDS = {">f8": 701, ">i4": 23}
_EPOCH_2000_S = 946_684_800


def int4(value: int) -> bytes:
    return struct.pack(">i", value)


def int8(value: int) -> bytes:
    return struct.pack(">q", value)


def timestamptz(seconds: int) -> bytes:
    return int8((int(seconds) - _EPOCH_2000_S) * 1_000_000)


def array(values: NDArray[Any], element: str) -> bytes:
    """Encode a one-dimensional array of `>f8` or `>i4`."""
    cells = np.empty(len(values), dtype=_cell(element))
    cells["size"], cells["value"] = np.dtype(element).itemsize, values
    return _ARRAY_HEADER.pack(1, 0, _ELEMENT_OIDS[element], len(values), 1) + cells.tobytes()


def read_int(field: memoryview) -> int:
    return int.from_bytes(field, signed=True)


def read_seconds(field: memoryview) -> int:
    return read_int(field) // 1_000_000 + _EPOCH_2000_S


def read_array(field: memoryview, element: str) -> NDArray[Any]:
    return np.frombuffer(field, _cell(element), offset=_ARRAY_HEADER.size)["value"]


def copy_in(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Field]]
) -> None:
    """Insert rows whose fields are already encoded."""
    names = ", ".join(table.c[column].name for column in columns)
    statement = f"COPY {table.fullname} ({names}) FROM STDIN (FORMAT binary)"
    _cursor(connection).copy_expert(statement, _Feed(rows))


def copy_out(connection: Connection, query: Select[*tuple[Any, ...]]) -> Iterator[list[memoryview]]:
    """Yield the rows of a query, with their fields still encoded. A NULL is empty."""
    compiled = query.compile(connection, compile_kwargs={"render_postcompile": True})
    cursor = _cursor(connection)
    statement = cursor.mogrify(str(compiled), compiled.params)
    received = io.BytesIO()
    cursor.copy_expert(b"COPY (" + statement + b") TO STDOUT (FORMAT binary)", received)
    data, at = received.getbuffer(), len(_HEADER)
    while (count := read_int(data[at : at + 2])) >= 0:
        at += 2
        row = []
        for _ in range(count):
            size = max(read_int(data[at : at + 4]), 0)
            row.append(data[at + 4 : at + 4 + size])
            at += 4 + size
        yield row


class _Feed:
    """Hands COPY one row at a time, so that a large file is never encoded whole."""

    def __init__(self, rows: Iterable[Sequence[Field]]) -> None:
        self._pieces = self._encode(rows)

    def read(self, _size: int) -> bytes:
        return next(self._pieces, b"")

    @staticmethod
    def _encode(rows: Iterable[Sequence[Field]]) -> Iterator[bytes]:
        yield _HEADER
        for row in rows:
            fields = (int4(-1) if f is None else int4(len(f)) + f for f in row)
            yield b"".join([struct.pack(">h", len(row)), *fields])
        yield _TRAILER


def _cell(element: str) -> np.dtype[Any]:
    return np.dtype([("size", ">i4"), ("value", element)])


def _cursor(connection: Connection) -> Any:
    return connection.connection.cursor()

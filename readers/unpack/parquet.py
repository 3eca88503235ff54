"""A Parquet table as lines of cells that are joined by tabs."""

import io

import pyarrow as pa
import pyarrow.compute as pc

from readers import limits
from readers.unpack.workbooks import cell_text
from wind.errors import InputError


def parquet_text(data: bytes) -> bytes:
    """Return the names and the rows. Nested columns are left out."""
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.check(
            file.metadata.num_rows * file.metadata.num_columns, limits.WORKBOOK_CELLS, "cells"
        )
        table = file.read(use_threads=False)
        pairs = zip(table.column_names, table.columns, strict=True)
        return tabbed({name: cells for name, cells in pairs if not pa.types.is_nested(cells.type)})
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"The Parquet file is damaged ({error})", "Copy it again") from None


def tabbed(columns: dict[str, pa.Array], below: list[str] | None = None) -> bytes:
    """Write typed columns as text under their names, and under a row of units if there is one."""
    cells = [
        pc.replace_substring_regex(_as_text(own), r'[\t\r\n"]', " ") for own in columns.values()
    ]
    rows = pc.binary_join_element_wise(*cells, "\t").to_pylist() if cells else []
    header = ("\t".join(map(cell_text, row)) for row in (list(columns), below) if row)
    return "\n".join((*header, *rows, "")).encode(errors="replace")


def _as_text(cells: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(cells.type):
        whole = pc.round_temporal(cells.cast(pa.timestamp(cells.type.unit)), unit="second")
        cells = whole.cast(pa.timestamp("s", "UTC" if cells.type.tz else None))
    return pc.cast(cells, pa.string()).fill_null("")

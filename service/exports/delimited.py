"""CSV in which users' text stays text, also in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from service.documents import plain
from wind.times import epoch_seconds

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_AT_ONCE = 50_000
# Far below any instrument's resolution; it only hides the last bits of a unit conversion.
_DECIMALS = 10


def inert(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def table_csv(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Write a small table. Times become ISO 8601, and what is missing stays empty."""
    text = io.StringIO()
    lines = ([inert(plain(value)) for value in line] for line in (headings, *rows))
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def frame_csv(frame: pd.DataFrame) -> Iterator[bytes]:
    """Write a series piece by piece, with `time` as its first column."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    yield table_csv(["time", *frame], []).encode()
    options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        rows = frame.iloc[first : first + _ROWS_AT_ONCE].round(_DECIMALS)
        columns = [pa.array(rows[name], from_pandas=True) for name in rows]
        piece = pa.table(
            [_iso_times(rows.index), *columns], list(map(str, range(len(columns) + 1)))
        )
        sink = pa.BufferOutputStream()
        arrow_csv.write_csv(piece, sink, options)
        yield sink.getvalue().to_pybytes()


def _iso_times(index: pd.DatetimeIndex) -> Any:
    import pyarrow as pa

    seconds = epoch_seconds(index).astype("datetime64[s]")
    return pa.array(np.strings.add(seconds.astype("S19"), b"Z")).cast(pa.string())

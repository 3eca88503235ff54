"""A table's cells, gathered batch by batch. As text, a long table would fill the memory twice."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from readers.columns.numerals import plain_numbers


class ColumnStore:
    """Keeps the columns in `numeric` as floats, with room for `rows`, and the others as text.

    `spoilt` are those of `numeric` in which something else turned up: they must be read again.
    """

    def __init__(self, width: int, numeric: set[int], rows: int) -> None:
        self._floats = {at: np.empty(rows) for at in numeric}
        self._texts: list[list[pa.Array]] = [[] for _ in range(width)]
        self._has_commas: dict[int, bool] = {}
        self._count = 0
        self.spoilt: set[int] = set()

    def add(self, columns: list[pa.Array]) -> None:
        """Add rows."""
        rows = slice(self._count, self._count + len(columns[0]))
        self._count = rows.stop
        for at, cells in enumerate(columns):
            if at not in self._floats:
                self._texts[at].append(cells)
            elif (values := self._numbers(at, cells)) is None:
                self.spoilt.add(at)
            else:
                self._floats[at][rows] = values

    def columns(self) -> list[pa.Array]:
        """Return each column's cells, and let go of the batches."""
        columns = [
            pa.array(self._floats[at][: self._count])
            if at in self._floats
            else pa.concat_arrays(texts)
            for at, texts in enumerate(self._texts)
        ]
        self._texts.clear()
        pa.default_memory_pool().release_unused()
        return columns

    def _numbers(self, at: int, cells: pa.Array) -> np.ndarray | None:
        if not self._has_commas.get(at) and (values := plain_numbers(cells)) is not None:
            if at not in self._has_commas and (values > np.floor(values)).any():
                self._has_commas[at] = False
            return values
        cells = pc.ascii_trim(cells, " \t")
        # Commas mark decimals only in a column that has no points.
        point, comma = (pc.any(pc.match_substring(cells, mark)).as_py() for mark in ".,")
        if (point or comma) and (point == comma or self._has_commas.setdefault(at, comma) != comma):
            return None
        return plain_numbers(pc.replace_substring(cells, ",", "."))

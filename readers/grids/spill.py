"""Turns values that arrive time by time into one series for each place, by way of the disk."""

from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np

from wind.errors import UnavailableError, shortage_in
from wind.fields import Singles

_VALUE_BYTES = 4


class Spill:
    """A table in a file under `folder`, written in blocks of rows and read one column at a time."""

    def __init__(self, folder: Path) -> None:
        with NamedTemporaryFile(dir=folder, delete=False) as created:
            self._path = Path(created.name)
        self._blocks: list[tuple[int, int]] = []

    def append(self, block: Singles) -> None:
        """Add rows."""
        try:
            with self._path.open("ab") as stream:
                self._blocks.append((stream.tell(), len(block)))
                stream.write(np.ascontiguousarray(block.T, dtype=np.float32).data)
        except OSError as error:
            what = f"A temporary file cannot be written under TMPDIR, {self._path.parents[1]}"
            raise shortage_in(error, what) or UnavailableError(
                f"{what}: {error.strerror}."
            ) from None

    def column(self, index: int) -> Singles:
        """Return one column through all the rows."""
        pieces = []
        with self._path.open("rb") as stream:
            for offset, rows in self._blocks:
                stream.seek(offset + index * rows * _VALUE_BYTES)
                pieces.append(stream.read(rows * _VALUE_BYTES))
        return np.frombuffer(b"".join(pieces), np.float32)

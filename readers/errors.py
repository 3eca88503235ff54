"""Refusals that the readers themselves act on, and the naming of the file at fault."""

from collections.abc import Iterator
from contextlib import contextmanager

from wind.errors import InputError


class NoTableError(InputError):
    """There are no records here. Beside others in an archive or workbook, that is no fault."""


class DateOrderError(InputError):
    """The dates could be day first or month first. Another table of the file may settle it."""


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """Name `file` in any input error that names none yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise

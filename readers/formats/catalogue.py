"""The formats, and how each is known. Whatever is none of them is read as a plain table."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

from readers.errors import NoTableError, blaming
from readers.formats import campbell
from readers.tables.layout import find_tables
from readers.tables.legend import with_legend
from readers.tables.preamble import facts_in
from readers.tables.table import Facts, Table
from readers.text import Text
from wind.errors import InputError

_LINES_OF_NOTES = 100


@dataclass(frozen=True)
class Format:
    """A format is known by a `sign` in its first lines.

    `find` cuts its text into tables, and `amend` adds what the format knows to each.
    """

    name: str
    sign: str
    amend: Callable[[Table], Table] = with_legend
    find: Callable[[Text, Facts], list[Table]] = find_tables


FORMATS = (Format("Campbell TOA5", r"^\W*TOA5\b", campbell.toa5),)
_PLAIN = Format("table", "")


def tables_of(texts: list[Text], passed_over: list[InputError]) -> list[Table]:
    """Return the tables of a file's text, or of its sheets. Sheets with none are passed over."""
    tables: list[Table] = []
    facts, known = Facts(), _PLAIN
    for text in texts:
        own = next(
            (f for f in FORMATS if re.search(f.sign, text.head, re.MULTILINE | re.IGNORECASE)), None
        )
        try:
            with blaming(text.label):
                found = (own or _PLAIN).find(text, facts)
        except NoTableError as error:
            # A cover sheet may say whose the records are.
            facts = facts_in([line for _, line in islice(text.filled(0), _LINES_OF_NOTES)], facts)
            passed_over += [error] if text.head or len(texts) == 1 else []
            continue
        if tables and not any(column.name for column in found[0].columns) and not own:
            found[0] = replace(found[0], continues=True)
        else:
            known = own or _PLAIN
        with blaming(text.label):
            tables += [known.amend(table).with_facts(format=known.name) for table in found]
    if not tables and not passed_over:
        raise NoTableError("The workbook is empty", "Check that it was saved whole")
    return tables

"""New Zealand's climate database, NIWA CliFlo."""

import re
from dataclasses import replace

from readers.tables.table import FileFacts, Table
from readers.tables.table_body import find_tables
from readers.unpack.text import Text

SIGNATURE = r"Date\((NZST|local)\)|^\W*Name\W+Agent Number"


def find_cliflo(text: Text, facts: FileFacts) -> list[Table]:
    """A station's name may hold a comma, and has no quotes around it."""
    name_with_comma = (
        rb"(?m)^([^,\n\"]+), ?([^,\n]*[A-Za-z][^,\n]*),(?=\d{8}:\d{4},|\d+,\w+,-\d+\.)"
    )
    return find_tables(replace(text, data=re.sub(name_with_comma, rb"\1 \2,", text.data)), facts)


def cliflo(table: Table) -> Table:
    """The footer holds the user's login, and is never shown."""
    local = any("local" in column.name.lower() for column in table.columns[:3])
    return replace(table, after=()).usually(
        timezone="Pacific/Auckland" if local else "+12:00", date_order="dmy"
    )

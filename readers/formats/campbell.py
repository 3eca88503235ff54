"""Campbell Scientific's TOA5: a line about the logger, then names, units and processing."""

import re

from readers.tables.cells import SEPARATORS, split_line
from readers.tables.table import Table


def toa5(table: Table) -> Table:
    """Add the station's name and the stamping.

    The logger stamps a record when it stores it, at the end of the interval. It always names that
    column `TIMESTAMP`, so another name shows that some other program has written the file.
    """
    first = next((line for line in table.above if re.match(r"(?i)\W*TOA5\b", line)), None)
    if first:
        cells = max((split_line(first, separator) for separator in SEPARATORS), key=len)
        table = table.at_station(id=cells[1] if len(cells) > 1 else "")
    if any(column.name == "TIMESTAMP" for column in table.columns):
        return table.usually(stamp="end")
    return table.noting(
        "A Campbell logger stamps the end of each step, but this file was rewritten by another "
        "program (it has no column TIMESTAMP), which may have moved the stamps."
    )

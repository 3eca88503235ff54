"""Open-Meteo's CSV: a row for each location, and under those the records of all."""

from dataclasses import replace

import numpy as np

from readers.station_columns import id_from_name
from readers.tables.preamble import facts_in
from readers.tables.table import FileFacts, Table, distinct
from readers.tables.table_body import find_tables
from readers.unpack.text import Text


def find_locations(text: Text, facts: FileFacts) -> list[Table]:
    """Give each location its own position and clock."""
    lines = text.head.splitlines()
    top = next((at for at, line in enumerate(lines) if at and "location_id" in line), None)
    if top is None or "location_id" not in lines[0]:
        return find_tables(text, facts)
    first = next(index for index, line in text.filled(0) if line == lines[top])
    body = replace(text, data=b"\n" * first + text.data[text.starts[first] :])
    places = {line.partition(",")[0]: facts_in([lines[0], line], facts) for line in lines[1:top]}
    tables = []
    for table in find_tables(body, facts):
        key = table.columns[0]
        numbers, which = distinct(key.text)
        for at, number in enumerate(numbers):
            own = replace(table, columns=table.columns[1:], facts=places.get(number, facts))
            own = own.at_station(id=f"{id_from_name(text.name)}-{number}")
            tables.append(
                replace(own, broken=() if at else own.broken).rows(np.flatnonzero(which == at))
            )
    return tables

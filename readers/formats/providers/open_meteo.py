"""Open-Meteo's CSV: a row for each location, and under those the records of all."""

from dataclasses import replace
from itertools import islice

import numpy as np

from readers import limits
from readers.columns.words import words
from readers.station_columns import id_from_name
from readers.tables.cells import SEPARATORS, split_line
from readers.tables.preamble import facts_in
from readers.tables.table import FileFacts, Table, distinct
from readers.tables.table_body import find_tables
from readers.unpack.text import Text
from readers.wording import quoted
from wind.errors import InputError


def find_locations(text: Text, facts: FileFacts) -> list[Table]:
    """Give each location its own position and clock."""
    head = list(islice(text.filled(0), limits.STATIONS))
    keyed = [at for at, (_, line) in enumerate(head) if "location id" in words(line[:500])]
    if len(keyed) < 2:
        return find_tables(text, facts)
    (_, keys), first = head[keyed[0]], head[keyed[-1]][0]
    separator = max(SEPARATORS, key=keys.count)
    place = [words(key) for key in split_line(keys, separator)]
    places = {
        dict(zip(place, split_line(line, separator), strict=False)).get("location id"): line
        for _, line in head[keyed[0] + 1 : keyed[-1]]
    }
    body = replace(text, data=b"\n" * first + text.data[text.starts[first] :])
    tables = []
    for table in find_tables(body, facts):
        key = next((c for c in table.columns if words(c.name) == "location id"), table.columns[0])
        numbers, which = distinct(key.text)
        for at, number in enumerate(numbers):
            own = facts_in([keys, places.get(number, "")], facts)
            if own.stated.timezone is None:
                cause = f"The clock of location {quoted(number)} is not given above the records"
                raise InputError(cause, "Download the file again, and do not edit it")
            columns = tuple(column for column in table.columns if column is not key)
            part = replace(table, columns=columns, facts=own, broken=() if at else table.broken)
            part = part.at_station(id=f"{id_from_name(text.name)}-{number}")
            tables.append(part.rows(np.flatnonzero(which == at)))
    return tables

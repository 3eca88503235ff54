"""The Oklahoma Mesonet's files, whose times are minutes after a moment in the second line."""

import re
from dataclasses import replace

import numpy as np

from readers.columns.numerals import numerals
from readers.errors import NoTableError
from readers.formats.column_specs import Spec, specified
from readers.tables.table import Column, FileFacts, Table, text_cells
from readers.tables.taught import cut_table
from readers.unpack.text import Text

HEAD = r"^ *\d+ (\d{4}) (\d\d) (\d\d) (\d\d) (\d\d) \d\d *\n *STID +STNM +TIME\b"

_MISSING = (-994.0, -995.0, -996.0, -997.0, -998.0, -999.0)
_COLUMNS = {
    "WSPD": Spec("speed", "m/s", height_m=10, missing=_MISSING),
    "WSSD": Spec("speed", "m/s", "sd", "WSPD", missing=_MISSING),
    "WMAX": Spec("speed", "m/s", "max", "WSPD", missing=_MISSING),
    "WS2M": Spec("speed", "m/s", height_m=2, missing=_MISSING),
    "WDIR": Spec("direction", "°", height_m=10, missing=_MISSING),
    "TAIR": Spec("temperature", "°C", missing=_MISSING),
    "RELH": Spec("humidity", "%", missing=_MISSING),
    "PRES": Spec("pressure", "hPa", missing=_MISSING),
}


def find_mesonet(text: Text, facts: FileFacts) -> list[Table]:
    """The clock is UTC."""
    base = re.search(HEAD, text.head, re.MULTILINE | re.IGNORECASE)
    header = next(at for at, line in text.filled(0) if "STID" in line.upper())
    table = cut_table(text, facts, header, header + 1)
    try:
        assert base
        start = np.datetime64("{}-{}-{}T{}:{}".format(*base.groups()))
    except ValueError:
        raise NoTableError("The date above the names is no date", "Check that line") from None
    minutes = numerals(table.columns[2].cells).values
    times = start + np.where(np.abs(minutes) < 1e7, minutes, np.nan).astype("timedelta64[m]")
    columns = (
        table.columns[0],
        Column("time", text_cells(times.astype(str).tolist())),
        *table.columns[3:],
    )
    table = specified(replace(table, columns=columns), _COLUMNS, rest=None)
    return [table.stating(timezone="UTC").usually(stamp="end")]

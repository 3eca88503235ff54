"""Numbers and times as people read them, alike in the terminal and on pages."""

import re
from datetime import UTC, datetime
from numbers import Integral, Real
from typing import Any

MISSING = "–"

_NUMBER = re.compile(r"[-+−]?[\d,]*\.?\d+ ?(%|°)?|–|")


def cell(value: Any) -> str:
    """Write a table's cell: counts with separators, two decimals, times to the minute in UTC."""
    if value is None or value != value:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        return f"{float(value):z,.2f}"
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC) if value.tzinfo else value:%Y-%m-%d %H:%M}"
    return str(value)


def is_number(text: str) -> bool:
    """Return whether a cell belongs in a column of numbers, which is set to the right."""
    return bool(_NUMBER.fullmatch(text))

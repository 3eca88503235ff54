"""What a person says of a column: `--column NAME=KIND[@HEIGHT]`."""

import re
from dataclasses import dataclass, replace

from readers.columns.names import meaning_of
from readers.tables.table import Column
from wind.channels import KINDS, Kind
from wind.errors import InputError

ROLES = ("station", "ignore")
# `*=station` says that each column is the speed of a station.
EVERY_COLUMN = "*"
_HIGHEST_M = 20_000


@dataclass(frozen=True)
class Choice:
    """A column's `role`: a kind, or one of `ROLES`."""

    name: str
    role: str
    height_m: float | None = None

    @property
    def kind(self) -> Kind | None:
        """The role, if it is a kind."""
        return next((kind for kind in KINDS if kind == self.role), None)

    def names(self, column: Column) -> bool:
        """Tell whether this is about a column, named with or without its unit, or as `column3`."""
        known_as = (column.title, meaning_of(column.name).bare, f"column{column.number}")
        return self.name.casefold() in (name.casefold() for name in known_as)


def parse_choice(text: str) -> Choice:
    """Read `NAME=KIND[@HEIGHT]`."""
    found = re.fullmatch(r"(.+)=\s*(\w+)\s*(?:@\s*(\d+(?:\.\d+)?) ?m?)?", text.strip())
    if not found or found[2].lower() not in (*KINDS, *ROLES) or float(found[3] or 0) > _HIGHEST_M:
        raise InputError(
            f"--column {text!r} is not NAME=KIND or NAME=KIND@HEIGHT",
            f"The height is in metres, and the kinds are {', '.join((*KINDS, *ROLES))}",
            field="column",
        )
    return Choice(found[1].strip(), found[2].lower(), float(found[3]) if found[3] else None)


def chosen(column: Column, choices: list[Choice]) -> Column | None:
    """Return a column as the last choice about it has it; None if it is to be ignored."""
    choice = next((choice for choice in reversed(choices) if choice.names(column)), None)
    if choice is None:
        return column
    if choice.kind is None:
        return None
    height_m = column.height_m if choice.height_m is None else choice.height_m
    return replace(column, kind=choice.kind, height_m=height_m)

"""What a person says of a column: `--column NAME=KIND[:STATISTIC][@HEIGHT][,UNIT]`."""

import re
from dataclasses import dataclass, replace

from readers.columns.names import meaning_of
from readers.columns.units import BEAUFORT, unit_of
from readers.options import OptionSources
from readers.tables.table import Column
from wind.channels import KINDS, STATISTICS, Kind, Statistic
from wind.errors import InputError

ROLES = ("station", "ignore")
# `*=station` says that each column is the speed of a station.
EVERY_COLUMN = "*"
_HIGHEST_M = 20_000
_FORM = re.compile(
    r"(?P<name>.+)=\s*(?P<role>\w+)\s*(?::(?P<statistic>\w+))?"
    r"\s*(?:@\s*(?P<height>\d+(?:\.\d+)?) ?m?)?\s*(?:,(?P<unit>[^=]+))?"
)


@dataclass(frozen=True)
class Choice:
    """A column's `role`: a kind, or one of `ROLES`. What is None is left to the file."""

    name: str
    role: str
    height_m: float | None = None
    statistic: Statistic | None = None
    unit: str | None = None

    def __str__(self) -> str:
        height = None if self.height_m is None else f"{self.height_m:g}"
        more = ((":", self.statistic), ("@", height), (",", self.unit))
        return f"{self.name}={self.role}" + "".join(mark + text for mark, text in more if text)

    @property
    def kind(self) -> Kind | None:
        """The role, if it is a kind."""
        return next((kind for kind in KINDS if kind == self.role), None)

    def names(self, column: Column) -> bool:
        """Tell whether this is about a column, named with or without its unit, or as `column3`."""
        known_as = (column.title, meaning_of(column.name).bare, f"column{column.number}")
        return self.name.casefold() in (name.casefold() for name in known_as)


def parse_choice(text: str) -> Choice:
    """Read `NAME=KIND[:STATISTIC][@HEIGHT][,UNIT]`, with the height in metres."""
    found = _FORM.fullmatch(text.strip())
    role = found["role"].lower() if found else ""
    statistic = found and next((s for s in STATISTICS if s == found["statistic"]), None)
    sound = found and found["statistic"] == statistic and float(found["height"] or 0) <= _HIGHEST_M
    if not found or not sound or role not in (*KINDS, *ROLES):
        raise InputError(
            f"--column {text!r} is not NAME=KIND[:STATISTIC][@HEIGHT][,UNIT]",
            f"The kinds are {', '.join((*KINDS, *ROLES))}; the statistics are "
            f"{', '.join(STATISTICS)}; the height is in metres",
            field="column",
        )
    spelt = (found["unit"] or "").strip() or None
    if spelt and role in KINDS and role != "other" and not is_unit_of(role, spelt):
        remedy = "Give a unit such as m/s, knots, 0.1 m/s, deg, 10s deg, degF, kPa or %"
        raise InputError(f"{spelt!r} is not a unit of {role}", remedy, field="column")
    height_m = float(found["height"]) if found["height"] else None
    return Choice(found["name"].strip(), role, height_m, statistic or None, spelt)


def is_unit_of(kind: str, text: str) -> bool:
    """Tell whether a text spells a unit that values of a kind can be converted from."""
    unit = unit_of(text)
    return unit is not None and unit.kind == kind and unit != BEAUFORT


def chosen_columns(
    columns: tuple[Column, ...], sources: OptionSources, warnings: list[str]
) -> list[Column]:
    """Return the columns as the last choice about each has it, less those to be ignored."""
    typed = [parse_choice(text) for text in sources.typed.columns]
    choices = [*map(parse_choice, sources.remembered.columns), *typed]
    kept = []
    for column in columns:
        choice = next((choice for choice in reversed(choices) if choice.names(column)), None)
        if choice is None:
            kept.append(column)
        elif choice.kind:
            unit = _unit(column, choice, choice in typed, sources, warnings)
            height_m = column.height_m if choice.height_m is None else choice.height_m
            column = replace(column, kind=choice.kind, height_m=height_m, chosen_unit=unit)
            kept.append(replace(column, statistic=choice.statistic or column.statistic))
    return kept


def _unit(
    column: Column, choice: Choice, typed: bool, sources: OptionSources, warnings: list[str]
) -> str | None:
    """A remembered unit yields to one that is typed, or that this file states anew."""
    if not choice.unit or choice.kind == "other":
        return None
    if not typed and choice.kind == "speed" and sources.typed.unit:
        return None
    in_name, stated = meaning_of(column.name).unit, meaning_of(column.name, column.header).unit
    stated = stated or (unit_of(sources.stated.unit or "") if choice.kind == "speed" else None)
    if stated is None or stated == unit_of(choice.unit):
        return choice.unit
    holds = typed or (stated == in_name and choice.name == column.name)
    warnings.append(
        f"The file gives {column.title} in {stated.shown}, and it was described as in "
        f"{choice.unit}: {choice.unit if holds else stated.shown} was used. --column changes that."
    )
    return choice.unit if holds else None

"""Options that `climate`, `energy` and `rank` share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Option

from service.cli.terminal.console import say, show_table

if TYPE_CHECKING:
    from service.report.blocks import Table

_WIND, _HUB, _MONEY = "Which wind", "To the hub", "Losses, uncertainty and cost"

TURBINE_HELP = "A name from `windkeep turbines`, or a CSV of wind_speed,power_kw."

SeriesName = Literal["raw", "clean", "reference", "corrected", "merged"]

BestSeries = Annotated[
    SeriesName | None,
    Option(
        "--series", help="By default, corrected if there is one, else clean.", rich_help_panel=_WIND
    ),
]
CleanSeries = Annotated[
    SeriesName | None, Option("--series", help="By default, clean.", rich_help_panel=_WIND)
]
Cup = Annotated[str | None, Option("--channel", help="The anemometer.", rich_help_panel=_WIND)]
Vane = Annotated[str | None, Option("--direction-channel", help="The vane.", rich_help_panel=_WIND)]
MergeCups = Annotated[
    bool,
    Option(
        "--merge-cups",
        help="Merge the anemometer with its partner, to avoid the tower's shadow.",
        rich_help_panel=_WIND,
    ),
]
ShearChannels = Annotated[
    list[str] | None,
    Option(
        "--shear-channel",
        help="An anemometer to measure shear with; repeat it. By default, every height.",
        rich_help_panel=_WIND,
    ),
]
Sectors = Annotated[int, Option("--sectors", help="Sectors of direction.", rich_help_panel=_WIND)]
Calm = Annotated[
    float | None,
    Option(
        "--calm",
        help="Speeds under this (m/s) are calm. By default, the checks' cut-in.",
        rich_help_panel=_WIND,
    ),
]
Height = Annotated[
    float | None,
    Option("--height", help="The series' height (m), if unknown or wrong.", rich_help_panel=_WIND),
]
AirDensity = Annotated[
    float | None,
    Option("--air-density", help="In kg/m³, in place of the station's.", rich_help_panel=_WIND),
]

Exponent = Annotated[
    float | None,
    Option("--shear", help="A power-law exponent, in place of the measured.", rich_help_panel=_HUB),
]
Roughness = Annotated[
    float | None,
    Option("--roughness", help="A roughness length (m), for the log law.", rich_help_panel=_HUB),
]
ShearBy = Annotated[
    Literal["overall", "sector", "hour"],
    Option("--shear-by", help="How to apply the measured shear.", rich_help_panel=_HUB),
]

Losses = Annotated[
    list[str] | None,
    Option(
        "--loss",
        metavar="NAME=PERCENT",
        help="Set wake (15), electrical (3) or availability (1.3), or add a loss.",
        rich_help_panel=_MONEY,
    ),
]
SpeedUncertainties = Annotated[
    list[str] | None,
    Option(
        "--speed-uncertainty",
        metavar="NAME=PERCENT",
        help="A standard deviation of the speed.",
        rich_help_panel=_MONEY,
    ),
]
Uncertainties = Annotated[
    list[str] | None,
    Option(
        "--uncertainty",
        metavar="NAME=PERCENT",
        help="A standard deviation of the yield. Stating any sets the assumed ones aside.",
        rich_help_panel=_MONEY,
    ),
]
Costs = Annotated[
    list[str] | None,
    Option(
        "--cost",
        metavar="NAME=VALUE",
        help="Set an input of the cost, such as line_km=20. `energy` lists them all.",
        rich_help_panel=_MONEY,
    ),
]
DemandFile = Annotated[
    Path | None,
    Option(
        "--demand", help="A CSV of time,demand, for the capacity value.", rich_help_panel=_MONEY
    ),
]
DemandZone = Annotated[
    str | None,
    Option(
        "--demand-timezone",
        help="The demand's clock, unless its stamps have offsets.",
        rich_help_panel=_MONEY,
    ),
]
DemandDateOrder = Annotated[
    Literal["dmy", "mdy"] | None,
    Option("--demand-date-order", help="Day or month first.", rich_help_panel=_MONEY),
]

AllTables = Annotated[bool, Option("--tables", help="Also print the long tables.")]


def named_numbers(pairs: Sequence[str] | None, option: str) -> dict[str, float]:
    """Read the values of a repeated option of the form NAME=NUMBER."""
    numbers: dict[str, float] = {}
    for pair in pairs or ():
        name, _, text = (part.strip() for part in pair.rpartition("="))
        try:
            number = float(text.removesuffix("%"))
        except ValueError:
            name = ""
        if not name or name in numbers:
            fault = f"{name!r} is given twice." if name else f"{pair!r} is not NAME=NUMBER."
            raise typer.BadParameter(fault, param_hint=option)
        numbers[name] = number
    return numbers


def project_numbers(
    losses: Sequence[str] | None,
    speed_uncertainties: Sequence[str] | None,
    uncertainties: Sequence[str] | None,
    costs: Sequence[str] | None,
) -> dict[str, Any]:
    """Read the repeated options of a yield, as keywords of a `Project`."""
    return {
        "losses": named_numbers(losses, "--loss"),
        "speed_uncertainties": named_numbers(speed_uncertainties, "--speed-uncertainty"),
        "uncertainties": named_numbers(uncertainties, "--uncertainty"),
        "costs": named_numbers(costs, "--cost"),
    }


def require_suffix(paths: Iterable[Path] | None, *suffixes: str) -> list[Path]:
    """Return the files to write, refusing one whose format cannot be told from its name."""
    for path in paths or ():
        if path.suffix.lower() not in suffixes:
            raise typer.BadParameter(
                f"{path} does not end in {' or '.join(suffixes)}.", param_hint="--output"
            )
    return list(paths or ())


def show_tables(tables: Iterable["Table"]) -> None:
    """Print a report's tables, each after an empty line."""
    for table in tables:
        say()
        show_table(table.headings, table.rows, table.title)
        if table.caption:
            say(table.caption)

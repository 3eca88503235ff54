"""How many records each kind of error touches: Table 1 of Argent (2015)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from wind.flags import Flag, covered
from wind.records import Records

_READ_ERRORS = "Read errors"
# The thesis's rows, then those for the checks that it did not have.
_ROWS = {
    "Gross errors": ("gross", "contradiction"),
    "Low variability (non-calm)": ("flat",),
    "Low variability (calms)": ("calm",),
    "High variability (steps)": ("step",),
    "High variability (mean)": ("level", "variance"),
    "Icing": ("icing",),
    "Tower shadow": ("shadow",),
    "Relations and trends": ("relational", "trend"),
    "Clock shifts": ("clock",),
    "Turned vanes": ("vane",),
    "Copies": ("duplicate",),
    "Unlike neighbours": ("neighbour",),
    "Flagged by people": ("manual",),
}


@dataclass(frozen=True)
class FlagCount:
    """Of the `tested` records, those whose mean speed or direction is flagged, and is `bad`.

    Nothing is tested where the checks could not run.
    """

    test: str
    tested: int
    flagged: int
    bad: int

    @property
    def percent(self) -> float | None:
        """The flagged share of the tested records."""
        return 100 * self.flagged / self.tested if self.tested else None


def flag_counts(
    records: Records, flags: Sequence[Flag], ran: Collection[str], unread_lines: int
) -> list[FlagCount]:
    """Count the records whose mean speed or direction is flagged, as in Argent (2015), Table 1.

    `ran` names the checks that ran. `unread_lines` of the files count as records with read errors.
    """
    wind = {c.name for c in records.of_kind("speed") + records.of_kind("direction")}
    lines = len(records.seconds) + unread_lines
    table = [FlagCount(_READ_ERRORS, lines, unread_lines, unread_lines)]
    for test, checks in _ROWS.items():
        found = [f for f in flags if f.check in checks and f.channel in wind]
        bad = (f for f in found if f.severity == "bad")
        counts = (int(covered(records.seconds, part).sum()) for part in (found, bad))
        tested = found or any(check in ran or check == "manual" for check in checks)
        table.append(FlagCount(test, lines if tested else 0, *counts))
    return table


def summed(tables: Sequence[Sequence[FlagCount]]) -> list[FlagCount]:
    """Return the table of a network from those of its stations."""
    return [
        FlagCount(
            rows[0].test,
            sum(row.tested for row in rows),
            sum(row.flagged for row in rows),
            sum(row.bad for row in rows),
        )
        for rows in zip(*tables, strict=True)
    ]

"""Numbers for tables that are shown rounded, and exported whole."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rounded:
    """A number, and the decimals to show of it."""

    value: float
    decimals: int

    def __str__(self) -> str:
        return f"{round(self.value, self.decimals) + 0:,.{self.decimals}f}"


def rounded(value: float | None, decimals: int) -> Rounded | None:
    """Return a table's cell that shows so many decimals."""
    return None if value is None else Rounded(value, decimals)


def percent(share: float | None, decimals: int = 1) -> Rounded | None:
    """Return a share from 0 to 1 as a cell in %."""
    return None if share is None else Rounded(100 * share, decimals)


def local_clock(utc_offset_hours: float) -> str:
    """Name a station's standard time, like `UTC+2`."""
    return f"UTC{utc_offset_hours:+g}" if utc_offset_hours else "UTC"

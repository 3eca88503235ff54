"""Counts and lists as people read them."""

from collections.abc import Mapping, Sequence


def counted(number: int, noun: str) -> str:
    """Write `1 file` or `1,083 files`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[object], most: int = 3) -> str:
    """Write `a, b, c and 26 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(str(item) for item in items[:most]) + more


def by_warning(warnings: Mapping[str, Sequence[str]]) -> list[str]:
    """Write each of the stations' warnings once, after the stations that it concerns."""
    concerned: dict[str, list[str]] = {}
    for station, texts in warnings.items():
        for text in texts:
            concerned.setdefault(text, []).append(station)
    return [f"{listed(stations)}: {text}" for text, stations in concerned.items()]

"""Phrases for warnings and errors."""

from collections.abc import Sequence

_SHOWN = 20
_QUOTED_CHARACTERS = 60


def counted(count: int, noun: str) -> str:
    """Return `1 line` or `2 lines`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], shown: int = _SHOWN) -> str:
    """Return the first items, and how many more there are."""
    more = f" and {len(items) - shown:,} more" if len(items) > shown else ""
    return ", ".join(str(item) for item in items[:shown]) + more


def on_lines(numbers: Sequence[int]) -> str:
    """Return `line 7` or `lines 7, 9`."""
    return f"line{'' if len(numbers) == 1 else 's'} {listed(numbers)}"


def quoted(text: str) -> str:
    """Return a file's own text, shortened and with control characters made harmless."""
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "…")

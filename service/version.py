"""windkeep's own version."""

from functools import cache


@cache
def windkeep_version() -> str:
    """Return the installed version."""
    from importlib.metadata import version

    return version("windkeep")

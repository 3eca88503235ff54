"""Flags as JSON and CSV."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from service.exports.delimited import table_csv
from wind.flags import Flag

_FIELDS = ("channel", "check", "severity", "start", "end", "by", "note", "id")


def flag_document(flag: Flag) -> dict[str, Any]:
    """Return a flag with the repair that it proposes, if any."""
    repair = flag.repair and {**asdict(flag.repair), "action": flag.repair.action}
    return {**{name: getattr(flag, name) for name in _FIELDS}, "repair": repair}


def flags_csv(flags: Iterable[Flag]) -> str:
    """Write flags one to a line."""
    rows = ([*(getattr(f, name) for name in _FIELDS), f.repair and f.repair.action] for f in flags)
    return table_csv([*_FIELDS, "repair"], rows)

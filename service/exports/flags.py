"""Flags as JSON and CSV."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from qc.summary.findings import Finding
from service.exports.delimited import table_csv
from wind.flags import Flag
from wind.repairs import Repair

_FIELDS = ("channel", "check", "severity", "start", "end", "by", "note", "id")


def flag_document(flag: Flag, finding: int | None = None) -> dict[str, Any]:
    """Return a flag with the repair that it proposes, if any, and the number of its finding."""
    fields = {name: getattr(flag, name) for name in _FIELDS}
    return {**fields, "repair": _repair_document(flag.repair), "finding": finding}


def finding_document(finding: Finding) -> dict[str, Any]:
    """Return a finding with the repair that it proposes, if any."""
    return {**vars(finding), "repair": _repair_document(finding.repair)}


def _repair_document(repair: Repair | None) -> dict[str, Any] | None:
    return {**asdict(repair), "action": repair.action} if repair else None


def flags_csv(flags: Iterable[Flag]) -> str:
    """Write flags one to a line."""
    rows = ([*(getattr(f, name) for name in _FIELDS), f.repair and f.repair.action] for f in flags)
    return table_csv([*_FIELDS, "repair"], rows)

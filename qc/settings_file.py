"""Reads the `[qc]` and `[qc.stations.ID]` tables of a TOML file."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from qc.thresholds import PROFILES, Settings
from wind.errors import InputError
from wind.flags import CHECKS

_KEYS = tuple(f.name for f in fields(Settings))
_CHOICES = {"profile": tuple(PROFILES), "zero_direction": ("calm", "north")}
_AUTOMATIC_CHECKS = tuple(name for name in CHECKS if name != "manual")
# A number lies strictly between these. Any that is not listed is above zero.
_BOUNDS = {
    **{key: (-math.inf, math.inf) for key in _KEYS if key.endswith("_c")},
    **dict.fromkeys(("level_factor", "variance_factor", "gust_factor"), (1, math.inf)),
    **dict.fromkeys(("drag_share", "neighbour_correlation"), (0, 1)),
    **dict.fromkeys(("turn_deg", "vanes_deg", "shadow_width_deg"), (0, 180)),
}


@dataclass(frozen=True)
class SettingsFile:
    """The values chosen for every station, and those for single ones."""

    shared: Mapping[str, Any] = field(default_factory=dict)
    stations: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def chosen(self, station: str, profile: str | None = None) -> dict[str, Any]:
        """Return a station's values. `profile` takes the place of the file's."""
        asked = _checked_table({"profile": profile}, "", None) if profile else {}
        return {**self.shared, **self.stations.get(station, {}), **asked}


def settings_in(
    document: Mapping[str, Any], file: str | None, *, alone: bool = False
) -> SettingsFile:
    """Take the settings from a parsed file, which must have some if it is for the checks `alone`.

    Tables other than `[qc]` are left to their owners.
    """
    stray = [key for key in document if key in _KEYS]
    if stray or (alone and document and "qc" not in document):
        raise InputError(
            f"{stray[0]} stands outside the [qc] table" if stray else "There is no [qc] table",
            "Put settings under [qc], or under [qc.stations.ID] for one station",
            file=file,
        )
    shared = dict(_table(document.get("qc", {}), "qc", file))
    stations = _table(shared.pop("stations", {}), "qc.stations", file)
    tables = {name: _table(table, f"qc.stations.{name}", file) for name, table in stations.items()}
    return SettingsFile(
        _checked_table(shared, " in [qc]", file),
        {name: _checked_table(t, f" in [qc.stations.{name}]", file) for name, t in tables.items()},
    )


def _table(value: object, name: str, file: str | None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} is not a table", f"Write it as [{name}]", file=file)
    return value


def _checked_table(table: Mapping[str, Any], place: str, file: str | None) -> dict[str, Any]:
    for key, value in table.items():
        if key not in _KEYS:
            close = difflib.get_close_matches(key, _KEYS, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"The settings: {', '.join(_KEYS)}"
            if isinstance(value, dict):
                remedy = f"One station's settings go under [qc.stations.{key}]"
            raise InputError(f"There is no setting {key!r}{place}", remedy, file=file)
        if wanted := _wanted_instead(key, value):
            raise InputError(
                f"{key}{place} cannot be {value!r}", f"Give {wanted}", file=file, field=key
            )
    return {key: tuple(value) if isinstance(value, list) else value for key, value in table.items()}


def _wanted_instead(key: str, value: object) -> str | None:
    """Say what a setting takes, unless `value` will do."""
    if key in _CHOICES:
        return None if value in _CHOICES[key] else f"one of {_listed(_CHOICES[key])}"
    if key in {"skip", "strict"}:
        known = isinstance(value, list) and all(name in _AUTOMATIC_CHECKS for name in value)
        return None if known else f"a list of checks, from {_listed(_AUTOMATIC_CHECKS)}"
    if key == "icing_spreads":
        return None if isinstance(value, bool) else "true or false"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "a number"
    low, high = _BOUNDS.get(key, (0, math.inf))
    if low < value < high or (key == "cut_in_ms" and value == 0):
        return None
    above = f" above {low}" if math.isfinite(low) else ""
    return f"a finite number{above}" + (f" and below {high}" if math.isfinite(high) else "")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)

"""The limits that a person may set, and the profiles that bundle them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from qc.inputs import Learnt
from qc.loggers import by_logger
from wind.errors import InputError
from wind.records import Records


@dataclass(frozen=True)
class Settings:
    """The limits for one station. None means that the station's own records decide.

    The names are the keys of the settings file, and end in their unit.
    """

    profile: str = "aws"
    skip: tuple[str, ...] = ()
    # Checks whose every finding is `bad`, also those that would be `suspect`.
    strict: tuple[str, ...] = ()

    # Argent (2015), section 2.4.
    max_speed_ms: float = 50.0
    max_gust_ms: float = 90.0
    # Possible, but worth a look.
    high_speed_ms: float | None = None
    high_deviation_ms: float | None = None
    min_temperature_c: float = -90.0
    max_temperature_c: float = 60.0
    min_pressure_hpa: float = 450.0
    max_pressure_hpa: float = 1090.0

    cut_in_ms: float = 0.0
    zero_direction: Literal["calm", "north"] | None = None
    calm_hours: float | None = None
    flat_speed_hours: float | None = None
    flat_direction_hours: float | None = None
    step_ms: float | None = None

    icing_below_c: float = 2.0
    icing_spreads: bool = True
    shadow_width_deg: float = 36.0
    pair_ms: float = 0.5
    heights_ms: float = 2.0
    vanes_deg: float = 20.0
    gust_factor: float = 2.5
    drag_share: float = 0.03
    trend_speed_ms: float = 10.0
    trend_temperature_c: float = 10.0
    trend_pressure_hpa: float = 10.0

    # Low enough that a change of a third is found in spite of the error in measuring it.
    level_factor: float = 1.25
    variance_factor: float = 1.4
    clock_hours: float = 3.0
    turn_deg: float = 20.0
    neighbour_correlation: float = 0.6

    def is_default(self, *names: str) -> bool:
        """Whether these limits are the profile's. Those yield to evidence; a person's do not."""
        return all(getattr(self, name) == getattr(PROFILES[self.profile], name) for name in names)


_ORDERED = (
    ("min_temperature_c", "max_temperature_c"),
    ("min_pressure_hpa", "max_pressure_hpa"),
    ("cut_in_ms", "max_speed_ms"),
)
_THESIS_CHECKS = ("gross", "contradiction", "calm", "flat", "step", "variance", "level")

PROFILES = {
    "mast": Settings("mast", zero_direction="north", high_speed_ms=30.0, high_deviation_ms=5.0),
    "aws": Settings("aws"),
    # Argent (2015), section 2.3.3, for hourly records at 10 m.
    "saws": Settings(
        "saws",
        skip=(
            *("icing", "shadow", "relational", "trend"),
            *("clock", "vane", "duplicate", "neighbour"),
        ),
        strict=_THESIS_CHECKS,
        cut_in_ms=1.0,
        zero_direction="calm",
        calm_hours=28.0,
        flat_speed_hours=10.0,
    ),
}


def settings_for(
    records: Records, chosen: Mapping[str, Any] | None = None, learnt: Learnt | None = None
) -> Settings:
    """Return a profile with the `chosen` values in place of its own. Each key ends in its unit.

    Unless `chosen` names the profile, it is `mast` or `aws`, as the records suggest. For the last
    weeks of a record, give what was `learnt` from the whole.
    """
    chosen = chosen or {}
    profile = chosen.get("profile") or (learnt or {}).get("profile") or suggested_profile(records)
    settings = replace(PROFILES[profile], **chosen)
    for lower, upper in _ORDERED:
        if (low := getattr(settings, lower)) >= (high := getattr(settings, upper)):
            raise InputError(
                f"{lower} ({low:g}) is not below {upper} ({high:g}), so every value would be bad",
                "Change one of them in the settings",
            )
    return settings


def suggested_profile(records: Records) -> str:
    """A mast logs several anemometers together, or one with its deviation."""
    anemometers = records.of_kind("speed")
    if len(anemometers) > 1:
        top = anemometers[0].name
        together = next(names for names in by_logger(records) if top in names)
        anemometers = [c for c in anemometers if c.name in together]
    several = len(anemometers) > 1 and any(c.height_m for c in anemometers)
    return "mast" if several or records.of_kind("speed", "sd") else "aws"

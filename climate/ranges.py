"""Refusing a setting that lies outside what makes sense."""

from wind.errors import InputError


def require_between(
    value: float | None, low: float, high: float, what: str, field: str, unit: str = ""
) -> None:
    """Refuse a value outside `low` to `high`, or NaN. None is a setting that was left out."""
    if value is not None and not low <= value <= high:
        span = f"{low:,.10g} to {high:,.10g} {unit}".strip()
        raise InputError(f"{what} cannot be {value:,.10g}", f"Give {span}", field=field)

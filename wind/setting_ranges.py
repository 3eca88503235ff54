"""Refusing a setting that lies outside what makes sense."""

from collections.abc import Collection

from wind.errors import InputError


def require_between(
    value: float | None, low: float, high: float, what: str, field: str, unit: str = ""
) -> None:
    """Refuse a value outside `low` to `high`, or NaN. None is a setting that was left out."""
    if value is not None and not low <= value <= high:
        span = f"{low:,.10g} to {high:,.10g} {unit}".strip()
        raise InputError(f"{what} cannot be {value:,.10g}", f"Give {span}", field=field)


def require_one_of(value: str | None, choices: Collection[str], field: str) -> None:
    """Refuse a word that is not among the choices. None is a setting that was left out."""
    if value is not None and value not in choices:
        raise InputError(
            f"{value!r} is not a choice for {field.replace('_', '-')}",
            f"The choices: {', '.join(choices)}",
            field=field,
        )

"""Stations scored on several criteria, after IRENA and LBNL (2015), section 2.8."""

import math
import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wind.errors import InputError

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_LIMIT = re.compile(r"([^<>=]+)(<=|>=|<|>)([^<>=]+)")


@dataclass(frozen=True)
class Criterion:
    """Something to score by. The weights of a ranking sum to 1."""

    name: str
    weight: float
    higher_is_better: bool


@dataclass(frozen=True)
class Limit:
    """A condition that a station has to meet to be ranked, such as `depth<=50`."""

    name: str
    comparison: str
    bound: float

    def __str__(self) -> str:
        return f"{self.name}{self.comparison}{self.bound:g}"


@dataclass(frozen=True)
class Standing:
    """A station's place and its scores from 0 to 1, or the reason that it is `excluded`."""

    station: str
    rank: int | None
    score: float | None
    values: dict[str, float]
    scores: dict[str, float]
    excluded: str | None


def criterion_name(text: str) -> str:
    """Return a criterion's name in the one form in which files and options are compared."""
    return "_".join(text.casefold().split())


def parse_limit(text: str) -> Limit:
    """Read a limit such as `depth<=50`."""
    parts = _LIMIT.fullmatch(text)
    try:
        if parts and math.isfinite(bound := float(parts[3])):
            return Limit(criterion_name(parts[1]), parts[2], bound)
    except ValueError:
        pass
    raise InputError(
        f"{text!r} is not a limit",
        "Write what a station has to meet, in quotes, like 'depth<=50' or 'mean>6.5'",
        field="limits",
    )


def normalised_weights(weights: Mapping[str, float]) -> dict[str, float]:
    """Scale weights to sum to 1."""
    total = sum(weights.values())
    if not 0 < total < math.inf or min(weights.values()) < 0:
        raise InputError(
            "The weights must be 0 or more, and not all 0",
            "To prefer low values of a criterion, name it with --lower",
            field="weights",
        )
    return {name: weight / total for name, weight in weights.items()}


def standings(
    values: Mapping[str, Mapping[str, float]],
    criteria: Sequence[Criterion],
    limits: Sequence[Limit] = (),
) -> list[Standing]:
    """Rank stations, the best first and the excluded last. Equal scores share a rank.

    Each criterion runs from 0 at its worst to 1 at its best among the stations that are left, so
    an excluded station does not squeeze the others' scores.
    """
    reasons = {station: _exclusion(own, criteria, limits) for station, own in values.items()}
    left = [station for station in values if not reasons[station]]
    scaled = {c.name: _scaled({s: values[s][c.name] for s in left}, c) for c in criteria}
    totals = {s: round(sum(c.weight * scaled[c.name][s] for c in criteria), 12) for s in left}
    order = sorted(totals.values(), reverse=True)
    ranked = [
        Standing(
            station=station,
            rank=order.index(total) + 1,
            score=total,
            values=dict(values[station]),
            scores={name: scores[station] for name, scores in scaled.items()},
            excluded=None,
        )
        for station, total in sorted(totals.items(), key=lambda pair: (-pair[1], pair[0]))
    ]
    out = [Standing(s, None, None, dict(values[s]), {}, why) for s, why in reasons.items() if why]
    return ranked + out


def _exclusion(
    values: Mapping[str, float], criteria: Sequence[Criterion], limits: Sequence[Limit]
) -> str | None:
    needed = dict.fromkeys([c.name for c in criteria] + [limit.name for limit in limits])
    missing = [f"no {name}" for name in needed if name not in values]
    failed = [
        f"{limit.name} of {values[limit.name]:.4g} fails {limit}"
        for limit in limits
        if limit.name in values
        and not _COMPARISONS[limit.comparison](values[limit.name], limit.bound)
    ]
    return "; ".join(failed + missing) or None


def _scaled(values: Mapping[str, float], criterion: Criterion) -> dict[str, float]:
    low, high = min(values.values(), default=0.0), max(values.values(), default=0.0)
    if high == low:
        return dict.fromkeys(values, 1.0)
    worst = low if criterion.higher_is_better else high
    return {station: abs(value - worst) / (high - low) for station, value in values.items()}

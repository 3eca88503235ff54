"""Findings: flags grouped as a person would review them, and ranked by what they change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wind.arrays import Floats
from wind.channels import Channel
from wind.flags import Flag, by_channel, covered
from wind.records import Records
from wind.repairs import Repair
from wind.times import HOUR_S

# So many events of one kind at one sensor are a habit of it.
_HABIT_EVENTS = 5
# Each doubt of these checks may be the year's highest wind, so none hides in a habit.
_EACH_ALONE = ("gross", "step")
# These checks name one fault, a sensor that stands still, from different evidence.
_SAME_FAULT = {"calm": "icing"}
# Flags are one event when they overlap for this share of the longer.
_OVERLAP = 0.5
# Energy is that of a plain turbine: the cube of the speed from cut-in to rated, none past cut-out.
_CUT_IN_MS, _RATED_MS, _CUT_OUT_MS = 3.0, 12.0, 25.0
# For the ranking, a flagged year counts as this effect even where the mean does not change.
_YEAR_EFFECT = {"speed": 0.01, "direction": 0.01}
_OTHER_YEAR_EFFECT = 0.001


@dataclass(frozen=True)
class Finding:
    """One event on any number of channels, or a habit of a sensor with many `periods`.

    `number`, `note` and `repair` are those of its main flag, and `flags` are all their numbers.
    `channels` are the means among those flagged. `mean_effect` and `energy_effect` are the shares
    by which the values raise an anemometer's mean speed and energy when they are left as they are;
    None where no speed is flagged.
    """

    number: int | None
    check: str
    severity: str
    channels: tuple[str, ...]
    start: pd.Timestamp
    end: pd.Timestamp
    periods: int
    hours: float
    note: str
    by: str
    repair: Repair | None
    flags: tuple[int, ...]
    mean_effect: float | None = None
    energy_effect: float | None = None


def grouped(flags: Sequence[Flag], channels: Sequence[Channel]) -> list[list[Flag]]:
    """Return the flags of each finding, with the main one first."""
    return [_flat(events) for events in _findings(flags, {c.name: c for c in channels})]


def ranked(
    flags: Sequence[Flag], channels: Sequence[Channel], speeds: Records, bad: Sequence[Flag]
) -> list[Finding]:
    """Return the findings among `flags`, those with most effect on the speed and energy first.

    `speeds` holds the flagged anemometers (m/s). An effect is measured on the whole record less
    all that is `bad`, against removing the values or, where a factor is proposed, repairing them.
    """
    known, removed = (
        {c.name: c for c in channels},
        by_channel(f for f in bad if f.severity == "bad"),
    )
    flagged = {flag.channel for flag in flags}
    totals = {
        c.name: _Totals(speeds, c.name, removed[c.name])
        for c in speeds.of_kind("speed")
        if c.name in flagged
    }
    findings = [_finding(events, known, totals) for events in _findings(flags, known)]

    def weight(finding: Finding) -> float:
        kinds = (known[name].kind for name in finding.channels if name in known)
        yearly = max((_YEAR_EFFECT.get(kind, _OTHER_YEAR_EFFECT) for kind in kinds), default=0)
        effect = max(abs(finding.mean_effect or 0), abs(finding.energy_effect or 0))
        return effect + yearly * min(finding.hours / 8766, 30)

    return sorted(findings, key=weight, reverse=True)


def _findings(flags: Sequence[Flag], known: Mapping[str, Channel]) -> list[list[list[Flag]]]:
    """Return each finding as its events, the longest first."""
    order = {
        name: (c.statistic != "mean", c.kind != "speed", i)
        for i, (name, c) in enumerate(known.items())
    }
    alike: dict[object, list[list[Flag]]] = defaultdict(list)
    findings = []
    for event in _events(flags):
        event.sort(key=lambda f: (order.get(f.channel, (True, True, 0)), f.check != "icing"))
        main = event[0]
        doubt = main.check in _EACH_ALONE and main.severity == "suspect"
        if main.repair or main.check == "manual" or doubt:
            findings.append([event])
        else:
            check = _SAME_FAULT.get(main.check, main.check)
            alike[check, main.severity, main.by, main.channel].append(event)
    for events in alike.values():
        if len(events) >= _HABIT_EVENTS or events[0][0].check == "shadow":
            findings.append(sorted(events, key=lambda event: -_hours(event[0])))
        else:
            findings += ([event] for event in events)
    return findings


def _events(flags: Sequence[Flag]) -> list[list[Flag]]:
    """Join the flags of one kind that cover much the same period."""
    events: list[list[Flag]] = []
    running: dict[object, list[list[Flag]]] = defaultdict(list)
    for flag in sorted(flags, key=lambda f: (f.start.timestamp(), -f.end.timestamp())):
        # Each boom has its own shadow, and each of a person's flags its own reason.
        apart = {"shadow": flag.channel, "manual": (flag.start, flag.end, flag.note)}
        check = _SAME_FAULT.get(flag.check, flag.check)
        kind = check, flag.severity, flag.by, flag.repair, apart.get(flag.check)
        running[kind] = [event for event in running[kind] if event[0].end > flag.start]
        if event := next((e for e in running[kind] if _overlap(e[0], flag) >= _OVERLAP), None):
            event.append(flag)
        else:
            events.append([flag])
            running[kind].append(events[-1])
    return events


def _hours(flag: Flag) -> float:
    return float(flag.end.timestamp() - flag.start.timestamp()) / HOUR_S


def _overlap(a: Flag, b: Flag) -> float:
    shared = min(a.end, b.end).timestamp() - max(a.start, b.start).timestamp()
    return float(shared) / HOUR_S / max(_hours(a), _hours(b), 1e-6)


def _flat(events: list[list[Flag]]) -> list[Flag]:
    return [flag for event in events for flag in event]


class _Totals:
    """An anemometer's values, and the sums of their speed and energy without the bad ones."""

    def __init__(self, records: Records, name: str, bad: Sequence[Flag]) -> None:
        present = np.isfinite(records.values(name))
        self.seconds, self.speed = records.seconds[present], records.values(name)[present]
        self.clean = ~covered(self.seconds, bad)
        self.sums = _sums(self.speed[self.clean])

    def effects(self, flags: Sequence[Flag], repair: Repair | None) -> tuple[float, float] | None:
        """Return how far the flagged values raise the mean speed and the mean energy."""
        ends = min(f.start for f in flags).timestamp(), max(f.end for f in flags).timestamp()
        span = slice(*self.seconds.searchsorted(ends))
        inside = covered(self.seconds[span], flags)
        values = self.speed[span][inside]
        rest = self.sums - _sums(values[self.clean[span][inside]])
        kept, fixed = (
            rest + _sums(values),
            rest + _sums(values * repair.factor if repair else values[:0]),
        )
        if min(kept[0], *fixed) < 1e-6:
            return None
        mean, energy = (kept[1:] / kept[0]) / (fixed[1:] / fixed[0]) - 1
        return round(float(mean), 6), round(float(energy), 6)


def _sums(speed: Floats) -> Floats:
    """Return the number of speeds, their sum, and the sum of a plain turbine's power."""
    power = np.where(
        (speed >= _CUT_IN_MS) & (speed <= _CUT_OUT_MS), speed.clip(0, _RATED_MS) ** 3, 0
    )
    return np.array([len(speed), speed.clip(-1e6, 1e6).sum(), power.sum()])


def _finding(
    events: list[list[Flag]], known: Mapping[str, Channel], totals: Mapping[str, _Totals]
) -> Finding:
    flags, main = _flat(events), events[0][0]
    own = by_channel(flags)
    means = [name for name in own if name in known and known[name].statistic == "mean"]
    finding = Finding(
        main.id,
        main.check,
        main.severity,
        tuple(means or own),
        min(flag.start for flag in flags),
        max(flag.end for flag in flags),
        len(events),
        round(sum(_hours(event[0]) for event in events), 2),
        main.note,
        main.by,
        main.repair,
        tuple(flag.id for flag in flags if flag.id is not None),
    )
    effects = (totals[name].effects(own[name], main.repair) for name in own if name in totals)
    if largest := max(filter(None, effects), key=lambda e: max(map(abs, e)), default=None):
        return replace(finding, mean_effect=largest[0], energy_effect=largest[1])
    return finding

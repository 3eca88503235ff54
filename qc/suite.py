"""Runs every check on a station, and says which of them could not run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from qc.context import CannotRunError, CheckContext
from qc.homogeneity import clock, level, vane, variance
from qc.inputs import CheckInput, Learnt
from qc.loggers import by_logger, logger_records
from qc.mast import icing, relational, shadow
from qc.network import duplicate, neighbour
from qc.thresholds import Settings, settings_for, suggested_profile
from qc.values import calm, contradiction, flat, gross, step, trend
from wind.flags import Flag, by_channel

State = Literal["passed", "flagged", "not run", "skipped"]


@dataclass(frozen=True)
class Check:
    """A `local` check judges a value by the days around it, and by what the context has learnt.

    Any other needs the long record.
    """

    run: Callable[[CheckContext], list[Flag]]
    local: bool


# In the order that they run. Each sees the records less what those before it found `bad`.
CHECKS = {
    "gross": Check(gross.check, local=True),
    "calm": Check(calm.check, local=True),
    "flat": Check(flat.check, local=True),
    "icing": Check(icing.check, local=True),
    "contradiction": Check(contradiction.check, local=True),
    "duplicate": Check(duplicate.check, local=False),
    "clock": Check(clock.check, local=False),
    "level": Check(level.check, local=False),
    "step": Check(step.check, local=True),
    "variance": Check(variance.check, local=False),
    "vane": Check(vane.check, local=False),
    "shadow": Check(shadow.check, local=True),
    # Its search for a dragging cup needs the long record, so those periods are learnt.
    "relational": Check(relational.check, local=True),
    "trend": Check(trend.check, local=True),
    "neighbour": Check(neighbour.check, local=False),
}


@dataclass(frozen=True)
class CheckStatus:
    """How one check ended. `note` says why it did not run, or what it could not see."""

    check: str
    state: State
    flags: int = 0
    note: str = ""

    @property
    def ran(self) -> bool:
        """Whether the check looked at the records. One that did not has not passed."""
        return self.state in {"passed", "flagged"}


@dataclass(frozen=True)
class Outcome:
    """The flags in order of time, the status of every check, and the settings that applied.

    `learnt` is what the checks took from the whole record. It can be stored as JSON.
    """

    flags: tuple[Flag, ...]
    statuses: tuple[CheckStatus, ...]
    settings: Settings
    learnt: Learnt


def run_checks(
    inputs: CheckInput, settings: Settings | None = None, carried: Sequence[Flag] | None = None
) -> Outcome:
    """Check a station; without `settings`, by the profile that its records suggest.

    Values are in `KEPT_UNITS`, NaN where missing, on UTC stamps that start their intervals. Flags
    are in the time of the records given. If `carried` is given, only the local checks run, and
    those flags stand for the others'. After Argent (2015), section 2.3, with checks for masts.
    """
    records, known = inputs.records, inputs.learnt
    settings = settings or settings_for(records, learnt=known)
    loggers = known.get("loggers") or [{"channels": names} for names in by_logger(records)]
    learnt: dict[str, Any] = {"loggers": []}
    learnt["profile"] = known.get("profile") or suggested_profile(records)
    flags: list[Flag] = []
    statuses: list[CheckStatus] = []
    for logger in loggers or [{"channels": []}]:
        names = set(logger["channels"])
        own = logger_records(records, names) if len(loggers) > 1 else records
        context = CheckContext(replace(inputs, records=own, learnt=logger), settings)
        kept = None if carried is None else [f for f in carried if f.channel in names]
        statuses += [_run(context, name, kept) for name in CHECKS]
        flags += (flag for flag in context.flags if flag.channel in names)
        learnt["loggers"].append(context.learnt)
    return outcome_of(flags, statuses, settings, learnt)


def outcome_of(
    flags: Iterable[Flag], statuses: Sequence[CheckStatus], settings: Settings, learnt: Learnt
) -> Outcome:
    """Put flags in order, and give each check one status with its number of them."""
    kept = [flag for found in by_channel(flags).values() for flag in _without_moot(found)]
    kept.sort(key=lambda f: (f.start.value, f.channel, f.check, f.end.value))
    merged = []
    for name in CHECKS:
        own = [status for status in statuses if status.check == name]
        ran, count = [status for status in own if status.ran], sum(f.check == name for f in kept)
        note = "; ".join(dict.fromkeys(s.note for s in ran or own[:1] if s.note))
        state: State = "flagged" if count else "passed" if ran else own[0].state
        merged.append(CheckStatus(name, state, count, note))
    return Outcome(tuple(kept), tuple(merged), settings, learnt)


def _without_moot(flags: list[Flag]) -> list[Flag]:
    """Drop a channel's `suspect` flags that lie within a `bad` one and propose no repair."""
    bad = np.array([(f.start.value, f.end.value) for f in flags if f.severity == "bad"])

    def is_moot(flag: Flag) -> bool:
        if flag.severity == "bad" or flag.repair or not len(bad):
            return False
        return bool(np.any((bad[:, 0] <= flag.start.value) & (flag.end.value <= bad[:, 1])))

    return [flag for flag in flags if not is_moot(flag)]


def _run(context: CheckContext, name: str, carried: Sequence[Flag] | None) -> CheckStatus:
    if name in context.settings.skip:
        return CheckStatus(name, "skipped", note="switched off by the profile or the settings")
    if carried is not None and not CHECKS[name].local:
        context.accept([flag for flag in carried if flag.check == name])
        return CheckStatus(name, "not run", note="it needs the whole record")
    if not len(context.seconds):
        return CheckStatus(name, "not run", note="there are no records")
    context.status_notes.clear()
    try:
        flags = CHECKS[name].run(context)
    except CannotRunError as reason:
        return CheckStatus(name, "not run", note=str(reason))
    if name in context.settings.strict:
        flags = [replace(flag, severity="bad") for flag in flags]
    context.accept(flags)
    return CheckStatus(name, "passed", note="; ".join(dict.fromkeys(context.status_notes)))

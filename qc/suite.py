"""Runs every check on a station, and says which of them could not run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from qc.context import CannotRunError, CheckContext
from qc.homogeneity import clock, level, vane, variance
from qc.inputs import CheckInput
from qc.mast import icing, relational, shadow
from qc.network import duplicate, neighbour
from qc.settings import Settings, settings_for
from qc.values import calm, contradiction, flat, gross, step, trend
from wind.flags import Flag

State = Literal["passed", "flagged", "not run", "skipped"]

# In the order that they run. Each sees the records less what those before it found `bad`.
CHECKS: dict[str, Callable[[CheckContext], list[Flag]]] = {
    "gross": gross.check,
    "calm": calm.check,
    "flat": flat.check,
    "icing": icing.check,
    "contradiction": contradiction.check,
    "duplicate": duplicate.check,
    "clock": clock.check,
    "level": level.check,
    "step": step.check,
    "variance": variance.check,
    "vane": vane.check,
    "shadow": shadow.check,
    "relational": relational.check,
    "trend": trend.check,
    "neighbour": neighbour.check,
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
    """The flags in order of time, the status of every check, and the settings that applied."""

    flags: tuple[Flag, ...]
    statuses: tuple[CheckStatus, ...]
    settings: Settings


def run_checks(inputs: CheckInput, settings: Settings | None = None) -> Outcome:
    """Check a station; without `settings`, by the profile that its records suggest.

    Values are in `KEPT_UNITS`, NaN where missing, on UTC stamps that start their intervals. Flags
    are in the time of the records given. After Argent (2015), section 2.3, with checks for masts.
    """
    context = CheckContext(inputs, settings or settings_for(inputs.records))
    statuses = tuple(_run(context, name) for name in CHECKS)
    flags = sorted(context.flags, key=lambda f: (f.start.value, f.channel, f.check))
    return Outcome(tuple(flags), statuses, context.settings)


def _run(context: CheckContext, name: str) -> CheckStatus:
    if name in context.settings.skip:
        return CheckStatus(name, "skipped", note="switched off by the profile or the settings")
    if not len(context.seconds):
        return CheckStatus(name, "not run", note="there are no records")
    context.status_notes.clear()
    try:
        flags = CHECKS[name](context)
    except CannotRunError as reason:
        return CheckStatus(name, "not run", note=str(reason))
    if name in context.settings.strict:
        flags = [replace(flag, severity="bad") for flag in flags]
    context.accept(flags)
    note = "; ".join(dict.fromkeys(context.status_notes))
    return CheckStatus(name, "flagged" if flags else "passed", len(flags), note)

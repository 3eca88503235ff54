"""Checks the last weeks of a long record alone, after new records were added at its end."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from qc.inputs import CheckInput, Learnt
from qc.suite import CHECKS, CheckStatus, Outcome, outcome_of, run_checks
from qc.thresholds import Settings
from wind.flags import Flag
from wind.times import timestamp

# The tail must begin at least this many days before the first new record.
CONTEXT_DAYS = 45
# New records can change the verdict on this many days before them: no run is allowed longer.
_REDONE_DAYS = 20
# Within this many days of the tail's start, the checks lack what came before.
_BLIND_DAYS = 10
# These faults last until someone fixes them, so one that reached the old end is taken to go on.
_LASTING = ("level", "clock", "vane", "variance")


def check_recent(
    tail: CheckInput,
    settings: Settings,
    learnt: Learnt,
    statuses: Sequence[CheckStatus],
    flags: Sequence[Flag],
    new_from: pd.Timestamp,
) -> Outcome:
    """Return the outcome for a whole record from its `tail` and from the last outcome.

    `tail` holds every record from `CONTEXT_DAYS` before `new_from`, and nothing before `new_from`
    has changed since the run that gave `learnt`, `statuses` and `flags`. Those flags are all of
    the checks' own, dismissed or not, in the time of the repaired records. Old flags are kept,
    recent ones are made again, and a fault that runs on is extended. The result is that of a full
    run, with these exceptions, which the next full run ends:

    - Limits, habits and sectors stay as they were learnt, so a borderline value may be judged
      otherwise. Use a full run whenever `needs_full_run` says so.
    - The checks that need the long record find nothing new. Their findings are carried over, and
      a `level`, `clock`, `vane`, `variance` or drag that reached the old end is extended.
    - A fault that began before the tail is judged, and worded, by its part within the tail.
    - Where records are a day or more apart, a run may need more than the tail to show.
    """
    records = tail.records
    old_rows = int(records.frame.index.searchsorted(new_from))
    long_record = [flag for flag in flags if not CHECKS[flag.check].local]
    if 0 < old_rows < len(records.seconds):
        last_old = records.frame.index[old_rows - 1]
        end = timestamp(records.seconds[-1] + records.steps_s[-1])
        long_record = [_extended(flag, last_old, end) for flag in long_record]
    recent = run_checks(replace(tail, learnt=learnt), settings, long_record)
    cut = new_from - pd.Timedelta(days=_REDONE_DAYS)
    blind_until = new_from - pd.Timedelta(days=CONTEXT_DAYS - _BLIND_DAYS)
    local = [flag for flag in flags if CHECKS[flag.check].local]
    begun: dict[tuple[str, str], list[Flag]] = defaultdict(list)
    for flag in (f for f in local if f.start < blind_until and f.end > cut):
        begun[flag.channel, flag.check].append(flag)
    redone = [f for f in recent.flags if CHECKS[f.check].local and f.end > cut]
    redone = [_from_its_start(f, begun[f.channel, f.check], blind_until) for f in redone]
    # What the tail cannot show again, such as the end of a long fault, stays as it was found.
    unseen = [old for olds in begun.values() for old in olds if not _goes_on(old, redone)]
    kept = [flag for flag in local if flag.end <= cut]
    return outcome_of([*kept, *unseen, *redone, *long_record], statuses, settings, learnt)


def needs_full_run(tail: CheckInput, learnt: Learnt) -> bool:
    """Whether the tail has channels, or values in channels, that the last full run did not see."""
    loggers = learnt.get("loggers", ())
    known = {name for logger in loggers for name in logger["channels"]}
    filled = {name for logger in loggers for name in logger["filled"]}
    means = (c for c in tail.records.channels if c.statistic == "mean" and c.kind != "other")
    woken = any(c.name not in filled and tail.records.frame[c.name].count() for c in means)
    return woken or known != {channel.name for channel in tail.records.channels}


def _extended(flag: Flag, last_old: pd.Timestamp, end: pd.Timestamp) -> Flag:
    if flag.check not in _LASTING or flag.end <= last_old:
        return flag
    repair = flag.repair
    return replace(
        flag, end=end, repair=replace(repair, end=end) if repair and repair.end else repair
    )


def _from_its_start(flag: Flag, begun: Sequence[Flag], blind_until: pd.Timestamp) -> Flag:
    """Give a fault that the tail sees only in part the start that it was found with."""
    starts = [old.start for old in begun if old.end > flag.start]
    return replace(flag, start=min(starts)) if starts and flag.start < blind_until else flag


def _goes_on(old: Flag, redone: Sequence[Flag]) -> bool:
    return any((f.channel, f.check, f.start) == (old.channel, old.check, old.start) for f in redone)

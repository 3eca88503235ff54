"""Checking only the last weeks, when all that has changed is that a long record has grown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from qc.mast.swapped_columns import Swap
from qc.recent import CONTEXT_DAYS, check_recent, needs_full_run
from qc.suite import CHECKS, CheckStatus, Outcome
from qc.thresholds import settings_for
from service.documents import typed
from service.pipeline.quality.check_inputs import check_input
from service.pipeline.series.station_data import StationData
from service.store.quality.decisions import standing_repairs
from service.store.quality.flags import Recent, automatic_flags
from service.store.series.blocks import Period
from service.store.series.raw import read_records
from service.store.stations.description import Versions, get_station, unchecked_from, versions
from service.store.stations.results import Result
from wind.flags import Flag
from wind.records import Records
from wind.times import HOUR_S

# A shorter record is quick to check whole, and its learnt limits still move.
_SHORTEST_RECORD = pd.Timedelta(days=730)
# The checks that need the long record wait no longer than this for new records.
_FULL_RUN_AFTER = pd.Timedelta(days=14)
# A new file may repeat or revise the last records of the one before.
_OVERLAP = pd.Timedelta(days=2)
_LONG_RECORD_CHECKS = [name for name, check in CHECKS.items() if not check.local]


@dataclass(frozen=True)
class Progress:
    """The last stamp that was checked, the last that a full run saw, and the record's first."""

    checked_until: pd.Timestamp
    full_until: pd.Timestamp
    first: pd.Timestamp


@dataclass(frozen=True, eq=False)
class Run:
    """An outcome with its `flags` in raw time, which replace the `recent` ones or else all.

    `raw` is the whole record: of every channel, or after a run on new records of the main one.
    """

    outcome: Outcome
    flags: Sequence[Flag]
    recent: Recent | None
    raw: Records
    versions: Versions
    progress: Progress
    swap: Swap | None


def run_on_new_records(connection: Connection, last: Result, way: Mapping[str, Any]) -> Run | None:
    """Check the records that were added since the `last` run; None where a full run is needed."""
    station, before = last.station, typed(Progress, last.summary.get("progress"))
    new_from = unchecked_from(connection, station)
    # A neighbour's new records matter to the long-record checks alone.
    same_way = replace(last, changed=()).is_current(
        {**way, "neighbours": last.settings["neighbours"]}
    )
    if before is None or new_from is None or last.changed != ("values",) or not same_way:
        return None
    is_long = before.full_until - before.first >= _SHORTEST_RECORD
    if not is_long or not -_OVERLAP <= new_from - before.checked_until <= _FULL_RUN_AFTER:
        return None
    new_from = min(pd.Timestamp(new_from), before.checked_until + pd.Timedelta(seconds=1))
    period = Period(new_from - pd.Timedelta(days=CONTEXT_DAYS))
    repairs = standing_repairs(connection, station)
    if any(r.shift_hours and (r.end is None or r.end > period.start) for r in repairs):
        return None
    known, now = get_station(connection, station), versions(connection, station)
    data = StationData(known, read_records(connection, station, period), [], repairs, now)
    end, learnt = data.raw.frame.index[-1], last.summary["learnt"]
    tail = check_input(connection, data, way["neighbours"], period)
    if end - before.full_until > _FULL_RUN_AFTER or data.raw.step_s > HOUR_S:
        return None
    if needs_full_run(tail, learnt):
        return None
    recent = Recent(period.start, _LONG_RECORD_CHECKS)
    outcome = check_recent(
        tail,
        settings_for(tail.records, way["chosen"], learnt),
        learnt,
        typed(list[CheckStatus], last.summary["checks"]),
        automatic_flags(connection, station, recent),
        new_from,
    )
    main = read_records(connection, station, names=[last.summary["accounts"]["channel"]])
    progress, swap = replace(before, checked_until=end), typed(Swap, last.summary["swap"])
    return Run(outcome, outcome.flags, recent, main, now, progress, swap)


def recounted(
    statuses: Sequence[CheckStatus], counts: Mapping[str, int]
) -> tuple[CheckStatus, ...]:
    """Return the statuses of a run on new records, with the flags of the whole record."""
    return tuple(
        replace(status, state="flagged", flags=counts[status.check])
        if status.check in counts
        else status
        for status in statuses
    )

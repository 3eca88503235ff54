"""A station's quality in figures: recovery, flags by kind, and fitness for a study."""

from collections.abc import Sequence
from dataclasses import dataclass

from qc.suite import CheckStatus
from qc.summary.flag_counts import FlagCount, flag_counts
from qc.summary.recovery import Recovery, monthly_recovery
from qc.summary.station_selection import Selection, select
from service.documents import typed
from service.pipeline.series.station_data import load_station
from service.store.database.connection import Store
from service.store.ingest.files import skipped_lines
from service.store.stations.description import get_station, versions
from service.store.stations.results import find_result
from wind.channels import Channel
from wind.errors import InputError
from wind.flags import Flag, without_bad
from wind.records import Records
from wind.sensors import choose_sensors


@dataclass(frozen=True)
class MainRecovery:
    """The recovery of the `channel` that stands for a station. It is stored with the checks."""

    channel: str
    height_m: float | None
    step_s: int
    months: Sequence[Recovery]


@dataclass(frozen=True)
class QualitySummary(MainRecovery):
    """A station's recovery, and its errors by kind."""

    errors: Sequence[FlagCount]


def main_recovery(raw: Records, flags: Sequence[Flag]) -> MainRecovery:
    """Return the recovery of the highest sound anemometer."""
    channel = _main_channel(raw, flags)
    months = monthly_recovery(raw, channel.name, flags)
    return MainRecovery(channel.name, channel.height_m, raw.step_s, months)


def quality_summary(store: Store, station: str) -> QualitySummary:
    """Return the summary as it stands, people's latest decisions included."""
    with store.read() as connection:
        result, unread = find_result(connection, station, "qc"), skipped_lines(connection, station)
    checks = [CheckStatus(**status) for status in result.summary["checks"]] if result else []
    data = load_station(store, station)
    data.require_values()
    errors = flag_counts(data.raw, data.flags, [c.check for c in checks if c.ran], unread)
    return QualitySummary(**vars(main_recovery(data.raw, data.flags)), errors=errors)


def channel_recovery(store: Store, station: str, channel: str | None) -> tuple[str, list[Recovery]]:
    """Return a channel's name and its recovery by month; by default the main anemometer's."""
    if channel is None:
        summary = _current(store, station)
        return summary.channel, list(summary.months)
    data = load_station(store, station, channels=[channel])
    name = data.raw.channel(channel).name
    return name, monthly_recovery(data.raw, name, data.flags)


def station_selection(store: Store, station: str) -> Selection:
    """Say whether a station is fit for a climate study, and if not, why."""
    summary = _current(store, station)
    with store.read() as connection:
        known = get_station(connection, station)
    return select(known, summary.height_m, summary.step_s, summary.months)


def _current(store: Store, station: str) -> MainRecovery:
    """Return the stored summary if no value or `bad` flag has changed since, else a new one."""
    with store.read() as connection:
        result, now = find_result(connection, station, "qc"), versions(connection, station)
    if result and not result.stale and result.summary["flags_version"] == now["flags"]:
        return typed(MainRecovery, result.summary["accounts"])
    return quality_summary(store, station)


def _main_channel(raw: Records, flags: Sequence[Flag]) -> Channel:
    cups = raw.of_kind("speed")
    if len(cups) < 2:
        return cups[0] if cups else raw.channels[0]
    names = {cup.name for cup in cups}
    try:
        return choose_sensors(without_bad(raw, (f for f in flags if f.channel in names))).anemometer
    except InputError:
        return cups[0]

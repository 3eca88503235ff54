"""Runs the checks on a stored station, and stores their flags."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import Connection

from qc.inputs import CheckInput, Neighbour
from qc.settings import settings_for
from qc.settings_file import SettingsFile, settings_in
from qc.suite import CheckStatus, run_checks
from service.home import SETTINGS_FILE
from service.pipeline.quality.summary import summarise_quality
from service.pipeline.series.station_data import StationData, load_station
from service.pipeline.stations.derived_state import derive_if_migrated
from service.store.database.connection import Store
from service.store.quality.decisions import standing_repairs
from service.store.quality.flags import list_flags, replace_automatic
from service.store.references.series import list_references, read_reference
from service.store.series.raw import read_records
from service.store.stations.channels import station_channels
from service.store.stations.description import get_station, versions
from service.store.stations.neighbours import nearest_measured
from service.store.stations.results import Result, find_result, last_settings, save_result
from wind.flags import Flag
from wind.repairs import repaired
from wind.wording import counted, listed

Value = TypeVar("Value")

# Enough for a median that one broken neighbour cannot move; weather is seldom shared further.
NEIGHBOURS = 6
REACH_KM = 300.0


@dataclass(frozen=True)
class Checked:
    """What the checks found at a station.

    `bad` and `suspect` count the standing flags, people's included.
    `up_to_date` says that the last run still held, so nothing ran.
    """

    station: str
    profile: str
    checks: tuple[CheckStatus, ...]
    bad: int
    suspect: int
    proposed_repairs: int
    up_to_date: bool

    @property
    def summary(self) -> str:
        """The outcome in a line or two."""
        ran = sum(status.ran for status in self.checks)
        found = [status.check for status in self.checks if status.state == "flagged"]
        words = f"{ran} of {len(self.checks)} checks ran (profile {self.profile}): "
        words += f"{counted(self.bad, 'bad flag')} and {self.suspect:,} suspect"
        words += f", from {listed(found, len(found))}." if found else "."
        if self.proposed_repairs:
            words += f" {counted(self.proposed_repairs, 'repair')} proposed."
        return words


def check_station(
    store: Store,
    station: str,
    profile: str | None = None,
    settings: SettingsFile | None = None,
    force: bool = False,
) -> Checked:
    """Check a station, unless that is up to date. `settings` stand in for the home's."""
    derive_if_migrated(store, station)
    given = None if settings is None else settings.chosen(station)
    chosen = (settings or settings_in(store.settings, SETTINGS_FILE)).chosen(station, profile)
    with store.read() as connection:
        near = nearest_measured(connection, get_station(connection, station), NEIGHBOURS, REACH_KM)
        way = {
            "asked": {"profile": profile, "settings": given},
            "chosen": chosen,
            "neighbours": {name: [now["values"], now["repairs"]] for name, now in near.items()},
        }
        last = find_result(connection, station, "qc")
        # A person's decision changes no finding, but it does change the stored quality summary.
        decided = last and last.summary["flags_version"] != versions(connection, station)["flags"]
        if last and last.is_current(way) and not decided and not force:
            return _checked(last, list_flags(connection, station), up_to_date=True)
    data = load_station(store, station)
    data.require_values()
    return _run(store, data, near, way)


def check_again(store: Store, station: str) -> Checked:
    """Check a station with the profile and the settings that were last asked for."""
    with store.read() as connection:
        last = last_settings(connection, station, "qc")
    asked = last["asked"] if last else {"profile": None, "settings": None}
    given = None if asked["settings"] is None else settings_in({"qc": asked["settings"]}, None)
    return check_station(store, station, asked["profile"], given)


def after_checks(task: Callable[[Store, str], Value], store: Store, station: str) -> Value:
    """Run a task on a station once its checks are up to date."""
    check_again(store, station)
    return task(store, station)


def statuses_of(result: Result) -> tuple[CheckStatus, ...]:
    """Return how each check ended in a stored run."""
    return tuple(CheckStatus(**status) for status in result.summary["checks"])


def _run(store: Store, data: StationData, near: Iterable[str], way: Mapping[str, Any]) -> Checked:
    station = data.station.id
    with store.read() as connection:
        known = list_references(connection, station)
        reference = read_reference(connection, station) if known else None
        neighbours = tuple(filter(None, (_neighbour(connection, name) for name in near)))
    subject = CheckInput(data.station, data.repaired, reference, neighbours)
    outcome = run_checks(subject, settings_for(data.repaired, way["chosen"]))
    ran = [status.check for status in outcome.statuses if status.ran]
    with store.write() as connection:
        replace_automatic(connection, station, map(data.in_raw_time, outcome.flags))
        flags = list_flags(connection, station)
        summary = {
            "profile": outcome.settings.profile,
            "limits": outcome.settings,
            "checks": outcome.statuses,
            "accounts": summarise_quality(connection, data, flags, ran),
            "flags_version": versions(connection, station)["flags"],
        }
        inputs = data.inputs("station", "values", "repairs", "references")
        save_result(connection, station, "qc", inputs=inputs, settings=way, summary=summary)
        saved = find_result(connection, station, "qc")
    assert saved is not None
    return _checked(saved, flags)


def _neighbour(connection: Connection, name: str) -> Neighbour | None:
    """Read a neighbour's highest anemometer. Its flags are left out: they depend on ours."""
    channels = station_channels(connection, name)
    cups = [c for c in channels if c.kind == "speed" and c.statistic == "mean"]
    if not cups:
        return None
    top = max(cups, key=lambda c: c.height_m or 0.0)
    records = read_records(connection, name, names=[top.name])
    return Neighbour(name, repaired(records, standing_repairs(connection, name)))


def _checked(result: Result, flags: Sequence[Flag], *, up_to_date: bool = False) -> Checked:
    severities = Counter(flag.severity for flag in flags)
    return Checked(
        result.station,
        result.summary["profile"],
        statuses_of(result),
        severities["bad"],
        severities["suspect"],
        len({flag.repair for flag in flags if flag.repair}),
        up_to_date,
    )

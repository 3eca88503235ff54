"""Stations that have fallen silent or have new `bad` flags.

Alerts follow from what is stored, not from who stored it, so none is lost to a crash and the
command line's work is noticed too.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, func, select

from service.pipeline.operations.settings import Alerting
from service.store.database.connection import Store
from service.store.database.tables import files, flags
from service.store.operations import alerts, jobs
from service.store.operations.alerts import Alert
from service.store.operations.last_seen import last_seen, note_seen
from service.store.series.raw import last_speed_at
from service.store.stations.description import all_versions
from service.wording import cell
from wind.errors import NotFoundError
from wind.flags import AUTOMATIC
from wind.wording import counted, listed

# Records that were older than this when they arrived are history, not a running station's.
_LIVE_AGE = timedelta(days=30)
_FLAGS_ARE_NEWS_FOR = timedelta(days=7)

# A bad flag's channel, check, start and end in seconds.
_Finding = tuple[str, str, float, float]


def current_alerts(store: Store) -> list[Alert]:
    """Return the open alerts, newest first."""
    with store.read() as connection:
        return alerts.open_alerts(connection)


def acknowledge_alert(store: Store, number: int, *, by: str) -> Alert:
    """Close an alert that a person has seen. Only a new silence or new flags open another."""
    with store.write() as connection:
        alerts.lock_alerts(connection)
        alert = next((a for a in alerts.open_alerts(connection) if a.id == number), None)
        if alert is None:
            remedy = "`windkeep alerts` lists them"
            raise NotFoundError(f"There is no open alert {number}", remedy, field="alert")
        alerts.close_alert(connection, number, by)
        return alert


def review_alerts(store: Store, alerting: Alerting, now: datetime | None = None) -> list[Alert]:
    """Open and close alerts as the stations now stand, queue the webhook's calls, return news."""
    now = now or datetime.now(UTC)
    with store.write() as connection:
        alerts.lock_alerts(connection)
        raised = [
            *_review_silence(connection, alerting, now),
            *_review_flags(connection, alerting, now),
        ]
        for alert in (a for a in alerts.open_alerts(connection) if a.detail.get("untold")):
            alerts.reword_alert(connection, alert.id, alert.message, {})
            raised.append(alert)
        for alert in raised if alerting.webhook else ():
            jobs.queue(
                connection, jobs.Work("webhook", alert.station, payload=alert.document), AUTOMATIC
            )
        return raised


def _review_silence(connection: Connection, alerting: Alerting, now: datetime) -> Iterator[Alert]:
    silent = _silent_stations(connection, alerting, now)
    for alert in alerts.open_alerts(connection):
        if alert.kind == "silent" and alert.station not in silent:
            alerts.close_alert(connection, alert.id)
            note_seen(connection, "silence", alert.station, 0)
    told = last_seen(connection, "silence")
    for station, (last, what) in silent.items():
        if told.get(station) != last.timestamp():
            note_seen(connection, "silence", station, last.timestamp())
            message = f"Silent: its last {what} is of {cell(last)} UTC."
            yield alerts.raise_alert(connection, station, "silent", message, {"last": last})


def _silent_stations(
    connection: Connection, alerting: Alerting, now: datetime
) -> dict[str, tuple[datetime, str]]:
    """Return, for each station that was running and is overdue, when it last sent what."""
    running = _running_stations(connection, alerting)
    speeds = _last_speeds(connection, running)
    silent = {}
    for station, last_record in running.items():
        last = speeds[station] or last_record
        if now - last > _patience(alerting, station):
            silent[station] = last, "record" if last == last_record else "wind speed"
    return silent


def _patience(alerting: Alerting, station: str) -> timedelta:
    return timedelta(hours=alerting.silent_hours_by_station.get(station, alerting.silent_hours))


def _running_stations(connection: Connection, alerting: Alerting) -> dict[str, datetime]:
    """Return the last record of each station that can fall silent."""
    # A file with a stamp far ahead must not hide a silence until that day.
    believed = func.least(files.c.last, files.c.ingested_at)
    lag = files.c.ingested_at - believed
    query = select(files.c.station, func.max(believed), func.min(lag)).group_by(files.c.station)
    return {
        station: last
        for station, last, least_lag in connection.execute(query.order_by(files.c.station))
        if (patience := _patience(alerting, station)) and least_lag < _LIVE_AGE + patience
    }


def _last_speeds(
    connection: Connection, last_records: dict[str, datetime]
) -> dict[str, datetime | None]:
    """A logger whose cups are dead goes on sending its battery's voltage and missing values.

    A station's values are read once for each change to them.
    """
    versions, noted = all_versions(connection), last_seen(connection, "last speed")
    for station, last_record in last_records.items():
        version = versions[station]["values"]
        if noted.get(station, {}).get("version") != version:
            last = last_speed_at(connection, station, last_record)
            noted[station] = {"version": version, "at": last and last.isoformat()}
            note_seen(connection, "last speed", station, noted[station])
    return {s: seen["at"] and datetime.fromisoformat(seen["at"]) for s, seen in noted.items()}


def _review_flags(connection: Connection, alerting: Alerting, now: datetime) -> Iterator[Alert]:
    shown = {}
    for alert in (a for a in alerts.open_alerts(connection) if a.kind == "bad_flag"):
        if now - alert.raised_at > _FLAGS_ARE_NEWS_FOR:
            alerts.close_alert(connection, alert.id)
        else:
            shown[alert.station] = alert
    seen = last_seen(connection, "flags version")
    for station, versions in all_versions(connection).items():
        # A repair takes away the flag that proposed it. All versions come from one sequence.
        latest = max(versions["flags"], versions["repairs"])
        if seen.get(station, 0) != latest:
            note_seen(connection, "flags version", station, latest)
            live_age = _LIVE_AGE + _patience(alerting, station)
            if raised := _review_station(connection, station, shown.get(station), live_age, now):
                yield raised


def _review_station(
    connection: Connection, station: str, shown: Alert | None, live_age: timedelta, now: datetime
) -> Alert | None:
    found = _bad_flags(connection, station)
    known = last_seen(connection, "bad flags", station).get(station, [])
    note_seen(connection, "bad flags", station, list(found))
    recent = [flag for flag, made_at in found.items() if now - made_at < _FLAGS_ARE_NEWS_FOR]
    # A fault that goes on is flagged anew with every file, and is news only once.
    news = sorted(set(recent) - set(_touching(recent, known)))
    news = _arrived_live(connection, station, news, live_age)
    unseen = _touching(list(found), shown.detail["flags"]) if shown else []
    listed_flags = sorted({*unseen, *news})
    if news:
        detail = {"flags": listed_flags}
        return alerts.raise_alert(connection, station, "bad_flag", _worded(listed_flags), detail)
    if shown and unseen:
        alerts.reword_alert(connection, shown.id, _worded(unseen), {"flags": unseen})
    elif shown:
        alerts.close_alert(connection, shown.id)
    return None


def _arrived_live(
    connection: Connection, station: str, found: list[_Finding], live_age: timedelta
) -> list[_Finding]:
    """Leave out the findings in records that were history already when they arrived."""
    query = select(*files.c["first", "last", "ingested_at"]).where(files.c.station == station)
    live = [
        (max(first, arrived - live_age).timestamp(), last.timestamp())
        for first, last, arrived in (connection.execute(query) if found else ())
        if last > arrived - live_age
    ]
    return [flag for flag in found if any(a < flag[3] and flag[2] <= b for a, b in live)]


def _bad_flags(connection: Connection, station: str) -> dict[_Finding, datetime]:
    """Return the checks' standing `bad` flags, and when each was made."""
    query = select(*flags.c["channel", "check_name", "starts", "ends", "created_at"]).where(
        flags.c.station == station,
        flags.c.severity == "bad",
        *(column.is_(None) for column in flags.c["file", "decision", "dismissal"]),
    )
    return {
        (channel, check, start.timestamp(), end.timestamp()): made_at
        for channel, check, start, end, made_at in connection.execute(query)
    }


def _touching(found: Sequence[_Finding], others: Sequence[_Finding]) -> list[_Finding]:
    """Return the findings that meet another of their channel and check."""
    same = set(map(tuple, others))
    periods: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for channel, check, start, end in others:
        periods.setdefault((channel, check), []).append((start, end))
    return [
        flag
        for flag in found
        if flag in same or any(a <= flag[3] and flag[2] <= b for a, b in periods.get(flag[:2], ()))
    ]


def _worded(found: Sequence[_Finding]) -> str:
    channels, checks = (listed(sorted({str(flag[part]) for flag in found})) for part in (0, 1))
    latest = datetime.fromtimestamp(0, UTC) + timedelta(seconds=max(flag[2] for flag in found))
    which = "from" if len(found) == 1 else "the latest from"
    return (
        f"{counted(len(found), 'new bad flag')} ({checks}) on {channels}, "
        f"{which} {cell(latest)} UTC."
    )

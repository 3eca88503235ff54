"""Alerts and the webhook, on simulated stations."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from service.pipeline.operations.alerts import current_alerts, review_alerts
from service.pipeline.operations.settings import Alerting
from service.scheduler.webhook import call_webhook
from tests.service.samples import wind
from tests.service.scheduler.watched import configure, drop, outcomes, receiver
from tests.service.web.stations import add_station, at, flag, plant_flags
from wind.errors import InputError, UnavailableError
from wind.repairs import Repair


def ending(hours_ago, count=30):
    last = pd.Timestamp.now("UTC").floor("h") - pd.Timedelta(hours=hours_ago)
    return wind(count, last - pd.Timedelta(hours=count - 1), seed=abs(hours_ago))


def impossible(frame, *rows):
    spoilt = frame.copy()
    spoilt.iloc[list(rows), 0] = 97.3
    return spoilt


def shown(store):
    return [(alert.station, alert.kind) for alert in current_alerts(store)]


def test_a_running_station_that_stops_is_silent_until_it_reports_and_an_old_one_never(
    windkeep, store
):
    configure(store, "[alerts]\nsilent_hours_by_station = { monthly = 800, off = 0 }")
    for station, hours in (("late", 60), ("fine", 2), ("old", 9000), ("monthly", 60), ("off", 60)):
        drop(store, f"{station}/a.csv", ending(hours))
    windkeep("sync")
    assert shown(store) == [("late", "silent")]
    drop(store, "late/b.csv", ending(1))
    windkeep("sync")
    assert shown(store) == []
    next_year = datetime.now(UTC) + timedelta(days=365)
    silent = {alert.station for alert in review_alerts(store, Alerting(), next_year)}
    assert silent == {"late", "fine", "monthly", "off"}


def test_a_stamp_in_the_future_hides_no_silence(windkeep, store):
    drop(store, "hill/a.csv", ending(-9000))
    windkeep("sync")
    review_alerts(store, Alerting(), datetime.now(UTC) + timedelta(days=3))
    assert shown(store) == [("hill", "silent")]


def test_an_acknowledged_silence_does_not_come_back(windkeep, store):
    drop(store, "hill/a.csv", ending(60))
    (alert,) = windkeep("sync", "--json").json["alerts"]
    windkeep("alerts", "acknowledge", alert["id"])
    windkeep("sync")
    assert windkeep("alerts", "--json").json == []
    assert "no open alert" in windkeep("alerts", "acknowledge", alert["id"], status=1).err


def test_a_bad_flag_is_told_once_however_long_its_fault_goes_on(windkeep, store):
    frame = impossible(ending(-99, count=200), 98, 99, 100, 101, 150)
    with receiver(503) as (address, calls):
        configure(store, f'[alerts]\nwebhook = "http://{address}/secret"')
        drop(store, "hill/a.csv", frame[:100])
        assert "secret" not in windkeep("sync", status=1).err
        windkeep("sync", "--retry")
        assert [call["id"] for call in calls] == [current_alerts(store)[0].id] * 2
        assert calls[0]["text"].startswith(
            f"hill: 1 new bad flag (gross) on speed, from {frame.index[98]:%Y-%m-%d %H:%M}"
        )
        drop(store, "hill/a.csv", frame[:140])
        windkeep("sync")
        assert len(calls) == 2
        drop(store, "hill/a.csv", frame)
        windkeep("sync")
    assert outcomes(store, "webhook") == ["done", "done"]
    assert (calls[2]["station"], calls[2]["kind"]) == ("hill", "bad_flag")
    assert [alert.message[:15] for alert in current_alerts(store)] == ["2 new bad flags"]


def test_a_fault_that_was_history_when_it_arrived_raises_no_alert(windkeep, store):
    configure(store, "[alerts]\nsilent_hours_by_station = { quarterly = 2400 }")
    drop(store, "closed/2011.csv", impossible(wind(100, "2011"), 50))
    drop(store, "live/2011.csv", impossible(wind(100, "2011"), 50))
    drop(store, "live/today.csv", ending(1))
    for station in ("long", "quarterly"):
        drop(store, f"{station}/a.csv", impossible(ending(1, count=24 * 90), 50))
    windkeep("sync")
    assert shown(store) == [("quarterly", "bad_flag")]
    assert all(windkeep("flags", s, "--severity", "bad", "--json").json for s in ("live", "long"))


def test_dismissing_the_flags_closes_their_alert(windkeep, store):
    drop(store, "hill/a.csv", impossible(ending(1, count=100), 50))
    windkeep("sync")
    assert shown(store) == [("hill", "bad_flag")]
    (spike,) = (f for f in windkeep("flags", "hill", "--json").json if f["severity"] == "bad")
    windkeep("flag", "dismiss", "hill", spike["id"], "--note", "a real gust")
    windkeep("sync")
    assert shown(store) == []


def test_a_webhook_signs_in_follows_no_redirect_and_tells_a_refusal_from_an_outage(store):
    with receiver(302, 404, 429) as (address, calls):
        for error in (InputError, InputError, UnavailableError):
            with pytest.raises(error):
                call_webhook(f"http://{address}/", {})
        call_webhook(f"http://Aladdin:open%20sesame@{address}/", {})
    assert len(calls) == 4
    # The example of RFC 7617.
    assert calls[-1]["authorization"] == "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="


def test_a_logger_that_sends_no_speeds_is_silent_once_until_they_return(windkeep, store):
    frame = ending(1, count=200).assign(battery=12.6)
    dead = frame.assign(speed=frame["speed"][:100])
    for rows in (190, 195):
        drop(store, "hill/a.csv", dead[:rows])
        windkeep("sync")
        (alert,) = (alert for alert in current_alerts(store) if alert.kind == "silent")
        assert f"last wind speed is of {frame.index[99]:%Y-%m-%d %H:%M}" in alert.message
        assert alert.id == 1
    drop(store, "hill/b.csv", frame[195:])
    windkeep("sync")
    assert ("hill", "silent") not in shown(store)


def test_accepting_a_repair_closes_the_alert_of_its_flag(windkeep, store):
    add_station(store, "hill", frame := ending(1, count=72), check=False)
    start, end = (f"{frame.index[row]:%Y-%m-%d %H:%M}" for row in (24, 48))
    halve = Repair(("speed",), at(start), at(end), factor=0.5)
    plant_flags(store, "hill", flag("level", "bad", start, end, repair=halve))
    review_alerts(store, Alerting())
    assert shown(store) == [("hill", "bad_flag")]
    windkeep("repair", "accept", "hill", windkeep("flags", "hill", "--json").json[0]["id"])
    review_alerts(store, Alerting())
    assert shown(store) == []

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import event

from service.pipeline.operations.network_status import network
from service.pipeline.quality.checks import check_station
from service.pipeline.quality.decisions import add_flag, dismiss_flags
from service.pipeline.series.station_data import load_station
from service.pipeline.stations.description import set_station
from service.store.quality.decisions import Signature
from service.store.series.blocks import Period
from tests.service.samples import wind
from tests.service.web.stations import DAYS, add_station, at, flag, plant_flags
from wind.repairs import Repair


def topics(store):
    return {s.station.id: [c.topic for c in s.concerns] for s in network(store).stations}


def test_stations_come_in_order_of_need_and_no_value_is_read(store):
    whole = wind(20 * DAYS)
    add_station(store, "a-sound")
    set_station(store, "b-empty", {})
    add_station(store, "c-unchecked", check=False)
    add_station(store, "d-gappy", whole.drop(whole["2020-01-06":"2020-01-10"].index))
    statements = []
    event.listen(store.engine, "before_cursor_execute", lambda *sent: statements.append(sent[2]))

    assert list(topics(store).items()) == [
        ("d-gappy", ["recovery"]),
        ("c-unchecked", ["unchecked"]),
        ("b-empty", ["empty"]),
        ("a-sound", []),
    ]
    # Five days of twenty are missing.
    assert network(store).stations[0].recovery == pytest.approx(0.75)
    assert statements
    assert not [sql for sql in statements if "blocks" in sql or "spans" in sql]


def test_findings_that_wait_for_a_person_are_named_until_they_are_dismissed(store):
    add_station(store, "a", wind(60 * DAYS), check=False)
    turn = Repair(("direction",), angle_deg=30)
    plant_flags(
        store,
        "a",
        flag("calm", "bad", "2020-02-20", "2020-03-01"),
        flag("flat", "bad", "2020-01-05", "2020-01-15", "direction"),
        flag("vane", "suspect", "2020-02-01", "2020-02-10", "direction", repair=turn),
        flag("trend", "suspect", "2020-01-01", "2020-02-15"),
        flag("variance", "suspect", "2020-01-01", "2020-01-05"),
    )
    [state] = network(store).stations
    assert [concern.text for concern in state.concerns if concern.tone == "warning"] == [
        "Bad up to the last record: speed (calm since 2020-02-20).",
        "1 repair to decide on: vane on direction, 2020-02-01 to 2020-02-10.",
        "Suspect: trend on speed, 2020-01-01 to 2020-02-15.",
    ]
    assert (state.flags.bad, state.flags.suspect) == (2, 3)

    dismiss_flags(store, "a", [f.id for f in load_station(store, "a").flags], Signature("ada"))
    assert topics(store) == {"a": ["unchecked"]}


def test_recovery_is_called_stale_from_a_persons_flag_until_the_next_check(store):
    add_station(store, "a")
    assert network(store).stations[0].recovery == 1
    add_flag(store, "a", [], Period(at("2020-01-02"), at("2020-01-12")), "bad", Signature("ada"))
    assert topics(store) == {"a": ["stale"]}

    check_station(store, "a")
    assert topics(store) == {"a": ["recovery"]}
    assert network(store).stations[0].recovery == pytest.approx(0.5)


def test_a_recent_gap_counts_at_a_running_station_though_its_whole_record_is_good(store):
    frame = wind(400 * DAYS, f"{datetime.now(UTC) - timedelta(days=400):%Y-%m-%d}")[["speed"]]
    add_station(store, "a", frame.drop(frame.index[-21 * DAYS : -DAYS]))
    [state] = network(store).stations
    assert state.recovery > 0.9
    assert "since the start of" in state.concerns[0].text

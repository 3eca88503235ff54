"""`qc` and the accounts, from files to flags. The faults are planted in simulated stations."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from service.pipeline.quality.checks import check_again, check_station
from service.pipeline.series.station_data import load_station
from service.store.stations.results import find_result
from tests.qc.weather import airport, harmed


@pytest.fixture
def add(windkeep, tmp_path):
    def add(name, station, *, reference=False):
        path = tmp_path / f"{name}.csv"
        station.records.frame.to_csv(path)
        windkeep("ingest", path, "--station", name)
        if reference:
            station.reference.frame.to_csv(path)
            windkeep("reference", "add", path, "--station", name)

    return add


def stuck(days=40):
    """A station whose cup stays at 7.7 m/s for the 20 hours from 5 January 2020."""
    return harmed(airport(days), slice(96, 116), speed=7.7)


def test_qc_stores_its_flags_and_says_what_could_not_run(windkeep, add):
    add("A", stuck())
    printed = windkeep("qc").out
    assert "there is no reference" in printed
    (flag,) = windkeep("flags", "A", "--json").json
    assert (flag["check"], flag["severity"]) == ("flat", "bad")
    assert (flag["start"], flag["end"]) == ("2020-01-05T00:00:00Z", "2020-01-05T20:00:00Z")


def test_a_second_run_is_skipped_until_something_changes(windkeep, add, store):
    add("A", stuck())
    assert check_station(store, "A").bad == 1
    assert windkeep("qc", "--json").json[0]["up_to_date"]
    forced = check_station(store, "A", force=True)
    assert (forced.up_to_date, forced.bad) == (False, 1)
    (store.home / "windkeep.toml").write_text("[qc.stations.A]\nflat_speed_hours = 30\n")
    assert check_again(store, "A").bad == 0


def test_checking_again_keeps_the_profile_and_file_that_were_asked_for(
    windkeep, add, store, tmp_path
):
    add("A", stuck())
    (tmp_path / "limits.toml").write_text("[qc]\nskip = ['flat']\ncalm_hours = 50\n")
    windkeep("qc", "--profile", "mast", "--settings", tmp_path / "limits.toml")
    assert check_again(store, "A").up_to_date
    add("A", stuck(50))
    checked = check_again(store, "A")
    assert (checked.up_to_date, checked.profile, checked.bad) == (False, "mast", 0)


def test_a_mistake_in_the_settings_stops_the_run_with_one_message(windkeep, add, store):
    add("A", stuck())
    (store.home / "windkeep.toml").write_text("[qc]\ncalm_hour = 30\n")
    failed = windkeep("qc", status=1)
    assert failed.err.count("error:") == 1
    assert "Did you mean calm_hours" in failed.err
    assert windkeep("flags", "A", "--json").json == []


def test_settings_for_an_unknown_station_are_not_passed_over_in_silence(windkeep, add, store):
    add("A", stuck())
    (store.home / "windkeep.toml").write_text("[qc.stations.B]\ncalm_hours = 30\n")
    assert "'B', which does not exist" in windkeep("qc").err


def test_an_accepted_repair_makes_its_finding_go_away(windkeep, add):
    add("A", harmed(airport(200), slice(2000, 3000), speed=lambda s: s / 0.44704), reference=True)
    assert windkeep("qc", "--json").json[0]["proposed_repairs"] == 1
    (flag,) = (f for f in windkeep("flags", "A", "--json").json if f["check"] == "level")
    windkeep("repair", "accept", "A", flag["id"])
    windkeep("qc")
    assert [f for f in windkeep("flags", "A", "--json").json if f["check"] == "level"] == []


def test_only_stations_within_reach_are_neighbours(windkeep, add, store):
    def neighbour_check():
        return next(s for s in check_station(store, "A").checks if s.check == "neighbour")

    for seed, (name, lat) in enumerate({"A": 40, "B": 40.5, "C": 50}.items()):
        add(name, airport(90, seed))
        windkeep("station", "set", name, "--lat", lat, "--lon", 0)
    assert neighbour_check().note.endswith("has 1")
    windkeep("station", "set", "C", "--lat", 39.5)
    assert neighbour_check().state == "passed"


def test_two_runs_at_once_leave_one_set_of_flags(windkeep, add, store):
    add("A", stuck())
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: check_station(store, "A", force=True), range(2)))
    assert len(windkeep("flags", "A", "--json").json) == 1


def stored_clean_hours(store):
    """The first month's, as the network page reads them."""
    with store.read() as connection:
        return find_result(connection, "A", "qc").summary["accounts"]["months"][0]["clean_hours"]


def test_the_accounts_follow_the_checks_and_peoples_flags(windkeep, add, store):
    add("A", stuck())
    assert windkeep("recovery", "--json").json[0]["months"][0]["net"] == pytest.approx(724 / 744)
    assert stored_clean_hours(store) == 724
    day = ("--start", "2020-01-20", "--end", "2020-01-21")
    windkeep("flag", "add", "A", "--channel", "speed", *day, "--note", "mast lowered")
    assert windkeep("recovery", "--json").json[0]["months"][0]["net"] == pytest.approx(700 / 744)
    assert stored_clean_hours(store) == 700
    assert "2020-02 (part)" in windkeep("recovery", "A", "--by", "month").out
    rows = {row["test"]: row for row in windkeep("errors", "--json").json["total"]}
    assert rows["Low variability (non-calm)"]["percent"] == pytest.approx(100 * 20 / 960)
    assert rows["Flagged by people"]["flagged"] == 24
    assert rows["Clock shifts"]["percent"] is None


def test_selection_takes_the_type_and_exposure_from_the_station(windkeep, add):
    add("A", stuck())
    windkeep("station", "set", "A", "--type", "automatic", "--exposure", 3)
    (verdict,) = windkeep("selection", "--json").json
    assert not verdict["selected"]
    assert [r for r in verdict["reasons"] if "type" in r] == []
    assert "an obstacle is 3 of its heights away" in verdict["reasons"][-1]


def test_the_report_names_the_fault_and_what_was_not_checked(windkeep, add, page, tmp_path):
    add("A", harmed(airport(40), slice(96, 296), speed=7.7))
    windkeep("report", "A", "-o", tmp_path / "before.html")
    assert "have not been checked" in (tmp_path / "before.html").read_text()
    windkeep("qc")
    windkeep("report", "A", "-o", tmp_path / "after.html")
    page.goto((tmp_path / "after.html").as_uri())
    page.wait_for_selector("html[data-figures=drawn]")
    assert "21 % of speed (stuck from 2020-01-05)" in page.inner_text("body")
    assert "there is no reference" in page.text_content("#quality")


def test_a_confirmed_finding_leaves_the_clean_series_until_it_is_undone(windkeep, add, store):
    add("A", harmed(airport(200), slice(3000, None), speed=lambda s: s * 0.68), reference=True)
    windkeep("qc")
    (finding,) = windkeep("flags", "A", "--findings", "--json").json
    # 1,800 of 4,800 hours are 32 % too slow.
    assert finding["mean_effect"] == pytest.approx(-0.32 * 1800 / 4800, abs=0.03)
    (decision,) = windkeep("flag", "confirm", "A", finding["number"], "--json").json
    windkeep("qc", "--force")
    (flag,) = windkeep("flags", "A", "--json").json
    assert (flag["severity"], flag["start"]) == ("bad", finding["start"])
    assert load_station(store, "A").clean.frame["speed"].count() == pytest.approx(3000, abs=48)
    assert "bad already" in windkeep("flag", "confirm", "A", flag["id"], status=1).err
    assert "no flag 999" in windkeep("flag", "confirm", "A", 999, status=1).err
    windkeep("undo", "A", decision["id"])
    assert [flag["severity"] for flag in windkeep("flags", "A", "--json").json] == ["suspect"]
    windkeep("flag", "dismiss", "A", finding["number"], "--findings")
    assert "No flags" in windkeep("flags", "A").out

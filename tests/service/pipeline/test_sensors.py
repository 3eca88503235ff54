"""A column is not a sensor: renamed, moved and swapped columns, on simulated masts."""

import json

import pandas as pd
import pytest

from tests.service.samples import exported, sql, wind, write

WIND = wind(96)["speed"]
EARLY, LATE = WIND[:48], WIND[48:]
CHANGE = "2020-01-03"


@pytest.fixture
def deliver(windkeep, tmp_path):
    def ingest(name, speeds, *options, **factors):
        frame = pd.DataFrame({column: factor * speeds for column, factor in factors.items()})
        return windkeep("ingest", write(tmp_path / name, frame), "--station", "m", *options).err

    return ingest


def heights(windkeep):
    return {c["name"]: c["height_m"] for c in windkeep("channels", "m", "--json").json}


def factors(windkeep, series="raw"):
    """Return each channel's values over the simulated wind, before and after the change."""
    ratios = exported(windkeep, "m", series).div(WIND, axis=0)
    halves = ratios[: len(EARLY)].mean().round(6), ratios[len(EARLY) :].mean().round(6)
    return {name: tuple(half.fillna(0)[name] for half in halves) for name in ratios}


@pytest.mark.parametrize("order", [1, -1], ids=["in order", "archive last"])
def test_a_renamed_column_continues_the_sensor_at_its_height(windkeep, deliver, order):
    files = [
        ("a.csv", EARLY, {"Spd80m": 2, "Spd80mStd": 0.2, "Spd40m": 1}),
        ("b.csv", LATE, {"WS80m": 2, "WS80mStd": 0.2, "Spd40m": 1}),
    ]
    said = [deliver(name, speeds, **columns) for name, speeds, columns in files[::order]]
    assert "column WS80m shows as channel Spd80m" in said[1]
    assert factors(windkeep) == {"Spd80m": (2, 2), "Spd80mStd": (0.2, 0.2), "Spd40m": (1, 1)}
    assert list(exported(windkeep, "m", "raw", "--channel", "WS80m")) == ["Spd80m"]


def test_the_only_vane_is_followed_without_a_height(windkeep, deliver):
    deliver("a.csv", EARLY, WSPD=1, WD=10)
    deliver("b.csv", LATE, WSPD=1, WDIR=10)
    assert factors(windkeep) == {"WSPD": (1, 1), "WD": (10, 10)}


@pytest.mark.parametrize(("factor", "channels"), [(1, 1), (1.1, 2)])
def test_two_names_that_overlap_are_one_sensor_if_they_agree(windkeep, deliver, factor, channels):
    deliver("a.csv", WIND[:60], Spd80m=1)
    deliver("b.csv", LATE, WS80m=factor)
    assert len(heights(windkeep)) == channels


def test_a_renaming_that_is_in_doubt_is_asked_about_until_it_is_answered(windkeep, deliver):
    twins = [f"--column={name}=speed@80" for name in ("A", "B", "C", "D")]
    deliver("a.csv", EARLY, *twins[:2], A=1, B=2)
    assert "may continue A or B" in deliver("b.csv", LATE, *twins[2:], C=1, D=2)
    assert len(heights(windkeep)) == 4
    assert [alert["kind"] for alert in windkeep("alerts", "--json").json] == ["question"]
    windkeep("channel", "join", "m", "C", "A")
    assert factors(windkeep) == {"A": (1, 1), "B": (2, 2)}
    windkeep("channel", "split", "m", "D")
    assert factors(windkeep) == {"A": (1, 1), "B": (2, 0), "D": (0, 2)}
    assert windkeep("alerts", "--json").json == []


def test_a_column_at_another_height_is_another_channel_until_its_file_goes(windkeep, deliver):
    deliver("a.csv", EARLY, "--column", "WS1=speed@80", WS1=2)
    deliver("b.csv", LATE, "--column", "WS1=speed@60", WS1=1)
    assert heights(windkeep) == {"WS1": 80, "WS1@60m": 60}
    assert factors(windkeep) == {"WS1": (2, 0), "WS1@60m": (0, 1)}
    windkeep("files", "remove", "m", "b.csv")
    assert heights(windkeep) == {"WS1": 80}
    deliver("c.csv", LATE, WS1=2)
    assert heights(windkeep) == {"WS1": 80}


def test_a_height_with_no_period_holds_for_the_whole_column(windkeep, deliver):
    deliver("a.csv", EARLY, "--column", "WS1=speed@80", WS1=2)
    deliver("b.csv", LATE, "--column", "WS1=speed@60", WS1=1)
    windkeep("channel", "set", "m", "WS1", "--height", 61)
    assert heights(windkeep) == {"WS1": 61}
    windkeep("channel", "reset", "m", "WS1")
    assert heights(windkeep) == {"WS1": 80, "WS1@60m": 60}


def test_swapped_columns_are_unswapped_and_a_flag_goes_with_its_values(windkeep, deliver, store):
    deliver("a.csv", EARLY, Spd80m=2, Spd80mStd=0.2, Spd40m=1, Spd40mStd=0.1)
    deliver("b.csv", LATE, Spd80m=1, Spd80mStd=0.1, Spd40m=2, Spd40mStd=0.2)
    windkeep("flag", "add", "m", "--channel", "Spd80m", "--start", CHANGE, "--end", "2020-01-04")
    for column, height in (("Spd80m", 40), ("Spd40m", 80)):
        windkeep("channel", "set", "m", column, "--height", height, "--start", CHANGE)
    expected = {
        "Spd80m": (2, 2),
        "Spd80mStd": (0.2, 0.2),
        "Spd40m": (1, 1),
        "Spd40mStd": (0.1, 0.1),
    }
    assert factors(windkeep) == expected
    flagged = "SELECT channel, count(*) FROM windkeep.observations WHERE flagged GROUP BY 1"
    assert sorted(sql(store, flagged)) == [("Spd40m", 24), ("Spd40mStd", 24)]


def test_a_swap_that_only_the_values_show_raises_a_question(windkeep, deliver):
    speeds = wind(24 * 40, seed=4)["speed"] + 3
    deliver("a.csv", speeds[: 24 * 25], Spd80m=1.15, Spd60m=1.08, Spd40m=1)
    assert "swapped" not in windkeep("qc").err
    deliver("b.csv", speeds[24 * 25 :], Spd80m=1, Spd60m=1.08, Spd40m=1.15)
    assert "From 2020-01-26 to 2020-02-10, Spd80m reads as Spd40m" in windkeep("qc").err
    assert [alert["kind"] for alert in windkeep("alerts", "--json").json] == ["swapped_columns"]
    for column, height in (("Spd80m", 40), ("Spd40m", 80)):
        windkeep("channel", "set", "m", column, "--height", height, "--start", "2020-01-26")
    assert "swapped" not in windkeep("qc").err
    assert windkeep("alerts", "--json").json == []


def test_a_repair_of_a_sensor_follows_it_to_another_column(windkeep, deliver):
    deliver("a.csv", EARLY, "--column=A=speed@80", "--column=B=speed@40", A=2, B=1)
    windkeep("repair", "add", "m", "--channel", "A", "--factor", 3)
    deliver("b.csv", LATE, "--column=A=speed@40", "--column=B=speed@80", A=1, B=2)
    assert factors(windkeep, "clean") == {"A": (6, 6), "B": (1, 1)}


def test_a_calibration_holds_for_its_period_and_replaces_the_last(windkeep, deliver):
    deliver("a.csv", WIND, Spd80m=1, Spd80mStd=0.1)
    for factor in (3, 2):
        windkeep("channel", "set", "m", "Spd80m", "--factor", factor, "--start", CHANGE)
    assert factors(windkeep, "clean") == {"Spd80m": (1, 2), "Spd80mStd": (0.1, 0.2)}
    assert factors(windkeep)["Spd80m"] == (1, 1)
    assert "multiply by 2" in windkeep("channels", "m").out
    again = windkeep("repair", "add", "m", "--channel", "Spd80m", "--factor", 2)
    assert "on top of the calibration" in again.err


def test_a_kind_has_no_period(windkeep, deliver):
    deliver("a.csv", WIND, Spd80m=1)
    dated = "channel", "set", "m", "Spd80m", "--kind", "other", "--start", CHANGE
    assert "has a period" in windkeep(*dated, status=1).err


def test_a_faster_logger_changes_nothing_of_a_slower_one(windkeep, deliver):
    hourly = wind(600)["speed"] * ([1.5] * 300 + [0.5] * 300)
    deliver("slow.csv", hourly, Spd80m=1)

    def figures():
        climate = windkeep("climate", "m", "--series", "raw", "--json").json
        days = exported(windkeep, "m", "raw", "--channel", "Spd80m", "--resample", "1d")
        return climate["channel"], climate["mean"], days["Spd80m"].round(9).tolist()

    before = figures()
    deliver("fast.csv", wind(1800, step="10min", seed=1)["speed"], Spd10m=1)
    assert figures() == before


def test_exported_metadata_describe_the_same_sensors_at_another_station(
    windkeep, deliver, tmp_path
):
    heights_given = "--column=A=speed@80", "--column=B=speed@40"
    deliver("a.csv", WIND, *heights_given, A=2, B=1)
    assert "needs a position" in windkeep("station", "export", "m", status=1).err
    windkeep("station", "set", "m", "--lat", 50, "--lon", 0)
    windkeep("channel", "set", "m", "A", "--height", 40, "--start", CHANGE)
    windkeep("channel", "set", "m", "B", "--height", 80, "--boom", 90, "--start", CHANGE)
    before = factors(windkeep), heights(windkeep)
    windkeep("station", "export", "m", "-o", tmp_path / "m.json")
    [location] = json.loads((tmp_path / "m.json").read_text())["measurement_location"]
    top = location["measurement_point"][0]["logger_measurement_config"]
    assert [(c["column_name"][0]["column_name"], c["date_to"]) for c in top] == [
        ("A", f"{CHANGE}T00:00:00+00:00"),
        ("B", None),
    ]
    windkeep("station", "remove", "m", "--yes")
    windkeep("station", "import", tmp_path / "m.json")
    deliver("a.csv", WIND, "--column=A=speed", "--column=B=speed", A=2, B=1)
    assert (factors(windkeep), heights(windkeep)) == before


def test_a_renamed_column_keeps_the_sensors_calibration(windkeep, deliver):
    deliver("a.csv", EARLY, Spd80m=1, Spd80mStd=0.1)
    windkeep("channel", "set", "m", "Spd80m", "--factor", 2)
    assert "calibration to multiply by 2" in deliver("b.csv", LATE, WS80m=1, WS80mStd=0.1)
    assert factors(windkeep, "clean") == {"Spd80m": (2, 2), "Spd80mStd": (0.2, 0.2)}


def test_of_two_columns_that_could_continue_one_neither_is_chosen(windkeep, deliver):
    deliver("a.csv", EARLY, WS40m=1)
    assert deliver("b.csv", LATE, A_WS40m=1, B_WS40m=2).count("may continue WS40m") == 2
    assert len(heights(windkeep)) == 3


def test_an_older_file_at_another_height_takes_neither_the_name_nor_the_repair(windkeep, deliver):
    deliver("b.csv", LATE, "--column", "WS=speed@80", WS=2)
    windkeep("repair", "add", "m", "--channel", "WS", "--factor", 3)
    deliver("a.csv", EARLY, "--column", "WS=speed@40", WS=1)
    assert factors(windkeep, "clean") == {"WS@40m": (1, 0), "WS": (0, 6)}
    assert "taken as at 40 m" in deliver("c.csv", wind(24, "2020-02")["speed"], WS=2)


def test_a_correction_of_a_few_values_does_not_undo_a_renaming(windkeep, deliver):
    deliver("a.csv", WIND[:72], Spd80m=1)
    deliver("b.csv", LATE, WS80m=1)
    deliver("fix.csv", WIND[50:56], Spd80m=1.2)
    assert list(heights(windkeep)) == ["Spd80m"]

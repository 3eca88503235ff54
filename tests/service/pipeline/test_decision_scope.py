"""People's flags and repairs, when the columns and files under them change."""

import pandas as pd
import pytest

from tests.service.samples import exported, wind, write

OLD, NEW = wind(48), wind(48, start="2020-03-01", seed=1)
FIRST_DAY = "--start", "2020-01-01", "--end", "2020-01-02"
JOIN = "channel", "join", "a", "speed", "ws"


@pytest.fixture
def old_file(windkeep, tmp_path):
    path = write(tmp_path / "a.csv", OLD.tz_localize(None).to_csv())
    windkeep("ingest", path)
    return path


@pytest.fixture
def add_renamed(windkeep, old_file):
    path = write(old_file.with_name("b.csv"), NEW.rename(columns={"speed": "ws"}))
    # With a height for one of them alone, it is not evident that the two are one sensor.
    return lambda: windkeep("ingest", path, "--station", "a", "--column", "ws=speed@10")


def test_a_repair_follows_its_column_into_a_joined_channel(windkeep, add_renamed):
    add_renamed()
    windkeep("repair", "add", "a", "--channel", "speed", "--factor", 2, "--end", "2020-02")
    windkeep(*JOIN)
    expected = pd.concat([2 * OLD["speed"], NEW["speed"]])
    assert exported(windkeep, "a", "clean")["ws"].tolist() == pytest.approx(expected.tolist())


def test_a_join_never_stretches_a_decision_over_other_values(windkeep, add_renamed):
    add_renamed()
    windkeep("repair", "add", "a", "--channel", "ws", "--factor", 3)
    assert "would then also apply" in windkeep(*JOIN, status=1).err
    assert "speed" in exported(windkeep, "a")


def test_a_flag_stays_with_its_values_when_their_column_is_joined(windkeep, add_renamed):
    add_renamed()
    windkeep("flag", "add", "a", "--channel", "speed", "--start", "2020-01-02", "--end", "2021")
    windkeep("flag", "add", "a", "--channel", "ws", "--start", "2020-03-02", "--end", "2021")
    windkeep(*JOIN)
    kept = exported(windkeep, "a", "clean")["ws"].dropna()
    assert kept.index.equals(OLD.index[:24].append(NEW.index[:24]))


def test_a_split_never_takes_values_out_of_a_repair(windkeep, add_renamed):
    add_renamed()
    windkeep(*JOIN)
    windkeep("repair", "add", "a", "--channel", "ws", "--factor", 3)
    windkeep("channel", "split", "a", "speed")
    clean = exported(windkeep, "a", "clean")
    assert clean["speed"].dropna().tolist() == pytest.approx((3 * OLD["speed"]).tolist())
    assert clean["ws"].dropna().tolist() == pytest.approx((3 * NEW["speed"]).tolist())


def test_a_file_that_has_grown_and_is_read_anew_names_the_repair_of_its_unit(windkeep, old_file):
    windkeep("repair", "add", "a", "--channel", "speed", "--factor", 0.5144)
    write(old_file, old_file.read_text() + "2020-01-03 00:00:00,5,200\n")
    assert "Decision 1" in windkeep("ingest", old_file, "--unit", "knots").err


@pytest.mark.parametrize(("written", "first"), [("", "04:00"), ("Z", "05:00")])
def test_a_fault_log_names_the_loggers_own_stamps(windkeep, old_file, tmp_path, written, first):
    windkeep("ingest", old_file, "--stamp", "end")
    entry = f"All,2020-01-01T05:00{written},2020-01-01T07:00{written}"
    windkeep("flag", "import", "a", write(tmp_path / "log.csv", f"Sensor,Start,Stop\n{entry}\n"))
    assert windkeep("flags", "a", "--json").json[0]["start"] == f"2020-01-01T{first}:00Z"


def test_reading_a_file_anew_names_the_decisions_that_may_no_longer_fit(windkeep, old_file):
    windkeep("repair", "add", "a", "--channel", "speed", "--factor", 0.5144)
    windkeep("flag", "add", "a", *FIRST_DAY)
    in_knots = windkeep("ingest", old_file, "--unit", "knots").err
    assert "multiply by 0.5144) applies to these values too" in in_knots
    assert "stamps have moved" not in in_knots
    assert "stamps have moved" in windkeep("ingest", old_file, "--timezone", "+02:00").err


def test_a_new_column_that_a_clock_repair_misses_is_named(windkeep, add_renamed):
    windkeep("repair", "add", "a", "--shift", -2)
    assert "does not move ws" in add_renamed().err


def test_a_flag_says_when_it_is_empty_or_its_values_are_shifted(windkeep, old_file):
    assert windkeep("flag", "add", "a", *FIRST_DAY).err == ""
    assert "no values" in windkeep("flag", "add", "a", "--start", "2030", "--end", "2031").err
    windkeep("repair", "add", "a", "--shift", -2)
    assert "time of the raw values" in windkeep("flag", "add", "a", *FIRST_DAY).err


def test_a_flag_shorter_than_a_second_covers_that_second(windkeep, old_file):
    moment = "2020-01-01T00:00:00"
    windkeep("flag", "add", "a", "--start", f"{moment}.2", "--end", f"{moment}.4")
    assert exported(windkeep, "a", "clean")["speed"].isna().sum() == 1


def test_a_flag_list_is_read_in_the_clock_that_the_file_stated(windkeep, tmp_path):
    windkeep("ingest", write(tmp_path / "a.csv", OLD.tz_convert("+02:00").to_csv()))
    log = write(
        tmp_path / "log.csv", "Sensor,Start,Stop\nspeed,2020-01-01 05:00,2020-01-01 06:00\n"
    )
    assert "+02:00" in windkeep("flag", "import", "a", log).out
    assert windkeep("flags", "a", "--json").json[0]["start"] == "2020-01-01T03:00:00Z"


def test_a_channel_cannot_belong_to_a_sensor_of_another_kind(windkeep, old_file):
    refusal = windkeep("channel", "set", "a", "speed", "--sensor", "direction", status=1)
    assert "not the mean of what" in refusal.err

import pytest

TABLE = """station,time,Speed 10m (knots),Direction
A,2020-01-01 01:00,10,350
A,2020-01-01 02:00,0,0
A,2020-01-01 03:00,20,30
B,2020-01-01 01:00,,
B,2020-01-01 02:00,2,180
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "wind.csv").write_text(TABLE)
    return tmp_path / "wind.csv"


def test_inspect_gives_the_files_clock_and_converted_means_without_calms(windkeep, table):
    shown = windkeep("inspect", table, "--json", "--station", "A", "--timezone", "+02:00").json
    assert (shown["format"], shown["rows"], shown["step_minutes"]) == ("table", 3, 60)
    assert (shown["first"], shown["last"]) == ("2020-01-01T01:00:00", "2020-01-01T03:00:00")
    fields = ("name", "kind", "statistic", "height_m", "unit", "count", "mean")
    assert [[channel[field] for field in fields] for channel in shown["channels"]] == [
        ["Speed 10m", "speed", "mean", 10, "knots", 3, pytest.approx(10 * 1852 / 3600)],
        ["Direction", "direction", "mean", None, "°", 3, pytest.approx(10)],
    ]


def test_inspect_sums_up_several_stations_and_warns_on_stderr(windkeep, table):
    shown = windkeep("inspect", table)
    assert "Stations  2: A, B" in shown.out
    assert "read as UTC" in shown.err


def test_inspect_of_a_missing_file_fails_with_one_message(windkeep, tmp_path):
    assert "no such file" in windkeep("inspect", tmp_path / "gone.csv", "--json", status=1).err


ODD = "When;K1\n31#12#19 23;10\n01#01#20 00;20\n"
LAYOUT = """[time]
columns = ["When"]
format = "%d#%m#%y %H"
[columns]
K1 = { kind = "speed", unit = "km/h" }
"""


def test_a_refused_file_gets_a_starting_point_and_its_layout_is_remembered(windkeep, tmp_path):
    first, later, layout = (tmp_path / name for name in ("a.txt", "b.txt", "a.toml"))
    first.write_text(ODD)
    later.write_text("When;K1\n01#01#20 01;36\n")
    layout.write_text(LAYOUT)
    assert "header_row = 1" in windkeep("inspect", first, "--print-layout").out
    windkeep("ingest", first, "--station", "hill", "--layout", layout)
    layout.unlink()
    windkeep("ingest", later, "--station", "hill")
    assert "2020-01-01T01:00:00Z,10" in windkeep("export", "hill", "--series", "raw").out

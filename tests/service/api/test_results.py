import pytest

from benchmarks.api_fuzz import fill
from service.demo.fields import write_fields
from tests.regimes.planted import weather
from tests.service.samples import wind, write

ENERGY = "stations/mast/energy"


def test_results_are_those_of_the_commands(store, api, windkeep, tmp_path):
    fill(store, tmp_path)
    turbine = "--turbine", "NZ-8MW", "--hub-height", 80
    for path, command in [
        ("climate", ["climate", "mast"]),
        ("climate?series=merged&sectors=8", ["climate", "mast", "--series=merged", "--sectors=8"]),
        ("energy?turbine=NZ-8MW&hub_height_m=80", ["energy", "mast", *turbine]),
    ]:
        printed = windkeep(*command, "--json").json
        assert api("GET", f"stations/mast/{path}").json == {**printed, "stale": None}
    assert api("POST", "rank").json == windkeep("rank", "--json").json
    assert api("GET", "stations/mast/correction").json["channel"] == "speed"


def test_a_climate_says_when_its_long_term_side_is_stale(store, api, tmp_path):
    fill(store, tmp_path)
    held = {"If-None-Match": api("GET", "stations/mast/climate").headers["ETag"]}
    api("GET", "stations/mast/climate", 304, headers=held)
    api("POST", "stations/mast/flags", 201, json={"start": "2020-01-01", "end": "2020-01-02"})
    assert "flags changed" in api("GET", "stations/mast/climate", headers=held).json["stale"]


def test_a_curve_and_losses_of_ones_own_give_the_yield(api):
    api.upload(wind(24 * 40).eval("speed = 14 + speed / 10"), column="speed=speed@80")
    curve = {"wind_speed": [3, 12, 25], "power_kw": [0, 1000, 1000]}
    losses = {"wake": 10, "electrical": 0, "availability": 0}
    found = api("POST", ENERGY, json={"curve": curve, "hub_height_m": 80, "losses": losses}).json
    # The wind is always above the rated speed, so only the wake is lost.
    assert found["capacity_factor"] == pytest.approx(0.9)


def test_a_turbines_name_is_never_a_path(api, tmp_path):
    api.upload(wind(24 * 40), column="speed=speed@80")
    curve = write(tmp_path / "curve.csv", "wind_speed,power_kw\n3,0\n12,1000\n25,1000\n")
    assert api("GET", f"{ENERGY}?hub_height_m=80&turbine={curve}", 400).json["field"] == "turbine"
    assert api("GET", f"{ENERGY}?turbine=NZ-8MW", 400).json["field"] == "hub_height_m"
    assert "NZ-8MW" in [curve["name"] for curve in api("GET", "turbines").json]


def test_stations_are_ranked_on_ones_own_criteria(api):
    for station in "abc":
        api.upload(wind(24 * 40), f"stations/{station}/files")
    depths = {"a": {"Depth": 30}, "b": {"Depth": 10}, "c": {"Depth": 70}}
    body = {"criteria": depths, "weights": {"depth": 1}, "lower": ["depth"], "limits": ["depth<50"]}
    ranked = api("POST", "rank", json=body).json["stations"]
    assert [(s["station"], s["rank"]) for s in ranked] == [("b", 1), ("a", 2), ("c", None)]
    assert len(api("POST", "rank", json={**body, "format": "csv"}).text.splitlines()) == 4


def test_regimes_are_served_once_they_are_made(api, windkeep, tmp_path, monkeypatch):
    assert "windkeep regimes" in api("GET", "regimes", 404).json["message"]
    monkeypatch.setattr("regimes.robustness._SIZES", ((1, 2),))
    files = write_fields(weather(count=4, step_hours=24, days=200).field, tmp_path)
    printed = windkeep("regimes", *files, "--rows=2", "--cols=2", "--iterations=50", "--json").json
    assert api("GET", "regimes").json == printed
    assert len(printed["states"]) == 4

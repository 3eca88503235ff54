"""What holds for the suite as a whole."""

import tomllib
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.settings_file import settings_in
from qc.suite import CHECKS
from qc.thresholds import Settings
from tests.qc.weather import (
    START_S,
    airport,
    among_neighbours,
    found,
    harmed,
    mast,
    outcome,
    plain,
    with_frame,
)
from wind import flags as vocabulary
from wind.errors import InputError
from wind.times import time_index

pytestmark = pytest.mark.filterwarnings("error")


def test_every_published_check_runs():
    assert {*CHECKS, "manual"} == set(vocabulary.CHECKS)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("knots", [False, True])
def test_a_sound_station_is_not_flagged(seed, knots):
    assert found(airport(seed=seed, knots=knots, region=seed)) == []


def test_a_sound_mast_and_network_are_not_flagged():
    assert found(mast()) == found(among_neighbours()) == []


@pytest.mark.parametrize("every", [3, 6, 24])
def test_a_sound_station_with_few_reports_loses_nothing(every):
    station = with_frame(airport(knots=True), airport(knots=True).records.frame[::every])
    assert [flag for flag in found(station) if flag.severity == "bad"] == []


def test_a_check_that_cannot_run_says_why_and_has_not_passed():
    statuses = {s.check: s for s in outcome(plain(speed=[4, 5, 6])).statuses}
    assert {name for name, s in statuses.items() if s.ran} == {"gross", "calm", "flat", "step"}
    assert statuses["clock"].note == "there is no reference"
    assert all(status.note for status in statuses.values() if not status.ran)


def test_the_profile_is_chosen_from_the_data():
    assert [outcome(s, "gross").settings.profile for s in (mast(), airport())] == ["mast", "aws"]


@pytest.mark.parametrize(
    "chosen",
    [{"flat_direction_hours": 0.5}, {"zero_direction": "calm"}, {"turn_deg": 1}, {"vanes_deg": 1}],
)
def test_a_setting_for_direction_leaves_the_speeds_flags_alone(chosen):
    station = harmed(mast(), slice(1000, 1012), vane=0, vane_sd=0, air=-3, north=lambda s: s * 0.6)
    station = harmed(station, slice(3000, 6000), vane58=lambda d: (d + 4) % 360)
    speeds = {c.name for c in station.records.channels if c.kind == "speed"}
    before, after = found(station), found(station, **chosen)
    assert before != after
    assert [f for f in before if f.channel in speeds] == [f for f in after if f.channel in speeds]


_VALUES = st.sampled_from([np.nan, 0, 0.2, 5, 5, 7.3, 24, 360, -999, np.inf])
_RUNS = st.lists(
    st.tuples(_VALUES, _VALUES, st.integers(1, 300), st.sampled_from([60, 3600, 86400])), max_size=8
)


@given(_RUNS, st.sampled_from(["mast", "aws", "saws"]))
def test_any_record_gives_flags_with_an_end_and_a_reason(runs, profile):
    speed, direction, steps = (
        np.repeat([r[i] for r in runs], [r[2] for r in runs]) for i in (0, 1, 3)
    )
    station = plain(speed=speed, direction=direction, temperature=speed - 6)
    frame = station.records.frame.set_axis(time_index(START_S + np.cumsum(steps)))
    station = replace(with_frame(station, frame), reference=airport().reference)
    for flag in found(station, profile=profile):
        assert frame.index[0] <= flag.start < flag.end
        assert flag.note.endswith(".")
        assert "nan" not in flag.note


def read(text):
    return settings_in(tomllib.loads(text), "limits.toml", alone=True)


def test_a_stations_settings_lie_over_the_shared_ones():
    file = read("[qc]\ncalm_hours = 40\nstep_ms = 9\n[qc.stations.007]\ncalm_hours = 72\n[inbox]")
    assert file.chosen("007", "saws") == {"calm_hours": 72, "step_ms": 9, "profile": "saws"}
    assert file.chosen("other") == {"calm_hours": 40, "step_ms": 9}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[qc]\ncalm_hour = 3", "Did you mean calm_hours"),
        ("[qc.stations.A]\nfoo = 3", r"no setting 'foo' in \[qc.stations.A\]"),
        ("[qc]\ncalm_hours = '3'", "Give a number"),
        ("[qc]\ncalm_hours = nan", "finite number above 0"),
        ("[qc]\nlevel_factor = 0.5", "above 1"),
        ("[qc]\nprofile = 'ship'", 'one of "mast"'),
        ("[qc]\nskip = ['wobble']", "list of checks"),
        ("[qc]\nstations = 3", "not a table"),
        ("calm_hours = 3", r"outside the \[qc\] table"),
        ("[checks]\ncalm_hours = 3", r"no \[qc\] table"),
    ],
)
def test_a_mistake_in_the_settings_is_named(text, message):
    with pytest.raises(InputError, match=f"limits.toml: .*{message}"):
        read(text)


def test_a_stations_table_in_the_wrong_place_is_shown_the_right_one():
    with pytest.raises(InputError, match=r"under \[qc\.stations\.hill\]"):
        read("[qc.hill]\nstep_ms = 3")


@pytest.mark.parametrize(
    "chosen", [{"min_temperature_c": 70}, {"max_pressure_hpa": 109}, {"cut_in_ms": 60}]
)
def test_limits_that_leave_nothing_possible_are_refused(chosen):
    with pytest.raises(InputError, match="is not below"):
        outcome(airport(), **chosen)


def test_the_manual_lists_every_setting_and_check():
    manual = (Path(__file__).parents[2] / "docs" / "quality-control.md").read_text("utf-8")
    names = [*(field.name for field in fields(Settings)), *CHECKS]
    assert [name for name in names if f"`{name}`" not in manual] == []

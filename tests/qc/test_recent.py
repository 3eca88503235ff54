"""Checking the last weeks alone gives the flags of a full run."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from qc.recent import CONTEXT_DAYS, check_recent, needs_full_run
from qc.suite import CHECKS, run_checks
from qc.thresholds import settings_for
from tests.qc.weather import airport, harmed, mast, with_frame, with_weather


def until(station, end):
    return replace(station, records=station.records.between(None, end))


def after_new_records(station, last, new_from):
    start = new_from - pd.Timedelta(days=CONTEXT_DAYS)
    tail = replace(station, records=station.records.between(start, None))
    learnt = json.loads(json.dumps(last.learnt, allow_nan=False))
    settings = settings_for(tail.records, learnt=learnt)
    return check_recent(tail, settings, learnt, last.statuses, last.flags, new_from)


def periods(outcome):
    local = (f for f in outcome.flags if CHECKS[f.check].local)
    return [(f.channel, f.check, f.severity, f.start, f.end) for f in local]


def with_faults(station, cup, vane, air, rng):
    """Plant faults in the last 100 days, some of which run on to the end."""
    size, per_hour = len(station.records.seconds), 3600 // station.records.step_s
    faults = (
        ({cup: 0}, 30, 200),
        ({cup: 0, air: lambda t: t - 30}, 10, 60),
        ({cup: 6.66}, 20, 100),
        ({vane: 123.0}, 30, 1500),
        ({vane: lambda d: 77 + np.arange(len(d)) % 2}, 30, 300),
        ({cup: lambda s: s + 20}, 1, 1),
        ({cup: 999}, 1, 5),
        ({air: 55}, 1, 1),
    )
    for number in rng.permutation(len(faults))[:5]:
        changes, shortest, longest = faults[number]
        length = int(rng.integers(shortest, longest + 1)) * (per_hour if longest > 1 else 1)
        stop = size - int(rng.choice([0, 24, 2400]) * rng.random()) * per_hour
        station = harmed(station, slice(stop - length, stop), **changes)
    return station


@pytest.mark.parametrize("seed", range(12))
def test_the_tail_gives_the_flags_of_a_full_run(seed):
    rng = np.random.default_rng(seed)
    if seed % 4:
        station = with_weather(airport(700, knots=bool(seed % 2)))
        station = with_faults(station, "speed", "direction", "temperature", rng)
    else:
        station = with_faults(mast(200), "north", "vane", "air", rng)
    new_from = station.records.frame.index[-1].floor("D") - pd.Timedelta(days=seed % 3)
    last = run_checks(until(station, new_from))
    recent = after_new_records(station, last, new_from)
    assert periods(recent)
    assert periods(recent) == periods(run_checks(replace(station, learnt=last.learnt)))
    assert periods(recent) == periods(run_checks(station))
    assert sum(status.flags for status in recent.statuses) == len(recent.flags)


def test_the_local_checks_learn_nothing_from_the_tail():
    station = harmed(mast(120), slice(-100, -50), north=0, air=-5, vane=77, low_max=60)
    new_from = station.records.frame.index[-144]
    last = run_checks(until(station, new_from))
    tail = replace(station, records=station.records.between(new_from, None), learnt=last.learnt)
    assert run_checks(tail, carried=[]).learnt == last.learnt


def test_a_wrong_unit_that_reached_the_end_goes_on_with_its_repair():
    station = harmed(airport(), slice(7000, None), speed=lambda s: s * 3.6)
    new_from = station.records.frame.index[-24]
    recent = after_new_records(station, run_checks(until(station, new_from)), new_from)
    (flag,) = (f for f in recent.flags if f.check == "level")
    assert flag.end == flag.repair.end == station.records.frame.index[-1] + pd.Timedelta(hours=1)


def test_a_new_channel_needs_a_full_run():
    fewer = with_frame(mast(), mast().records.frame.drop(columns="air"))
    assert needs_full_run(mast(), run_checks(fewer).learnt)
    assert not needs_full_run(mast(), run_checks(mast()).learnt)

"""Weeks in a wrong unit on every anemometer, with nothing to compare. The mast is simulated."""

from functools import cache

import numpy as np
import pytest

from benchmarks.qc_units import in_unit
from tests.qc.weather import ends, found, harmed, mast, with_frame
from wind.units import KNOT_MS, SPEED_UNITS_MS

SPEEDS = [c.name for c in mast().records.channels if c.kind == "speed"]
ROWS = slice(5000, 9000)


@cache
def counting_mast():
    """Means in hundredths, and gusts that are whole pulses of a cup with an offset."""
    frame = mast(120).records.frame.round(2)
    for name in (name for name in SPEEDS if name.endswith("max")):
        frame[name] = ((frame[name] / 0.2551).round() * 0.2551 + 0.35).round(2)
    return with_frame(mast(120), frame)


@pytest.mark.parametrize("by_logger", [False, True])
@pytest.mark.parametrize("unit", ["knots", "mph", "km/h"])
def test_weeks_in_a_unit_get_one_repair_for_all_speed_channels(unit, by_logger):
    station = in_unit(counting_mast(), ROWS, unit, np.random.default_rng(1) if by_logger else None)
    flags = found(station, "level")
    (repair,) = {flag.repair for flag in flags}
    assert repair.factor == pytest.approx(SPEED_UNITS_MS[unit])
    assert sorted(repair.channels) == sorted(SPEEDS)
    assert {(*ends(station, f), f.severity) for f in flags} == {(ROWS.start, ROWS.stop, "bad")}


@pytest.mark.parametrize("rows", [slice(0, 700), slice(16_000, 17_280)])
def test_days_in_knots_are_found_at_either_end_of_the_record(rows):
    station = in_unit(counting_mast(), rows, "knots")
    assert {tuple(ends(station, f)) for f in found(station, "level")} == {(rows.start, rows.stop)}


def test_a_sound_mast_has_no_change_of_unit():
    assert found(counting_mast(), "level") == []


def test_a_logger_that_takes_other_values_at_the_same_level_is_sound():
    """The values are just those that knots would give, but the speed does not jump."""
    station = counting_mast()
    coarser = dict.fromkeys(SPEEDS, lambda v: ((v * KNOT_MS).round(2) / KNOT_MS).round(2))
    assert found(harmed(station, ROWS, **coarser), "level") == []

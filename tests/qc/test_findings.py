"""Flags as findings. Expected effects are worked out by hand from the inputs."""

import numpy as np
import pytest

from qc.summary.findings import grouped, ranked
from tests.qc.weather import found, harmed, mast, plain
from wind.flags import Flag
from wind.repairs import Repair


def findings_of(station, flags):
    return ranked(flags, station.records.channels, station.records, flags)


def flag(station, first, stop, check="calm", severity="bad", channel="speed", repair=None):
    index = station.records.frame.index
    return Flag(channel, check, severity, index[first], index[stop], repair=repair)


def test_one_event_on_many_channels_is_one_finding():
    station = harmed(mast(), slice(980, 1040), air=lambda t: t - 20, north=lambda s: s % 3 + 3)
    station = harmed(station, slice(1000, 1018), south=0, low=lambda s: s % 3 + 3, vane_sd=0)
    flags = [f for f in found(station, "icing") if f.severity == "bad"]
    (finding,) = findings_of(station, flags)
    assert len(flags) > len(finding.channels) >= 5


def test_a_habit_is_one_finding_but_each_doubtful_squall_is_its_own():
    station = plain(speed=[5] * 100)
    for check, count in (("relational", 1), ("step", 6)):
        flags = [flag(station, row, row + 1, check, "suspect") for row in range(0, 60, 10)]
        assert len(findings_of(station, flags)) == count


def test_findings_are_ranked_by_their_effect_on_the_mean_and_the_energy():
    station = plain(speed=[0] * 10 + [12] * 5 + [6] * 85)
    doubled = flag(station, 10, 15, "level", "suspect", repair=Repair(("speed",), factor=0.5))
    unit, calm = findings_of(station, [flag(station, 0, 10), doubled])
    assert (calm.mean_effect, calm.energy_effect) == pytest.approx((-0.1, -0.1))
    assert (unit.mean_effect, unit.energy_effect) == pytest.approx((5 / 90, 35 / 90), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_every_flag_is_in_exactly_one_finding(seed):
    rng, station = np.random.default_rng(seed), plain(speed=[5] * 200, direction=[90] * 200)
    kinds = (
        ("calm", "icing", "shadow", "step", "manual"),
        ("bad", "suspect"),
        ("speed", "direction"),
    )
    flags = [
        flag(station, first, first + rng.integers(1, 20), *(str(rng.choice(k)) for k in kinds))
        for first in rng.integers(0, 150, 80)
    ]
    groups = grouped(flags, station.records.channels)
    assert sorted(id(f) for group in groups for f in group) == sorted(map(id, flags))
    assert all(len({f.severity for f in group}) == 1 for group in groups)

"""The targets on real data, scored as the benchmark scores them."""

import pytest

from benchmarks import qc_real, qc_sites, qc_skill
from benchmarks.qc_faults import KINDS
from qc.suite import run_checks

pytestmark = pytest.mark.usefixtures("shared_data")


def test_the_mast_agrees_with_its_publishers_log():
    score = qc_skill.mast_score()
    assert min(score.dead.values()) >= 0.99
    assert score.events_touched >= 7
    assert score.ice_covered >= 0.6
    assert max(score.valid_flagged.values()) <= 0.01


@pytest.mark.parametrize("name", qc_sites.PAIRS)
def test_an_airport_is_left_almost_untouched(name):
    bad, flagged = qc_skill.flagged_shares(qc_sites.pair(name))
    assert bad <= 0.01
    assert flagged <= 0.03


def test_planted_faults_of_each_kind_are_found():
    sites = [qc_sites.pair("chicago-2014")]
    shares = {kind.__name__: qc_skill.planted_score(sites, kind, range(3)).found for kind in KINDS}
    assert {name: share for name, share in shares.items() if share < 0.9} == {}


def test_pontevedras_rise_by_three_quarters_is_dated_to_early_2002():
    station = next(s for s in qc_sites.iberia() if s.station.id == "1484C")
    rise = next(flag for flag in run_checks(station).flags if flag.check == "level")
    assert (rise.start.year, rise.start.quarter, rise.severity) == (2002, 1, "suspect")
    assert 1 / rise.repair.factor == pytest.approx(1.75, abs=0.1)


@pytest.mark.parametrize("name", ["gc-south-dome", "minna-bluff", "petrolina"])
def test_a_hard_place_keeps_its_weather_and_loses_its_faults(name):
    periods = qc_sites.labelled_periods(name)
    counts, _ = qc_real.score(qc_sites.hard_place(name), qc_real.by_windkeep, periods)
    assert counts["weather right"] == counts["weather"]
    assert counts["fault right"] >= 0.9 * counts["fault"] > 0


def test_a_validated_station_in_knmis_layout_has_few_flags_and_keeps_its_squalls():
    counts, _ = qc_real.score(qc_sites.schiphol(), qc_real.by_windkeep)
    assert counts["flags"] <= counts["years"]
    assert counts["spikes"] == counts["lowered"] == counts["fits_lowered"] == 0 < counts["fits"]

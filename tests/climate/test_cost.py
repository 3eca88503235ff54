import pytest

from climate.energy.lcoe import COST_NAMES, lcoe, recovery_factor
from wind.errors import InputError


def test_the_cost_follows_irenas_equations_6_to_9():
    # 10 % over 25 years repays 0.110168 a year, and 1 MW at 35 % gives 3066 MWh.
    cost = lcoe(0.35, 8.0, {"line_km": 50, "road_km": 10})
    assert cost.generation == pytest.approx((1_450_000 * 0.110168 + 60_000) / 3066, rel=1e-5)
    assert cost.line == pytest.approx((50 * 990 + 71_000) * 0.110168 / 3066, rel=1e-5)
    assert cost.road == pytest.approx(10 * 407_000 * 0.110168 / (50 * 3066), rel=1e-5)
    assert cost.total == pytest.approx(78.93, abs=0.01)


@pytest.mark.parametrize(
    ("mean", "name", "capital"), [(7.5, "III", 1700), (8.5, "II", 1450), (8.51, "I", 1250)]
)
def test_the_capital_goes_by_the_turbine_class(mean, name, capital):
    cost = lcoe(0.3, mean, {})
    assert cost.turbine_class == name
    assert {each.name: each.value for each in cost.inputs}["capital_per_kw"] == capital


def test_every_input_is_shown_with_its_sensitivity_and_whether_it_was_assumed():
    cost = lcoe(0.3, 7, {"discount_percent": 6})
    inputs = {each.name: each for each in cost.inputs}
    assert set(inputs) == {*COST_NAMES, "capacity_factor"}
    assert inputs["capacity_factor"].total_if_lower == pytest.approx(cost.total / 0.8)
    assert (inputs["discount_percent"].assumed, inputs["lifetime_years"].assumed) == (False, True)


def test_with_no_interest_the_capital_is_spread_evenly():
    assert recovery_factor(0, 25) == 0.04


@pytest.mark.parametrize("stated", [{"capex": 1}, {"line_km": -1}, {"road_km": float("nan")}])
def test_an_unknown_or_impossible_input_is_refused(stated):
    with pytest.raises(InputError, match=next(iter(stated))):
        lcoe(0.3, 7, stated)

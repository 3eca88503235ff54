import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from correction.quantile_mapping import quantile_map, with_observed_rose
from wind.directions import direction_difference, sector_of


def airport(seed, calm_below=1.5):
    """Whole knots with a cut-in, and a fit with half their spread."""
    random = np.random.default_rng(seed)
    wind = 5 * random.weibull(2, 5000)
    observed = np.where(wind < calm_below, 0, np.round(wind / 0.514) * 0.514)
    return 2.2 + 0.5 * wind + random.normal(0, 0.3, 5000), observed


@given(st.integers(0, 1000), st.floats(0, 5))
def test_the_map_rises_and_keeps_calms_mean_and_power(seed, calm_below):
    fitted, observed = airport(seed, calm_below)
    mapped = quantile_map(fitted, observed)(np.sort(fitted))
    assert (np.diff(mapped) >= -1e-12).all()
    assert (mapped == 0).sum() == (observed == 0).sum()
    assert mapped.mean() == pytest.approx(observed.mean(), rel=0.005)
    assert (mapped**3).mean() == pytest.approx((observed**3).mean(), rel=0.02)


def test_a_storm_beyond_the_training_goes_on_at_the_same_slope():
    fitted = 5 * np.random.default_rng(0).weibull(2, 5000)
    assert quantile_map(fitted, 1.3 * fitted)(np.array([40.0])) == pytest.approx(52)


def test_a_valley_gets_its_two_directions_back():
    random = np.random.default_rng(0)
    aloft = random.uniform(0, 360, 20_000)
    valley = (np.where(aloft < 180, 90, 270) + 0.2 * (aloft % 180 - 90)) % 360
    rows = np.arange(len(aloft))
    mapped = with_observed_rose(lambda at: aloft[at], rows, valley)(rows)
    assert np.isin(sector_of(mapped, 8), [2, 6]).mean() > 0.9  # a quarter before
    assert np.median(np.abs(direction_difference(valley, mapped))) < 2


def test_a_rose_that_is_already_right_is_not_turned():
    direction = np.random.default_rng(0).normal(350, 40, 20_000) % 360
    rows = np.arange(len(direction))
    mapped = with_observed_rose(lambda at: direction[at], rows, direction)(rows)
    assert np.abs(direction_difference(direction, mapped)).mean() < 0.5

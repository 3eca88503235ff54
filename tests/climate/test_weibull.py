import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from climate.weibull import METHODS, Sample, fit, from_moments
from tests.climate.winds import weibull_speeds
from wind.units import KNOT_MS


def sample(speed):
    return Sample(np.asarray(speed, dtype=float), np.ones(len(speed)))


@pytest.mark.parametrize(
    ("mean", "sd", "k", "scale"),
    [
        (5.903, 2.878, 2.159, 6.661),
        (6.664, 4.281, 1.592, 7.425),
        (5.830, 2.805, 2.192, 6.580),
        (5.912, 2.771, 2.257, 6.669),
        (3.696, 2.345, 1.614, 4.123),
    ],
)
def test_moments_give_the_namibian_masts_published_parameters(mean, sd, k, scale):
    # Siepker and Harms (2017), tables 13 and 14, whose solver was approximate.
    found = from_moments(mean, sd)
    assert found.k == pytest.approx(k, abs=0.003)
    assert pytest.approx(scale, abs=0.007) == found.A


@pytest.mark.parametrize("method", METHODS)
@given(k=st.floats(1.1, 4), scale=st.floats(2, 14))
def test_every_method_recovers_the_distribution_that_made_the_speeds(method, k, scale):
    found = fit(sample(weibull_speeds(3000, k, scale)), method)
    assert (found.k, found.A) == pytest.approx((k, scale), rel=0.01)
    assert found.quality == "good"


def test_likelihood_agrees_with_scipy():
    from scipy.stats import weibull_min

    speed = np.random.default_rng(1).gamma(3, 2, 500)
    k, _, scale = weibull_min.fit(speed, floc=0)
    found = fit(sample(speed), "likelihood")
    assert (found.k, found.A) == pytest.approx((k, scale), rel=1e-4)


def test_wasp_keeps_the_mean_cube_and_the_share_above_the_mean():
    speed = np.random.default_rng(1).gamma(3, 2, 5000)
    found = fit(sample(speed), "wasp")
    assert found.moment(3) == pytest.approx((speed**3).mean())
    assert found.cdf(speed.mean()) == pytest.approx((speed < speed.mean()).mean(), abs=1e-3)


def test_whole_knots_do_not_sway_the_wasp_fit_or_its_grade():
    knots = np.round(weibull_speeds(5000, 2, 5) / KNOT_MS)
    found = fit(sample(knots[knots > 0] * KNOT_MS), "wasp")
    assert found.k == pytest.approx(2, abs=0.03)
    assert found.quality == "good"


def test_two_separate_winds_fit_poorly():
    speed = np.concatenate([weibull_speeds(500, 6, 3), weibull_speeds(500, 9, 13)])
    assert fit(sample(speed), "wasp").quality == "poor"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("speed", [[], [5.0], [5.0] * 9])
def test_speeds_with_no_spread_have_no_fit(method, speed):
    assert fit(sample(speed), method) is None

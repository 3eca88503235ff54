import numpy as np
import pytest

from correction.scores import score
from tests.correction.simulated import reference_wind
from wind.series import WindSeries
from wind.times import epoch_seconds


def steady(speed, direction, count=48):
    return WindSeries(
        3600 * np.arange(count),
        np.resize(np.float64(speed), count),
        np.resize(np.float64(direction), count),
    )


def scored(estimate, observed):
    return score(estimate, observed, np.arange(len(observed.speed)) % 2)


def simulated(seed, factor=1.0, turn=0.0):
    frame = reference_wind(1, seed)
    return WindSeries(
        epoch_seconds(frame.index),
        factor * frame["speed"].to_numpy(),
        (frame["direction"].to_numpy() + turn) % 360,
    )


def test_speed_errors_are_those_worked_by_hand():
    scores = scored(steady([4, 2], 90), steady([1, 3], 90))  # errors of +3 and −1
    assert scores.mean_error == scores.cycle_speed_error == 1
    assert scores.rmse == pytest.approx(np.sqrt(5))
    assert scores.cycle_speed_error_abs == 2
    assert scores.power_density_error == pytest.approx((64 + 8) / (1 + 27) - 1)


def test_direction_errors_go_the_short_way_through_north():
    scores = scored(steady(5, [10, 350]), steady(5, [350, 0]))  # errors of +20 and −10
    assert (scores.direction_error, scores.cycle_direction_error) == pytest.approx((5, 5), abs=1e-3)
    assert scores.direction_error_abs == pytest.approx(15, abs=1e-3)
    assert scores.cycle_direction_error_abs == pytest.approx(15, abs=1e-3)


@pytest.mark.parametrize(("directions", "apart"), [(355, 0), ([5, 90], 0.5), (180, 1)])
def test_distribution_error_is_the_share_of_hours_in_other_bins(directions, apart):
    assert scored(steady(5.5, directions), steady(5.1, 5)).distribution_error == apart


def test_calms_count_in_the_distribution_but_have_no_direction():
    scores = scored(steady(5, 90), steady([5, 0], [90, np.nan]))
    assert scores.distribution_error == 0.5
    assert scores.direction_error_abs == 0


def test_vector_correlation_is_one_for_any_turn_and_scale():
    # Crosby's measure does not change under a linear map of either series.
    assert scored(simulated(0, 0.5, 70), simulated(0)).vector_correlation == pytest.approx(1)


def test_vector_correlation_of_unrelated_winds_is_near_nothing():
    assert scored(simulated(1), simulated(0)).vector_correlation < 0.15


def test_without_a_vane_only_speeds_are_scored():
    scores = scored(steady(6, 90), steady(5, np.nan))
    assert (scores.rmse, scores.speed_distribution_error) == (1, 1)
    assert scores.distribution_error is scores.vector_correlation is scores.direction_error is None

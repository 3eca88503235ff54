import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from regimes.anomalies import training_sample
from regimes.robustness import agreements, size_trials
from regimes.sequence import succession
from regimes.settings import MapSettings
from regimes.states import assign, check_times, fit_map, mean_fields
from tests.regimes.planted import GRID, all_values, field_of, weather
from wind.errors import InputError
from wind.fields import Grid


def fitted(field, **choices):
    settings = MapSettings(iterations=400, **choices)
    state_map = fit_map(training_sample(field, settings.remove_seasonal_cycle), settings)
    return state_map, assign(state_map, field)


@pytest.mark.parametrize(("rows", "cols", "seed"), [(3, 4, 0), (3, 4, 1), (2, 3, 2), (1, 4, 3)])
def test_planted_states_are_recovered(rows, cols, seed):
    planted = weather(count=rows * cols, seed=seed)
    _, found = fitted(planted.field, rows=rows, cols=cols)
    assert adjusted_rand_score(planted.states, found.states) > 0.95


def test_the_same_seed_gives_the_same_map():
    field = weather(weather_m=40).field
    np.testing.assert_array_equal(fitted(field)[0].centres, fitted(field)[0].centres)


@pytest.mark.parametrize("seed", range(3))
def test_heights_rise_to_the_right_whatever_the_seed(seed):
    random = np.random.default_rng(0)
    tilt = np.linspace(-1, 2, GRID.size)
    values = random.normal(0, 50, (500, 1)) + random.normal(0, 15, (500, 1)) * tilt
    means = fitted(field_of(values), seed=seed)[1].means.mean(axis=1).reshape(3, 4)
    assert (np.diff(means.mean(axis=0)) > 0).all()


def test_the_scores_and_means_equal_a_direct_area_weighted_calculation():
    field = weather(weather_m=40).field
    _, found = fitted(field)
    values = all_values(field).astype(float)
    means = np.array([values[found.states == state].mean(axis=0) for state in range(12)])
    area = np.repeat(np.cos(np.radians(GRID.lats)), len(GRID.lons))
    within, total = (
        np.average((values - centre) ** 2, axis=1, weights=area)
        for centre in (means[found.states], values.mean(axis=0))
    )
    np.testing.assert_allclose(found.means, means, atol=0.01)
    np.testing.assert_allclose(mean_fields(field, found), means, atol=0.01)
    assert found.fit.explained_variance == pytest.approx(1 - within.sum() / total.sum(), abs=1e-4)
    assert found.fit.quantisation_error == pytest.approx(np.sqrt(within).mean(), rel=1e-3)


def test_cells_near_the_pole_count_for_less():
    # The polar row swings twice as far, but has 1/57 of the equator's area.
    low, polar = np.random.default_rng(0).choice([-10.0, 10.0], (2, 200, 1))
    grid = Grid(np.array([0.0, 89.0]), np.array([0.0, 1.0]))
    _, found = fitted(field_of(np.hstack([low, low, 2 * polar, 2 * polar]), grid), rows=1, cols=2)
    assert adjusted_rand_score(low.ravel() > 0, found.states) == 1


def test_removing_the_seasonal_cycle_uncovers_the_states_beneath_it():
    planted = weather(days=1500, step_hours=24, count=4)
    season = 300 * np.cos(2 * np.pi * np.arange(1500) / 365.2425)[:, None]
    field = field_of(all_values(planted.field) + season)
    plain, removed = (
        fitted(field, rows=2, cols=2, remove_seasonal_cycle=choice)[1] for choice in (False, True)
    )
    assert adjusted_rand_score(planted.states, plain.states) < 0.3
    assert adjusted_rand_score(planted.states, removed.states) > 0.9
    np.testing.assert_allclose(removed.means, mean_fields(field, removed), atol=0.05)


def test_small_blocks_give_the_same_states(monkeypatch):
    field = weather().field
    state_map, whole = fitted(field)
    monkeypatch.setattr("wind.fields.BLOCK_VALUES", 100 * GRID.size)
    pieces = assign(state_map, field)
    np.testing.assert_array_equal(pieces.states, whole.states)
    np.testing.assert_allclose(pieces.means, whole.means, atol=0.01)


def test_agreement_is_reported_for_other_seeds_and_twice_the_iterations():
    sample = training_sample(weather(count=4).field, False)
    state_map = fit_map(sample, MapSettings(2, 2, seed=7, iterations=200))
    found = agreements(sample, state_map)
    assert [(a.seed, a.iterations) for a in found] == [(8, 200), (9, 200), (7, 400)]
    assert [a.adjusted_rand_index for a in found] == [1, 1, 1]
    explained = [trial.explained_variance for trial in size_trials(sample, state_map)]
    assert explained == sorted(explained)
    assert len(explained) == 5


def test_a_hole_is_refused_with_its_time_and_place():
    values = all_values(weather(days=50).field)
    values[3, 1] = np.nan
    with pytest.raises(InputError, match=r"holes.*2010-01-04.*latitude -38, longitude 14"):
        fitted(field_of(values))


def test_records_that_cannot_give_a_map_are_refused():
    with pytest.raises(InputError, match="Too few times: 8"):
        check_times(weather(days=4).field, MapSettings())
    with pytest.raises(InputError, match="Too few different fields: 1"):
        fitted(field_of(np.full((50, GRID.size), 1500.0)))
    with pytest.raises(InputError, match="every month"):
        fitted(weather(days=100).field, remove_seasonal_cycle=True)


def test_a_gap_ends_a_spell_and_is_no_transition():
    # Worked by hand: spells of state 0 last 2 and 1 hours, and those of state 1, 2 and 1.
    hours, states = np.array([0, 1, 2, 3, 10, 11]), np.array([0, 0, 1, 1, 1, 0])
    found = succession(hours * 3600, states, 3)
    np.testing.assert_equal(found.mean_spell_hours, [1.5, 1.5, np.nan])
    np.testing.assert_equal(found.transitions[:2], [[0.5, 0.5, 0], [0.5, 0.5, 0]])
    np.testing.assert_equal(found.by_month[:, 0], [0.5, 0.5, 0])
    np.testing.assert_equal(found.by_hour[:, 2], [0, 1, 0])

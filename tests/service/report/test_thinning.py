import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from service.report.series.thinning import coarse_means, joined_periods, thinned
from wind.times import DAY_S, HOUR_S


@given(st.integers(2, 3000), st.integers(1, 50), st.integers(0, 99), st.sampled_from([-50, 50]))
def test_thinning_keeps_any_spike_and_invents_no_value(count, buckets, seed, spike):
    random = np.random.default_rng(seed)
    seconds = np.cumsum(random.choice([600, 600, 600, 7200], count))
    values = np.where(random.random(count) < 0.1, np.nan, random.normal(size=count))
    row = random.integers(count)
    values[row] = spike

    times, kept = thinned(seconds, values, buckets)
    points = {(t, v) for t, v in zip(times, kept, strict=True) if not np.isnan(v)}
    assert (seconds[row], spike) in points
    assert points <= set(zip(seconds, values, strict=True))
    assert len(points) <= 2 * buckets
    assert (np.diff(times) > 0).all()


def test_no_line_is_drawn_across_a_gap():
    hours = np.array([*range(10), *range(20, 30)])
    _, kept = thinned(hours * HOUR_S, np.ones(20), 100)
    assert np.flatnonzero(np.isnan(kept)).tolist() == [10]


def test_coarse_means_show_no_daily_cycle():
    seconds = np.arange(130 * 24) * HOUR_S
    _, means = coarse_means(seconds, 5 + np.sin(2 * np.pi * seconds / DAY_S), 100)
    np.testing.assert_allclose(means, 5)


@given(st.lists(st.tuples(st.integers(0, 500), st.integers(1, 60)), min_size=1), st.integers(0, 20))
def test_joined_periods_cover_every_period_and_keep_apart(spans, shortest):
    periods = np.array([(start, start + length) for start, length in spans], dtype=float)
    joined = joined_periods(periods, shortest)
    assert all(((joined[:, 0] <= a) & (b <= joined[:, 1])).any() for a, b in periods)
    assert (np.diff(joined.ravel()) > 0).all()
    assert np.diff(joined).min() >= shortest

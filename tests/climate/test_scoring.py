import pytest
from hypothesis import given
from hypothesis import strategies as st

from climate.ranking.ahp import Comparisons, ahp_weights
from climate.ranking.scoring import Criterion, normalised_weights, parse_limit, standings
from wind.errors import InputError

CRITERIA = [Criterion("mean", 0.75, True), Criterion("depth", 0.25, False)]
SITES = {
    "a": {"mean": 8, "depth": 40},
    "b": {"mean": 7, "depth": 20},
    "c": {"mean": 6, "depth": 30},
    "deep": {"mean": 12, "depth": 900},
    "unsounded": {"mean": 9},
}


def weigh(matrix):
    return ahp_weights(Comparisons(tuple("abcdefghij"[: len(matrix)]), matrix))


def test_the_south_african_offshore_matrix_gives_its_published_weights():
    weights, ratio = weigh(
        [[1, 2, 7, 9], [1 / 2, 1, 5, 7], [1 / 7, 1 / 5, 1, 5], [1 / 9, 1 / 7, 1 / 5, 1]]
    )
    assert list(weights.values()) == pytest.approx([0.52696, 0.32030, 0.11108, 0.04167], abs=5e-6)
    assert ratio == pytest.approx(0.090, abs=5e-4)


@given(st.lists(st.floats(1, 9), min_size=2, max_size=10))
def test_a_consistent_matrix_gives_back_the_weights_that_made_it(sizes):
    weights, ratio = weigh([[a / b for b in sizes] for a in sizes])
    assert list(weights.values()) == pytest.approx([size / sum(sizes) for size in sizes])
    assert ratio < 1e-9


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 5, 1 / 5], [1 / 5, 1, 5], [5, 1 / 5, 1]], "inconsistent.*Look first at"),
        ([[1, 3], [3, 1]], "a against b is 3, and the reverse is 3"),
        ([[1, -2], [-0.5, 1]], "positive"),
        ([[1, 2, 3], [0.5, 1, 2]], "not a square"),
    ],
)
def test_a_faulty_matrix_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        weigh(matrix)


def test_criteria_are_scaled_among_the_stations_that_meet_the_limits():
    result = standings(SITES, CRITERIA, [parse_limit("depth <= 50")])
    assert [(s.station, s.rank, s.score) for s in result[:3]] == [
        ("a", 1, 0.75),
        ("b", 2, 0.625),
        ("c", 3, 0.125),
    ]
    assert [s.excluded for s in result[3:]] == ["depth of 900 fails depth<=50", "no depth"]


def test_equal_stations_share_a_rank():
    assert [s.rank for s in standings({"x": SITES["a"], "y": SITES["a"]}, CRITERIA)] == [1, 1]


@pytest.mark.parametrize("text", ["depth", "depth=5", "depth<deep", "<5", "depth<nan"])
def test_a_limit_that_cannot_be_read_is_refused(text):
    with pytest.raises(InputError, match="not a limit"):
        parse_limit(text)


@pytest.mark.parametrize("weights", [{"a": 0}, {"a": 2, "b": -1}, {"a": float("nan")}])
def test_weights_that_cannot_be_shared_out_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        normalised_weights(weights)

import pandas as pd
import pytest

from correction.network import sampled, station_pairs
from tests.correction.simulated import reference_wind, station_wind

SOURCE = reference_wind(1)


def speeds(seed, rows):
    winds = {"observed": station_wind(SOURCE, seed, noise=3), "reference": SOURCE}
    winds["corrected"] = station_wind(SOURCE, seed, noise=1)
    return sampled(pd.DataFrame({name: wind["speed"] for name, wind in winds.items()}).iloc[rows])


def test_pairs_are_correlated_on_their_shared_hours_as_pandas_does():
    a, b, apart = speeds(1, slice(5000)), speeds(2, slice(2000, 7000)), speeds(3, slice(6800, None))
    (pair,) = station_pairs([("a", a), ("b", b), ("apart", apart)])
    assert (pair.first, pair.second, pair.hours, pair.reference) == ("a", "b", 3000, 1)
    assert pair.observed == pytest.approx(a["observed"].corr(b["observed"]), abs=1e-4)
    assert pair.corrected == pytest.approx(a["corrected"].corr(b["corrected"]), abs=1e-4)

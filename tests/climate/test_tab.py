import numpy as np
import pytest

from climate.tab import tab_file
from tests.climate.winds import series_of, weibull_speeds
from wind.errors import InputError
from wind.stations import Station
from wind.units import KNOT_MS

SPEED = weibull_speeds(6000, 2, 6)
DIRECTION = np.random.default_rng(0).uniform(0, 300, len(SPEED))
STATION = Station("m", lat=-33.5, lon=18.25)


def read(text):
    """Return a .tab's sector shares, its table and its mean, taking each bin at its middle."""
    lines = text.splitlines()
    frequency, rows = np.array(lines[3].split(), dtype=float), np.loadtxt(lines[4:])
    edges = np.append(0, rows[:, 0])
    return frequency, rows[:, 1:], (edges[1:] + edges[:-1]) / 2 @ rows[:, 1:] @ frequency / 1e5


@pytest.mark.parametrize(
    ("speed", "direction"),
    [
        pytest.param(SPEED, DIRECTION, id="fine"),
        pytest.param(np.round(SPEED), DIRECTION, id="whole m/s"),
        pytest.param(np.round(SPEED, 1), DIRECTION, id="tenths"),
        pytest.param(np.round(SPEED / KNOT_MS) * KNOT_MS, DIRECTION, id="whole knots"),
        pytest.param(np.where(SPEED < 3, 0, SPEED), DIRECTION, id="many calms"),
        pytest.param(SPEED, np.where(SPEED > 9, np.nan, DIRECTION), id="vane fails in storms"),
    ],
)
def test_each_sector_sums_to_1000_and_the_mean_is_the_series(speed, direction):
    frequency, table, mean = read(tab_file(series_of(speed, direction), STATION, "m"))
    assert frequency.sum() == pytest.approx(100)
    assert table.sum(axis=0) == pytest.approx([1000] * 12)
    assert mean == pytest.approx(speed.mean(), rel=0.003)


def test_the_header_gives_position_height_and_sectors_under_a_title_of_one_line():
    text = tab_file(series_of(SPEED, DIRECTION, height_m=80), STATION, "two\nlines", 16)
    assert text.splitlines()[:3] == ["two lines", "-33.50000 18.25000 80.00", "16 1.00 0.00"]


def test_an_unknown_position_is_owned_up_to():
    assert "position unknown" in tab_file(series_of(SPEED, DIRECTION), Station("m"), "m")


def test_a_series_with_no_directions_is_refused():
    with pytest.raises(InputError, match="needs directions"):
        tab_file(series_of(SPEED), STATION, "m")

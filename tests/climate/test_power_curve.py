import numpy as np
import pytest

from climate.energy.power_curve import checked_curve
from climate.energy.turbines import turbine_library, turbine_named
from wind.errors import InputError

SPEEDS, POWER = np.array([3.0, 8, 12, 25]), np.array([0.0, 1000, 2000, 2000])


def test_the_new_zealand_curve_follows_its_published_equation():
    speeds = np.array([2.9, *range(4, 14), 25, 25.1])
    expected = [0, 100, 651, 1151, 1851, 2914, 4121, 5683, 7038, 7850, 8000, 8000, 0]
    assert turbine_named("NZ-8MW").power(speeds) == pytest.approx(expected, abs=1)


def test_thin_air_shifts_the_curve_by_the_cube_root_but_not_the_cut_out():
    curve = checked_curve("c", SPEEDS, POWER)
    assert curve.power(np.array([8 * 1.225 ** (1 / 3), 25.1]), 1.0) == pytest.approx([1000, 0])
    assert curve.power(np.array([24.9]), 1.35) == 2000


def test_a_cut_out_may_be_written_as_a_repeated_speed():
    curve = checked_curve("c", [*SPEEDS, 25], [*POWER, 0])
    assert curve.power(np.array([25, 25.01])).tolist() == [2000, 0]


def test_every_library_curve_would_pass_as_a_users_own():
    for curve in turbine_library():
        own = checked_curve(curve.name, curve.speeds, curve.power_kw)
        assert own.rated_kw == pytest.approx(curve.rated_kw, rel=0.03)
        assert turbine_named(curve.name.lower().replace("/", "-")) == curve


def test_an_unknown_name_brings_the_nearest_ones():
    with pytest.raises(InputError, match="V112/3450"):
        turbine_named("V112")


@pytest.mark.parametrize(
    ("speeds", "power", "message"),
    [
        ([3, 12, 8, 25], POWER, "line 4: The curve is out of order"),
        ([3, 8, 8, 25], POWER, "out of order"),
        (SPEEDS, POWER * 1000, "in W"),
        (SPEEDS * 3.6, POWER, "km/h"),
        (SPEEDS * 1.944, POWER, "knots"),
        (SPEEDS, [0, -5, 2000, 2000], "line 3"),
        (SPEEDS, [0, np.nan, 2000, 2000], "line 3"),
        (SPEEDS, POWER * 0, "no power"),
        ([3, 12, 13, 25], [0, 2000, 200, 2000], "line 4: The power falls"),
        ([3, 7, 9, 25], [0, 800, 1.5, 2.0], "line 4: .* thousands marks"),
        ([3, 12], [0, 2000], "3 points"),
    ],
)
def test_a_faulty_curve_is_refused_with_its_cause(speeds, power, message):
    with pytest.raises(InputError, match=message):
        checked_curve("c.csv", speeds, power, [2, 3, 4, 5])

import numpy as np
import pytest

from service.pipeline.energy.input_tables import (
    local_curve,
    read_comparisons,
    read_criteria,
    read_curve,
    read_demand,
)
from tests.climate.winds import stamps
from wind.errors import InputError


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "wind_speed,power_kw\n3,0\n12.5,2000\n25,2000\n",
        "3,0\n12.5,2000\n25,2000\n",
        "Power (MW);Wind speed (m/s)\n0;3\n2,0;12,5\n2;25\n",
        "Wind Speed [km/h],Power [W],Cp [-]\n10.8,0,0\n45,2000000,0.4\n90,2000000,0.1\n",
    ],
)
def test_a_curve_is_read_in_the_units_that_its_headings_name(file, text):
    curve = read_curve(file(text))
    assert (*curve.speeds, *curve.power_kw) == pytest.approx((3, 12.5, 25, 0, 2000, 2000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind_speed,power_kw\n3,0\n25,2000\n12,2000\n", "table.csv, line 4: .* out of order"),
        ("wind_speed,power_kw\n3,0\n12,lots\n25,2000\n", "line 3"),
        ("speed,power at 1.1,power at 1.2\n3,0,0\n12,9,9\n25,9,9\n", "one of power"),
    ],
)
def test_a_faulty_curve_is_refused_by_line(file, text, message):
    with pytest.raises(InputError, match=message):
        read_curve(file(text))


def test_a_missing_file_is_not_taken_for_an_unknown_name():
    with pytest.raises(InputError, match="no such file"):
        local_curve("missing.csv")


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        ("time,demand\n2021-10-31 02:00,1\n2021-10-31 02:00,2\n", "Europe/Paris"),
        ("time,demand\n2021-10-31T02:00+02:00,1\n2021-10-31T02:00+01:00,2\n", None),
        ("Date,Hour,MW\n31/10/2021,6,2\n31/10/2021,5,1\n31/10/2021,7,\n", "+05:00"),
    ],
)
def test_demand_is_brought_to_utc(file, text, zone):
    demand = read_demand(file(text), zone)
    assert demand.seconds.tolist() == stamps(2, start="2021-10-31").tolist()
    assert demand.values.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("rows", "zone", "message"),
    [
        ("2021-10-31 02:00,1\n2021-10-31 02:00,2", "UTC", "comes twice"),
        ("2021-03-28 01:00,1\n2021-03-28 02:00,2", "Europe/Paris", "does not exist"),
        ("03/04/2021 01:00,1\n03/04/2021 02:00,2", "UTC", "--demand-date-order"),
        ("2021-03-28 01:00,1\nsoon,2", "UTC", "line 3"),
    ],
)
def test_demand_with_a_doubtful_clock_is_refused(file, rows, zone, message):
    with pytest.raises(InputError, match=message):
        read_demand(file(f"time,demand\n{rows}\n"), zone)


def test_criteria_keep_leading_zeros_and_blanks_and_refuse_text_where_it_counts(file):
    path = file("name,Station,Grid km\nCape,007,12\nBay,8,\n")
    assert read_criteria(path, set()) == (["grid_km"], {"007": {"grid_km": 12}, "8": {}})
    with pytest.raises(InputError, match="line 2"):
        read_criteria(path, {"name"})


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,1,2,4\nb,1/2,1,2\nc,1/4,0.5,1\n",
        "a,b,c\n1,2,4\n1/2,1,2\n1/4,1/2,1\n",
        "criterion;a;b;c\nc;0,25;0,5;1\na;1;2;4\nb;0,5;1;2\n",
        "criterion,a,b,c\na,1,2,4\nb,,1,2\nc,,,1\n",
    ],
)
def test_comparisons_are_read_with_fractions_in_any_order_or_half_filled(file, text):
    found = read_comparisons(file(text))
    assert found.names == ("a", "b", "c")
    assert np.array(found.matrix) == pytest.approx(np.outer([4, 2, 1], [0.25, 0.5, 1]))

import numpy as np
import pytest

from service.report.coastlines import coastlines, land
from wind.geography import distance_km


@pytest.mark.parametrize(
    ("box", "cape"),
    [((35, 45, -12, 5), (37.02, -8.99)), ((-30, 0, 170, 200), (-13.5, 187.2))],
    ids=["Cape St Vincent", "Savai'i, past the date line"],
)
def test_a_known_cape_lies_on_the_coastline_and_its_inland_does_not(box, cape):
    lons, lats = (np.array(values, dtype=float) for values in coastlines(*box))
    assert np.nanmin(distance_km(*cape, lats, lons)) < 25
    assert np.nanmin(distance_km(cape[0] + 2, cape[1] + 2, lats, lons)) > 100


def test_the_land_of_an_inland_box_is_the_whole_box():
    lons, lats = (np.array(values[:-1], dtype=float) for values in land(39, 41, -5, -2))
    # The shoelace formula, in square degrees.
    assert abs(np.sum(lons * np.roll(lats, 1) - lats * np.roll(lons, 1))) / 2 == pytest.approx(6)

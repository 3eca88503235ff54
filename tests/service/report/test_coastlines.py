import numpy as np
import pytest

from service.report.coastlines import coastlines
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

import json
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from service.documents import to_json, typed
from wind.arrays import Floats
from wind.flags import Flag
from wind.repairs import Repair


@dataclass(frozen=True)
class Profile:
    mean: float
    speeds: Floats
    extent: tuple[int, str]
    added_later: int = 7


def test_nested_values_come_back_equal():
    start, end = pd.Timestamp("2020-01-01T00:00Z"), pd.Timestamp("2020-01-02T00:00Z")
    flag = Flag("speed", "level", "bad", start, end, repair=Repair(("speed",), start, factor=0.5))
    assert typed(Flag, json.loads(to_json(flag))) == flag


def test_missing_numbers_come_back_as_nan_and_absent_fields_as_their_defaults():
    found = typed(Profile, {"mean": None, "speeds": [1.0, None], "extent": [1, "a"], "gone": 1})
    assert math.isnan(found.mean)
    np.testing.assert_array_equal(found.speeds, [1.0, np.nan])
    assert (found.extent, found.added_later) == ((1, "a"), 7)

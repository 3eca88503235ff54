import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from service.store.correction import read_corrected, replace_corrected
from service.store.references.series import add_reference, read_reference
from service.store.series.blocks import Period
from service.store.stations.description import lock_station
from tests.service.samples import sql, wind
from wind.references import Reference
from wind.times import time_index

NUMBERS = st.floats(allow_infinity=False) | st.just(np.nan)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(
    first=st.integers(-(2**31), 2**31),
    rows=st.lists(
        st.tuples(st.sampled_from([1, 600, 600, 3600, 40 * 86400]), NUMBERS, NUMBERS), min_size=1
    ),
)
def test_any_stamps_and_values_come_back_exactly(store, first, rows):
    spacings, speed, direction = zip(*rows, strict=True)
    frame = pd.DataFrame({"speed": speed, "direction": direction})
    frame.index = time_index(first + np.cumsum(spacings))
    with store.write() as connection:
        lock_station(connection, "a", create=True)
        replace_corrected(connection, "a", frame)
        pd.testing.assert_frame_equal(read_corrected(connection, "a"), frame, check_exact=True)


def test_a_period_includes_its_start_and_excludes_its_end(store):
    frame = wind(100, "2019-12-30")
    with store.write() as connection:
        add_reference(connection, "a", Reference("r", frame))
        part = read_reference(connection, "a", period=Period(*frame.index[[40, 60]])).frame
    assert part.index.tolist() == frame.index[40:60].tolist()


def test_months_of_a_reference_join_and_a_repeat_changes_nothing(store):
    frame = wind(2000, "2019-12-01")
    with store.write() as connection:
        parts = frame[1000:], frame[:1200], frame[500:1500]
        changed = [add_reference(connection, "a", Reference("r", part)).changed for part in parts]
        np.testing.assert_equal(read_reference(connection, "a").frame.to_numpy(), frame.to_numpy())
    assert changed == [True, True, False]


def test_the_corrected_view_has_a_row_for_each_hour_with_null_for_a_calms_direction(store):
    frame = wind(3).assign(speed=[1.5, 0, 2.5], direction=[10, np.nan, 30])
    with store.write() as connection:
        lock_station(connection, "a", create=True)
        replace_corrected(connection, "a", frame)
    assert sql(store, "SELECT * FROM windkeep.corrected ORDER BY time") == [
        ("a", frame.index[0], 1.5, 10),
        ("a", frame.index[1], 0, None),
        ("a", frame.index[2], 2.5, 30),
    ]

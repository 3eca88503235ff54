"""A new day at a long record is checked alone. The station is simulated."""

import pytest

from tests.service.samples import sql, wind, write

DAY, YEARS = 24, 3
RECORD = wind(DAY * (365 * YEARS + 30), seed=2)
OLD = DAY * 365 * YEARS
# A stuck anemometer long ago, one that runs on into the new days, and an impossible speed in them.
RECORD.iloc[5000:5100, 0] = RECORD.iloc[OLD - 10 : OLD + 40, 0] = 6.66
RECORD.iloc[OLD + 45, 0] = 150


def last_run(store):
    [(progress,)] = sql(store, "SELECT summary->'progress' FROM windkeep.results")
    return "whole" if progress["full_until"] == progress["checked_until"] else "new records"


@pytest.fixture
def add(windkeep, tmp_path, store):
    def ingest_and_check(start, stop, name=None):
        path = write(tmp_path / (name or f"{stop}.csv"), RECORD[start:stop])
        windkeep("ingest", path, "--station", "m")
        windkeep("qc")
        return last_run(store)

    assert ingest_and_check(0, OLD, "log.csv") == "whole"
    return ingest_and_check


def state(windkeep, store):
    found = sql(store, "SELECT channel, check_name, severity, starts, ends FROM windkeep.flags")
    statuses = windkeep("qc", "--json").json[0]["checks"]
    return sorted(found), statuses, windkeep("recovery", "--json").json


@pytest.mark.parametrize("delivery", ["daily files", "growing file", "rolling window"])
def test_new_days_get_the_flags_of_a_full_run(windkeep, store, add, delivery):
    for stop in (OLD + DAY, OLD + 2 * DAY):
        start = {"daily files": stop - DAY, "growing file": 0, "rolling window": stop - 45 * DAY}
        assert (
            add(start[delivery], stop, "log.csv" if not start[delivery] else None) == "new records"
        )
    quick = state(windkeep, store)
    assert RECORD.index[OLD + 40] in {flag[4] for flag in quick[0]}
    windkeep("qc", "--force")
    assert state(windkeep, store) == quick


def test_two_weeks_of_new_records_or_a_removal_bring_a_full_run(windkeep, store, add):
    assert add(OLD, OLD + 10 * DAY) == "new records"
    assert add(OLD + 10 * DAY, OLD + 15 * DAY) == "whole"
    assert add(OLD + 15 * DAY, OLD + 16 * DAY, "wrong.csv") == "new records"
    windkeep("files", "remove", "wrong.csv")
    assert last_run(store) == "whole"

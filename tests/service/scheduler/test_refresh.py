"""Results follow their inputs. The winds are simulated."""

import pytest

from service.pipeline.correction import mcp as correction
from service.pipeline.operations.jobs import queue_refresh
from service.pipeline.series.named import staleness
from service.store.stations.results import find_result
from tests.service.samples import exported, wind, write
from tests.service.scheduler.watched import drop, outcomes, run_one

REFERENCE = wind(24 * 90)
MEASURED = REFERENCE.assign(speed=(1.2 * REFERENCE["speed"]).round(2))[: 24 * 70]


def method(store):
    with store.read() as connection:
        return find_result(connection, "hill", "correction").settings["method"]


@pytest.fixture
def hill(windkeep, store):
    drop(store, "hill/reference/model.csv", REFERENCE)
    drop(store, "hill/a.csv", MEASURED[:1000])
    drop(store, "hill/b.csv", MEASURED[1000:1500])
    windkeep("sync")


def test_a_batch_of_files_costs_one_refresh_and_later_changes_keep_the_last_settings(
    windkeep, store, hill
):
    assert outcomes(store, "refresh") == ["done"]
    corrected = exported(windkeep, "hill", "corrected")["speed"]
    assert corrected.mean() == pytest.approx(1.2 * REFERENCE["speed"].mean(), rel=0.03)
    windkeep("correct", "hill", "--method", "regression")
    drop(store, "hill/c.csv", MEASURED[1500:])
    windkeep("sync")
    period = "--start", "2020-01-02", "--end", "2020-01-03"
    windkeep("flag", "add", "hill", "--channel", "speed", *period, "--note", "iced")
    assert staleness(store, "hill", "merged")
    windkeep("sync")
    assert (staleness(store, "hill", "merged"), method(store)) == (None, "regression")
    assert outcomes(store, "refresh") == ["done"] * 3


def test_a_refresh_does_not_overwrite_what_a_person_makes_meanwhile(
    windkeep, store, hill, monkeypatch
):
    fit = correction.correct

    def fit_while_a_person_corrects(*arguments):
        monkeypatch.setattr(correction, "correct", fit)
        windkeep("correct", "hill", "--method", "regression")
        return fit(*arguments)

    windkeep("station", "set", "hill", "--lon", "10", "--lat", "50")
    monkeypatch.setattr(correction, "correct", fit_while_a_person_corrects)
    queue_refresh(store, "hill", by="test")
    assert [run_one(store).status, run_one(store).status] == ["queued", "done"]
    assert method(store) == "regression"


def test_a_station_with_too_little_overlap_is_checked_and_not_tried_over_and_over(windkeep, store):
    drop(store, "hill/reference/model.csv", REFERENCE)
    drop(
        store,
        "hill/a.csv",
        MEASURED[:100].assign(speed=lambda f: f["speed"].where(f.index.day != 2, 99.5)),
    )
    assert "Not corrected" in windkeep("sync").out
    windkeep("sync")
    assert outcomes(store, "refresh") == ["done"]
    assert staleness(store, "hill", "clean") is None


def test_a_persons_flag_refreshes_a_station_that_has_no_reference_once(windkeep, store):
    drop(store, "hill/a.csv", MEASURED[:100])
    windkeep("sync")
    windkeep(
        "flag", "add", "hill", "--channel", "speed", "--start", "2020-01-02", "--end", "2020-01-03"
    )
    windkeep("sync")
    windkeep("sync")
    assert outcomes(store, "refresh") == ["done", "done"]


def test_a_yield_follows_new_data_and_a_new_correction_with_its_own_settings(
    windkeep, store, hill, tmp_path
):
    def stored():
        with store.read() as connection:
            return find_result(connection, "hill", "energy")

    curve = write(tmp_path / "curve.csv", "wind_speed,power_kw\n3,0\n8,900\n12,2000\n25,2000\n")
    command = "energy", "hill", "--turbine", curve, "--hub-height", 80, "--start", "2020-01-05"
    windkeep(*command)
    first = stored()
    drop(store, "hill/c.csv", MEASURED[1500:].assign(speed=lambda f: 1.1 * f["speed"]))
    windkeep("sync")
    assert not stored().stale
    windkeep("correct", "hill", "--method", "regression")
    windkeep("sync")
    again = stored()
    assert (again.stale, again.settings) == (False, first.settings)
    assert first.summary["net_mwh"] != again.summary["net_mwh"]
    assert again.summary == windkeep(*command, "--json").json

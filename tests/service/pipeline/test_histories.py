from hypothesis import HealthCheck, settings
from hypothesis.stateful import run_state_machine_as_test

from service.store.database.connection import open_external
from tests.service.pipeline.histories import Histories


def test_a_station_shows_what_follows_from_the_files_and_decisions_that_survive(
    store, new_database, monkeypatch
):
    quick = settings(
        max_examples=12, stateful_step_count=20, suppress_health_check=list(HealthCheck)
    )
    with open_external(store.home, new_database()) as fresh:
        monkeypatch.setattr(Histories, "used", store)
        monkeypatch.setattr(Histories, "fresh", fresh)
        monkeypatch.setattr(Histories, "finished", 0)
        run_state_machine_as_test(Histories, settings=quick)
    assert Histories.finished >= 12

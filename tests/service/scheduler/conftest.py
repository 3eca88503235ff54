import pytest

from tests.service.scheduler.watched import configure


@pytest.fixture
def store(store, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    configure(store)
    return store

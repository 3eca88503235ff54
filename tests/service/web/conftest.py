import pytest

from service.app import create_app
from tests.service.serving import serving


@pytest.fixture
def client(store):
    return create_app(store, public=False).test_client()


@pytest.fixture
def site(store):
    """The address of a server on the store."""
    with serving(store) as address:
        yield address


@pytest.fixture(scope="session", autouse=True)
def _patience():
    """A busy machine may take longer to draw than Playwright's five seconds."""
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)

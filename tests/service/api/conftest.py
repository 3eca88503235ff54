import io

import pytest

from service.app import create_app
from tests.service.samples import as_csv


class Api:
    """Calls `/api/v1`, and fails unless the answer has the expected status."""

    def __init__(self, store):
        self.client = create_app(store, public=False).test_client()

    def __call__(self, method, path, status=200, **options):
        response = self.client.open(f"/api/v1/{path}", method=method, **options)
        assert response.status_code == status, response.text
        return response

    def upload(self, content, path="stations/mast/files", status=201, name="a.csv", **form):
        data = content if isinstance(content, bytes) else as_csv(content)
        return self("POST", path, status, data={"file": (io.BytesIO(data), name), **form}).json


@pytest.fixture
def api(store):
    return Api(store)

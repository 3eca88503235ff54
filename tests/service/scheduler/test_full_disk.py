"""A real full disk: a small tmpfs, which only a privileged user can mount."""

import gzip
import io
import subprocess
import tempfile
from contextlib import suppress

import pytest

from service.app import create_app
from service.pipeline.operations.jobs import list_jobs, rejected_files, retry_files
from service.saving import save
from service.scheduler.runner import sync
from service.store.database.connection import open_embedded, open_external
from tests.readers.grids import layouts
from tests.service.samples import as_csv, wind
from tests.service.scheduler.watched import configure, drop, run_one
from wind.errors import DiskFullError


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    try:
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=160m", "tmpfs", folder], check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this user cannot mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with suppress(OSError), (disk / "filler").open("wb", buffering=0) as file:
        while True:
            file.write(bytes(2**20))
    return disk / "filler"


def upload(client):
    file = io.BytesIO(as_csv(wind(20_000))), "a.csv"
    return client.post("/api/v1/stations/hill/files", data={"file": file})


@pytest.mark.parametrize("embedded", [True, False])
def test_health_and_uploads_name_a_full_disk_until_there_is_room(disk, tmp_path, embedded):
    with open_embedded(disk / "home") as own, open_external(tmp_path, address(own)) as other:
        client = create_app(own if embedded else other, public=False).test_client()
        assert client.get("/healthz").status_code == 200
        filler = fill(disk)
        for answer in (upload(client), client.get("/healthz")):
            assert answer.status_code == 503
            assert "disk is full" in answer.json["message"]
        filler.unlink()
        assert client.get("/healthz").status_code == 200
        assert upload(client).status_code == 201


def address(store):
    return store.engine.url.render_as_string()


def test_a_database_that_cannot_be_created_blames_the_disk_and_is_created_later(disk):
    filler = fill(disk)
    with pytest.raises(DiskFullError, match="is full"), open_embedded(disk / "home"):
        pass
    with pytest.raises(DiskFullError, match="disk is full"):
        save(disk / "report.html", "text")
    assert sorted(path.name for path in disk.iterdir()) == ["filler", "home"]
    filler.unlink()
    with open_embedded(disk / "home") as store:
        store.require_health()


def test_a_sound_file_is_never_rejected_for_a_full_disk(windkeep, store, disk, monkeypatch):
    windkeep("station", "set", "cape", "--lat", "-33.9", "--lon", "-1.1")
    grid = layouts.saved(layouts.rda(), store.home / "w.nc")
    drop(store, "w.nc.gz", gzip.compress(grid.read_bytes()))
    configure(store, scheduler="retry_seconds = 600")
    monkeypatch.setattr(tempfile, "tempdir", str(disk))
    filler = fill(disk)
    list(sync(store, "test"))
    # More tries than any other fault is given.
    for _ in range(16):
        retry_files(store, by="test")
        job = run_one(store)
        assert (job.kind, job.status) == ("grids", "queued")
        assert "disk is full" in job.message
    assert rejected_files(store) == []
    filler.unlink()
    windkeep("sync", "--retry")
    assert [job.status for job in list_jobs(store, kind="grids")] == ["done"]
    assert len(windkeep("reference", "list", "--json").json) == 1

"""What people stored with a release opens, whole, in every later one."""

import gzip
import json
import subprocess

import pytest

from service.pipeline.correction.mcp import correct_again
from service.pipeline.quality.checks import check_again
from service.pipeline.regimes.stored import stored_regimes
from service.store.database.embedded import program
from service.store.database.migrate import revisions
from tests.migrations.make_store import STORES

RELEASED = sorted(path for path in STORES.iterdir() if path.is_dir())


def assert_holds(now, then):
    """Later versions may add fields to a document, but may not change or drop one."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


def assert_reads_as_it_did(windkeep, folder):
    outputs = json.loads(gzip.decompress((folder / "outputs.json.gz").read_bytes()))
    for command, then in outputs.items():
        now = windkeep(*command.split())
        if "--json" in command:
            assert_holds(now.json, json.loads(then))
        else:
            assert now.out.splitlines() == then.splitlines(), command


def test_todays_format_is_among_those_kept():
    assert RELEASED[-1].name == revisions()[-1], "Run python -m tests.migrations.make_store"


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_released_store_gives_the_same_exports_and_works_on(windkeep, store, folder, tmp_path):
    url = store.engine.url.set(drivername="postgresql").render_as_string()
    dump = gzip.decompress((folder / "store.sql.gz").read_bytes())
    psql = [program("psql"), "--no-psqlrc", "--quiet", "--set", "ON_ERROR_STOP=1", url]
    subprocess.run(psql, input=b"DROP SCHEMA windkeep CASCADE;\n" + dump, check=True)
    assert_reads_as_it_did(windkeep, folder)
    windkeep("report", "hill", "-o", tmp_path / "report.html")
    assert "NZ-8MW" in (tmp_path / "report.html").read_text("utf-8")
    assert len(stored_regimes(store).document["states"]) == 2
    windkeep("undo", "hill", 1)
    assert check_again(store, "hill").bad == 1
    assert correct_again(store, "hill").changed


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_released_backup_restores(windkeep, folder):
    windkeep("restore", folder / "store.backup")
    assert_reads_as_it_did(windkeep, folder)

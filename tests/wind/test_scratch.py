import subprocess
import sys
import tempfile

import pytest

from wind.scratch import scratch_file, scratch_folder

HOLDING = """
import sys, tempfile, pathlib, wind.scratch as s
tempfile.tempdir = sys.argv[1]
with s.scratch_file(pathlib.Path(sys.argv[1]), 0o600), s.scratch_folder() as folder:
    (folder / "inner").touch()
    print(flush=True)
    input()
"""


def test_scratch_stays_while_its_process_lives_and_is_cleared_after_a_kill(tmp_path, monkeypatch):
    (folder := tmp_path / "scratch").mkdir()
    (own := folder / ".windkeep-notes.part").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    words = [sys.executable, "-c", HOLDING, folder]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with scratch_folder(), scratch_file(folder, 0o600):
            assert len(list(folder.iterdir())) == 5
        other.kill()
    assert len(list(folder.iterdir())) == 3
    with scratch_file(folder, 0o600):
        pass
    assert list(folder.iterdir()) == [own]


def test_scratch_is_removed_after_an_error(tmp_path):
    with pytest.raises(KeyError), scratch_file(tmp_path, 0o600) as path:
        raise KeyError
    assert not path.exists()

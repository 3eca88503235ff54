"""Temporary files and folders that a later run clears away if their process is killed.

A process holds a lock on each one that it is using, and the lock ends with the process, however it
ends. So what is not locked is a leftover, and what is in use is never removed.
"""

import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_NAME = re.compile(r"\.windkeep-[0-9a-f]{16}\.part")


@contextmanager
def scratch_file(folder: Path, mode: int) -> Iterator[Path]:
    """Give a new, empty, hidden file. It is removed at the end unless it was renamed."""
    with _scratch(folder, lambda path: path.touch(mode, exist_ok=False)) as path:
        yield path


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Give a new private folder under `TMPDIR`, which is removed at the end."""
    with _scratch(Path(tempfile.gettempdir()), lambda path: path.mkdir(0o700)) as path:
        yield path


@contextmanager
def _scratch(folder: Path, create: Callable[[Path], None]) -> Iterator[Path]:
    _clear_leftovers(folder)
    while True:
        create(path := folder / f".windkeep-{secrets.token_hex(8)}.part")
        try:
            with _locked(path, wait=True):
                # Another process may have taken it for a leftover just before it was locked.
                if path.exists():
                    yield path
                    return
        finally:
            _remove(path)


def _clear_leftovers(folder: Path) -> None:
    for path in folder.glob(".windkeep-*.part"):
        if _NAME.fullmatch(path.name):
            with suppress(OSError), _locked(path, wait=False) as alone:
                if alone:
                    _remove(path)


@contextmanager
def _locked(path: Path, wait: bool) -> Iterator[bool]:
    """Say whether the lock was taken. Where there are no locks, nothing is ever cleared."""
    descriptor, taken = None, False
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            fcntl.flock(descriptor, fcntl.LOCK_SH if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            taken = True
    try:
        yield taken
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)

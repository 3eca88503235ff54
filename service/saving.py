"""Writing a file whole or not at all."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from wind.errors import InputError, shortage_in
from wind.scratch import scratch_file

ANYONE, OWNER_ONLY = 0o666, 0o600


def save(path: Path, content: str | bytes | Iterable[bytes], mode: int = ANYONE) -> Path:
    """Write a file in place of any before, making its folder if need be."""
    pieces = [content] if isinstance(content, str | bytes) else content
    with drafting(path, mode) as file:
        file.writelines(p.encode() if isinstance(p, str) else p for p in pieces)
    return path


@contextmanager
def drafting(path: Path, mode: int) -> Iterator[IO[bytes]]:
    """Give a file that takes the place of `path` once it is written."""
    try:
        # A pipe or a device, such as /dev/stdout, must be written to and not replaced.
        if path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with scratch_file(target.parent, mode) as draft:
            with draft.open("wb") as file:
                yield file
            draft.replace(target)
    except OSError as error:
        cause = f"It cannot be written: {error.strerror}"
        refusal = InputError(cause, "Choose another place", file=str(path))
        raise shortage_in(error, f"{path} cannot be written") or refusal from None

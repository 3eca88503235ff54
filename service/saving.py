"""Writing a file whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

from wind.errors import InputError


def save(path: Path, content: str | bytes | Iterable[bytes]) -> Path:
    """Write a file in place of any before, making its folder if need be."""
    pieces = [content] if isinstance(content, str | bytes) else content
    target = path.resolve()
    # A pipe or a device, such as /dev/stdout, must be written to and not replaced.
    direct = path.exists() and not path.is_file()
    draft = path if direct else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.writelines(p.encode() if isinstance(p, str) else p for p in pieces)
        if not direct:
            draft.replace(target)
    except OSError as error:
        cause = f"It cannot be written: {error.strerror}"
        raise InputError(cause, "Choose another place", file=str(path)) from None
    finally:
        if not direct and draft.exists():
            draft.unlink()
    return path

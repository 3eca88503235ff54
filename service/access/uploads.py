"""Uploaded files. They are read into memory, and their names are labels, never paths."""

import re

from werkzeug.datastructures import FileStorage

from service.access.guard import too_large
from service.access.policy import current_policy

_LONGEST_NAME = 200


def read_upload(file: FileStorage) -> tuple[str, bytes]:
    """Return an upload's name, without any folder, and its bytes."""
    limit = current_policy().upload_bytes
    data = file.stream.read(limit + 1)
    if len(data) > limit:
        raise too_large()
    name = re.split(r"[/\\]", file.filename or "")[-1]
    name = "".join(c if c.isprintable() else "_" for c in name).strip()[-_LONGEST_NAME:]
    return name if name.strip(".") else "upload", data

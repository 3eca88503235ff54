"""A large file's bytes wait in a temporary file, so that its values have the memory."""

import io
import mmap
import tempfile

# Below this, the bytes are small beside the program itself.
_LARGE_BYTES = 32 * 2**20
_PIECE_BYTES = 8 * 2**20

# Both can be sliced, searched and hashed.
Bytes = bytes | mmap.mmap


def set_aside(data: bytes) -> Bytes:
    """Return large bytes as the map of a nameless file; as they are where there is no room."""
    if len(data) < _LARGE_BYTES or not hasattr(mmap, "MADV_DONTNEED"):
        return data
    try:
        with tempfile.TemporaryFile() as file:
            file.write(data)
            file.flush()
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:
        return data


def release(data: Bytes) -> None:
    """Give back the memory that reading has taken. The bytes can still be read."""
    if isinstance(data, mmap.mmap):
        data.madvise(mmap.MADV_DONTNEED)


def in_memory(data: Bytes) -> bytes:
    """Return all the bytes, without holding them twice."""
    if isinstance(data, bytes):
        return data
    whole = io.BytesIO()
    for at in range(0, len(data), _PIECE_BYTES):
        release(data)
        whole.write(data[at : at + _PIECE_BYTES])
    return whole.getvalue()

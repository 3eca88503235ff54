"""Why the database failed, and the way out."""

import os
import re
from pathlib import Path

import psycopg2
from sqlalchemy import URL, exc

from wind.errors import DiskFullError, UnavailableError

USE_UTF8 = (
    "Create a database with `CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0`, and name it "
    "in WINDKEEP_DATABASE_URL"
)

# PostgreSQL stops altogether if it cannot create its next 16 MB file of the write-ahead log.
_LEAST_FREE_BYTES = 32 * 2**20
_LEAST_FREE_FILES = 16
_OUTAGES = (psycopg2.OperationalError, psycopg2.InterfaceError)
# SQLSTATE codes, from appendix A of PostgreSQL's manual. A refused connection has only its text.
_DISK_FULL, _UNTRANSLATABLE, _NOT_ALLOWED, _READ_ONLY = "53100", "22P05", "42501", "25006"
_SHUT_DOWN = "57P01"
_NO_ROOM = r"no space left|quota exceeded"
_REMEDIES = {
    r"too many (clients|connections)|connection slots": (
        "Try again later, use fewer workers, or raise PostgreSQL's max_connections"
    ),
    r"out of (shared )?memory|cannot allocate memory": "Use fewer workers, or give it more memory",
    r"too many open files|file descriptors": "Raise the limit on its open files",
    r"permission denied|must be owner": "Grant that right to the user that windkeep connects as",
    r"read-only": "Use a database that can be written to",
}


class DisconnectedError(UnavailableError):
    """The connection failed or was lost. That says nothing about the work that was being done."""


def explained(error: Exception, url: URL, data_folder: Path | None) -> UnavailableError | None:
    """Word a failure that is no fault of the input or of windkeep; None for any other.

    `data_folder` is that of an embedded database.
    """
    if isinstance(error, exc.TimeoutError):
        return UnavailableError("All connections to the database are in use. Try again shortly.")
    cause = error.orig if isinstance(error, exc.DBAPIError) else error
    code = getattr(cause, "pgcode", None)
    if not (isinstance(cause, _OUTAGES) or code in (_UNTRANSLATABLE, _NOT_ALLOWED, _READ_ONLY)):
        return None
    reason = next(iter(str(cause).strip().splitlines()), "").rstrip(".")
    where = data_folder or url.set(drivername="postgresql", query={}).render_as_string()
    # A server that runs out of room for its log only drops its connections.
    if data_folder and (full := lack_of_room(data_folder)):
        return full
    if code == _DISK_FULL or re.search(_NO_ROOM, reason, re.IGNORECASE):
        return DiskFullError(f"The disk of the database at {where} is full: {reason}. Make room.")
    if code == _UNTRANSLATABLE:
        return UnavailableError(
            f"The database at {where} cannot hold this text, since it is not in UTF8: {reason}. "
            f"Run `windkeep backup`. {USE_UTF8}. Then run `windkeep restore`."
        )
    usual = "Check that it is running, and that WINDKEEP_DATABASE_URL is right"
    usual = f"See {data_folder / 'server.log'}" if data_folder else usual
    remedy = next((r for cue, r in _REMEDIES.items() if re.search(cue, reason, re.I)), usual)
    kind = UnavailableError if code and code != _SHUT_DOWN else DisconnectedError
    return kind(f"The database at {where} cannot be used: {reason}. {remedy}.")


def lack_of_room(folder: Path) -> DiskFullError | None:
    """Return the error for an embedded database whose disk is too full for it to write."""
    try:
        disk = os.statvfs(folder)
    except OSError:
        return None
    # File systems with no fixed number of blocks or of files report none of either.
    if disk.f_blocks and (free := disk.f_bavail * disk.f_frsize) < _LEAST_FREE_BYTES:
        lack = f"{free / 2**20:.0f} MB are free, and the database needs {_LEAST_FREE_BYTES >> 20}"
    elif disk.f_files and disk.f_favail < _LEAST_FREE_FILES:
        lack = "it can hold no more files (inodes)"
    else:
        return None
    return DiskFullError(f"The disk of {folder} is full: {lack}. Make room on it.")

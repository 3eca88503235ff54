"""Backups: one instant of the whole store in one file, made without any client program.

The file is a zip of `manifest.json`, the home's settings file, and each table in COPY's binary
form under zstd. A restore builds the schema of the backup's own revision, fills it, and migrates
it, so every later version can read it.
"""

import dataclasses
import json
import os
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import psycopg2
import zstandard
from sqlalchemy import Connection

from service.documents import to_json
from service.home import SETTINGS_FILE
from service.saving import OWNER_ONLY, drafting, save
from service.store.database import snapshots
from service.store.database.connection import Store
from service.store.database.migrate import bring_up_to_date, revisions, stored_revision
from service.store.operations import tokens
from service.store.operations.job_locks import keep_servers_out
from service.version import windkeep_version
from wind.errors import InputError, Warnings
from wind.times import iso
from wind.wording import listed

_FORMAT = "windkeep backup 1"
_MANIFEST = "manifest.json"
_ABANDONED_AFTER_S = 600
_NOT_DATA = {"jobs", "watched_files"}
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, AttributeError,
    RuntimeError, psycopg2.DataError, psycopg2.IntegrityError, psycopg2.errors.UndefinedColumn,
)  # fmt: skip


@dataclass(frozen=True)
class Backup:
    """What a backup holds. `rows` are counted by table."""

    file: Path
    bytes: int
    made_at: str
    windkeep_version: str
    revision: str
    rows: dict[str, int]
    warnings: Warnings = ()


def back_up(store: Store, path: Path) -> Backup:
    """Write the store to a file, or to a new one in a folder. Others may work meanwhile."""
    now = datetime.now(UTC)
    if path.is_dir():
        path /= f"windkeep-{now:%Y%m%dT%H%M%SZ}.backup"
    with _drafting(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        with store.read() as connection:
            tables = snapshots.table_columns(connection)
            snapshots.keep_tables(connection, tables)
            manifest = {
                "format": _FORMAT,
                "made_at": iso(now),
                "windkeep_version": windkeep_version(),
                "revision": stored_revision(connection),
                "tables": {name: _dump(connection, archive, name, tables[name]) for name in tables},
                # Read last, so that they are past every number in the tables.
                "sequences": snapshots.sequence_values(connection),
            }
        if (settings := store.home / SETTINGS_FILE).exists():
            archive.writestr(SETTINGS_FILE, settings.read_bytes())
        archive.writestr(_MANIFEST, to_json(manifest, indent=2))
    return _described(path, manifest)


def restore(store: Store, path: Path, *, replace: bool = False) -> Backup:
    """Put a backup in place of the store's contents, wholly or not at all."""
    with _reading(path) as archive:
        manifest = _manifest(archive, path)
        backup = _described(path, manifest)
        with store.write() as connection:
            _require_room(connection, replace)
            used, access = snapshots.sequence_values(connection), tokens.access_now(connection)
            snapshots.start_afresh(connection, backup.revision)
            warnings = _fill(connection, archive, manifest["tables"])
            for values in (manifest["sequences"], used):
                snapshots.advance_sequences(connection, values)
            bring_up_to_date(connection)
            warnings += _token_warnings(*tokens.keep_ended_access(connection, access))
            snapshots.analyse(connection)
        if SETTINGS_FILE in archive.namelist():
            warnings += _restore_settings(store.home, archive.read(SETTINGS_FILE))
    store.recent_records.clear()
    return dataclasses.replace(backup, warnings=tuple(warnings))


def _member(table: str) -> str:
    return f"tables/{table}.copy.zst"


def _dump(
    connection: Connection, archive: zipfile.ZipFile, table: str, columns: list[str]
) -> dict[str, Any]:
    with (
        archive.open(_member(table), "w", force_zip64=True) as member,
        zstandard.ZstdCompressor().stream_writer(member) as packed,
    ):
        return {
            "columns": columns,
            "rows": snapshots.copy_table_out(connection, table, columns, packed),
        }


def _fill(connection: Connection, archive: zipfile.ZipFile, tables: dict[str, Any]) -> list[str]:
    """Load the schema's tables. Return a word on any other that someone had put beside them."""
    known = snapshots.table_columns(connection)
    for table in filter(tables.__contains__, known):
        with zstandard.ZstdDecompressor().stream_reader(archive.open(_member(table))) as rows:
            count = snapshots.copy_table_in(connection, table, tables[table]["columns"], rows)
        if count != tables[table]["rows"]:
            raise ValueError(f"{table} has {count:,} of its rows")
    return [
        f"Table {table} is not windkeep's, and was not restored. Its rows stay in the backup."
        for table in tables
        if table not in known
    ]


def _manifest(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != _FORMAT or manifest["revision"] not in revisions():
        cause = f"The backup was made by a newer windkeep, {manifest['windkeep_version']}"
        raise InputError(cause, "Upgrade windkeep", file=str(path))
    if damaged := archive.testzip():
        raise ValueError(f"{damaged} fails its checksum")
    return manifest


def _require_room(connection: Connection, replace: bool) -> None:
    if not keep_servers_out(connection):
        raise InputError("A server is using this store", "Stop `windkeep serve`, then restore")
    if set(snapshots.tables_in_use(connection)) - _NOT_DATA and not replace:
        raise InputError(
            "The store is not empty",
            "Restore into a new home with --home, or give --force to replace all that it holds",
        )


def _token_warnings(still_revoked: list[str], lost: list[str]) -> list[str]:
    said = {
        "Tokens that this store revoked after the backup was made stay revoked": still_revoked,
        "Tokens that are not in the backup no longer work": lost,
    }
    return [f"{text}: {listed(names, len(names))}." for text, names in said.items() if names]


def _restore_settings(home: Path, settings: bytes) -> list[str]:
    own = home / SETTINGS_FILE
    if not own.exists():
        save(own, settings, OWNER_ONLY)
        return [f"The settings were restored too, with any folders and webhook: check {own}."]
    if own.read_bytes() == settings:
        return []
    beside = save(own.with_suffix(".restored.toml"), settings, OWNER_ONLY)
    return [f"The home keeps its own settings. The backup's differ, and are in {beside}."]


def _described(path: Path, manifest: dict[str, Any]) -> Backup:
    origin = (manifest[key] for key in ("made_at", "windkeep_version", "revision"))
    made_at, version, revision = origin
    rows = {name: table["rows"] for name, table in manifest["tables"].items()}
    return Backup(path, path.stat().st_size, made_at, version, revision, rows)


@contextmanager
def _drafting(path: Path) -> Iterator[IO[bytes]]:
    """Give a file that only its owner can read, and that takes its place once it is on disk."""
    if path.exists() and not (path.is_file() and _is_backup(path)):
        raise InputError("This exists, and is not a backup", "Choose another name", file=str(path))
    _clear_unlocked_drafts(path.resolve().parent)
    with drafting(path, OWNER_ONLY) as draft:
        yield draft
        draft.flush()
        os.fsync(draft.fileno())


def _clear_unlocked_drafts(folder: Path) -> None:
    """Remove what killed backups of windkeep 0.1 left. They took no lock, so their age tells."""
    for draft in folder.glob(".windkeep-????????"):
        with suppress(OSError):
            if draft.is_file() and time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_S:
                with draft.open("rb") as file:
                    head = file.read(64)
                if not head or (head.startswith(b"PK") and b"tables/" in head):
                    draft.unlink()


def _is_backup(path: Path) -> bool:
    """An empty file counts too: `mktemp` makes one."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "revision" in json.loads(archive.read(_MANIFEST))
    except (OSError, *_DAMAGE):
        return path.stat().st_size == 0


@contextmanager
def _reading(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except OSError as error:
        cause = f"It cannot be read: {error.strerror}"
        raise InputError(cause, "Check the path", file=str(path)) from None
    except _DAMAGE as error:
        reason = str(error).partition("\n")[0]
        raise InputError(
            f"It is damaged, or is not a windkeep backup ({reason})",
            "The store is unchanged. Give a file that `windkeep backup` wrote",
            file=str(path),
        ) from None

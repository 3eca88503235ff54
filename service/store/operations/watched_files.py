"""The files of the watched folders: which version of each was seen last, and what came of it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, delete, func, select, update
from sqlalchemy.dialects.postgresql import insert

from service.store.database.tables import table
from service.store.operations.jobs import Work, storable

Role = Literal["measurements", "reference", "grid"]
State = Literal["queued", "done", "waiting", "rejected"]

watched = table(
    "watched_files",
    "folder path station role size signature context growing precedence state reason seen_at",
)


@dataclass(frozen=True)
class WatchedFile:
    """A file at `path` in `folder`.

    It is read again when its `signature` (size and times) or its `context` (all else that decides
    how it is read) changes. A `growing` file is never at rest, and is read up to its last whole
    line. A `waiting` file is still being written, or is a grid that lacks its other component or
    a station that it covers.
    """

    folder: str
    path: str
    station: str | None
    role: Role
    size: int
    signature: str
    context: str
    growing: bool
    precedence: int
    state: State
    reason: str
    seen_at: datetime

    @property
    def being_written(self) -> bool:
        """Whether it has been changing since `seen_at`, and so has no version to read yet."""
        return not self.signature

    @property
    def work(self) -> Work:
        """The job that reads it. Grids are read together, since u and v may come apart."""
        if self.role == "grid":
            return Work("grids", None, self.folder)
        return Work("ingest", self.station, self.folder, self.path)

    @property
    def document(self) -> dict[str, Any]:
        """What scripts are told of the file."""
        names = "folder", "path", "station", "state", "reason", "size", "seen_at"
        return {name: getattr(self, name) for name in names}


def files_in(connection: Connection, folder: str, path: str | None = None) -> list[WatchedFile]:
    """Return the known files of a folder, or the one at `path`."""
    one = [] if path is None else [watched.c.path == path]
    return _read(connection, watched.c.folder == folder, *one)


def unread_files(connection: Connection, folders: Collection[str]) -> list[WatchedFile]:
    """Return the files that were rejected or are waiting."""
    unread = watched.c.state.in_(("rejected", "waiting"))
    return _read(connection, watched.c.folder.in_(folders), unread)


def note_versions(connection: Connection, files: Sequence[WatchedFile]) -> set[str]:
    """Record files' new versions. Return their paths, less those that another server just did."""
    adding = insert(watched)
    old, new = watched.c, adding.excluded
    news = (old.signature != new.signature) | (old.context != new.context)
    noting = adding.on_conflict_do_update(
        index_elements=["folder", "path"],
        set_=dict(new),
        where=news | (old.growing.is_(True) & new.growing.is_(False)),
    )
    return set(connection.scalars(noting.returning(old.path), [vars(file) for file in files]))


def set_state(connection: Connection, file: WatchedFile, state: State, reason: str = "") -> None:
    """Record what came of a file, unless a newer version has been seen meanwhile."""
    setting = update(watched).where(*_this_version(file))
    connection.execute(setting.values(state=state, reason=storable(reason)))


def forget_version(connection: Connection, file: WatchedFile) -> None:
    """Forget a version that could not be read as it was, so that the next look finds it anew."""
    connection.execute(delete(watched).where(*_this_version(file)))


def forget(connection: Connection, folder: str, paths: Collection[str]) -> None:
    """Forget files that have left their folder. What was read from them stays."""
    gone = watched.c.path == func.any(list(paths))
    connection.execute(delete(watched).where(watched.c.folder == folder, gone))


def _this_version(file: WatchedFile) -> list[Any]:
    return [watched.c[name] == getattr(file, name) for name in ("folder", "path", "precedence")]


def _read(connection: Connection, *which: Any) -> list[WatchedFile]:
    query = select(watched).where(*which).order_by(*watched.c["folder", "path"])
    return [WatchedFile(**row) for row in connection.execute(query).mappings()]

"""The jobs that read a watched folder's files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from readers import limits
from readers.grids.choices import NotCoveredError
from readers.grids.winds import MissingComponentError
from service.pipeline.ingest.files import ingest_bytes
from service.pipeline.operations.settings import Folder
from service.pipeline.operations.watched_folders.listing import on_disk, place_of, signature_of
from service.pipeline.references.add import add_references
from service.pipeline.references.outcome import ReferenceOptions, ReferencesAdded
from service.store.database.connection import Store
from service.store.operations import jobs
from service.store.operations.jobs import Job
from service.store.operations.watched_files import (
    State,
    WatchedFile,
    files_in,
    forget_version,
    set_state,
)
from service.store.stations.description import present_id
from wind.errors import InputError, UnavailableError
from wind.scratch import scratch_folder
from wind.wording import counted, listed

_CHANGED = "The file changed or went before it was read. It is read once it is at rest."
_REMOVED = "Not read, since it was removed. `windkeep ingest` takes it again."
_LONGEST_LIST_BYTES = 2**21
_UNPAIRED = "Some of its times lack the other component of the wind."


def read_arrival(store: Store, job: Job, folder: Folder) -> str:
    """Read a station's file or a point reference. Its values land together with the job's end."""
    with store.read() as connection:
        file = next(iter(_queued_for(job, files_in(connection, str(folder.path), job.path))), None)
    if file is None:
        return "This version of the file is no longer waiting to be read."
    try:
        data = _bytes_as_seen(file)
        with store.atomic() as whole:
            message = _CHANGED if data is None else _stored(whole, folder, file, data)
            with whole.write() as connection:
                if data is None:
                    forget_version(connection, file)
                else:
                    set_state(connection, file, "done")
                jobs.finish(connection, job, "done", message)
        return message
    except InputError as error:
        with store.write() as connection:
            set_state(connection, file, "rejected", str(error))
        raise


def read_grids(store: Store, job: Job, folder: Folder) -> str:
    """Sample a folder's new grids, together with those that were waiting for them."""
    with store.read() as connection:
        grids = [file for file in files_in(connection, str(folder.path)) if file.role == "grid"]
        present = {s: present_id(connection, s) for s in {file.station for file in grids} if s}
    groups: dict[ReferenceOptions, list[WatchedFile]] = {}
    for file in grids:
        name = place_of(folder, file.path).reference_name
        options = ReferenceOptions(present.get(file.station or ""), name, folder.height_m)
        groups.setdefault(options, []).append(file)
    said, rejected = [], False
    for options, files in groups.items():
        if _queued_for(job, files):
            sampling = _Sampling(store, options)
            sampling.run([file for file in files if file.state != "rejected"])
            said += sampling.said
            rejected |= any(state == "rejected" for state, _ in sampling.outcomes.values())
    message = " ".join(dict.fromkeys(said)) or "No grid was waiting to be read."
    if rejected:
        raise InputError(message)
    return message


def give_up_on_files(store: Store, job: Job, reason: str) -> None:
    """Reject the files of a job that has been tried often enough, unless another will try."""
    with store.write() as connection:
        for file in _queued_for(job, files_in(connection, job.folder or "", job.path)):
            if not jobs.waiting(connection, file.work):
                set_state(connection, file, "rejected", reason)


def _queued_for(job: Job, files: Iterable[WatchedFile]) -> list[WatchedFile]:
    return [file for file in files if file.state == "queued" and file.work.kind == job.kind]


def _bytes_as_seen(file: WatchedFile) -> bytes | None:
    """Return the version of a file that was seen to be whole; None if it is no longer that."""
    limits.check(file.size, limits.FILE_BYTES, "bytes")
    try:
        with on_disk(file.folder, file.path).open("rb") as stream:
            data = stream.read(file.size)
            same = signature_of(os.fstat(stream.fileno())) == file.signature
    except FileNotFoundError:
        return None
    except OSError as error:
        raise UnavailableError(f"{file.path} cannot be read: {error.strerror}.") from None
    if file.growing:
        return data[: data.rfind(b"\n") + 1]
    return data if same else None


def _stored(store: Store, folder: Folder, file: WatchedFile, data: bytes) -> str:
    path = on_disk(file.folder, file.path)
    if not data:
        raise InputError("The file is empty", "Check that it was copied whole", file=file.path)
    if file.role == "reference":
        return _point_reference(store, folder, file, data)
    try:
        done = ingest_bytes(
            store, path.name, data, folder.options, file.station, file.precedence, file.path
        )
    except InputError:
        if _describes_stations(path.name, data):
            cause = "The file describes stations, and holds no measurements"
            remedy = "Read it with `windkeep station import FILE`, and take it out of the folder"
            raise InputError(cause, remedy, file=path.name) from None
        raise
    if not done:
        return _REMOVED
    rows = listed([f"{one.station}: {one.status}, {counted(one.rows, 'row')}" for one in done])
    warnings = (text for one in done for text in one.news)
    return " ".join([f"{rows}.", *dict.fromkeys(warnings)])


def _describes_stations(name: str, data: bytes) -> bool:
    """Whether a file is a list of stations with positions, or an IEA Task 43 file."""
    from readers.metadata.station_lists import read_metadata

    try:
        described = read_metadata(name, data) if len(data) < _LONGEST_LIST_BYTES else []
    except InputError:
        return False
    placed = sum(one.station.lat is not None for one in described)
    # One station's measurements may have its id and position in every row.
    return placed > 1 or any(one.channels for one in described)


def _point_reference(store: Store, folder: Folder, file: WatchedFile, data: bytes) -> str:
    if file.station is None:
        cause, remedy = "A point reference belongs to one station", "Move it to STATION/reference/"
        raise InputError(cause, remedy, file=file.path)
    name = place_of(folder, file.path).reference_name
    with store.read() as connection:
        station = present_id(connection, file.station)
    options = ReferenceOptions(station, name, folder.height_m, reading=folder.options)
    with scratch_folder() as workspace:
        copy = Path(workspace, Path(file.path).name)
        copy.write_bytes(data)
        return " ".join(_described(add_references(store, [copy], options)))


def _described(result: ReferencesAdded) -> list[str]:
    added = [
        f"{one.station}: reference {one.name}"
        + (f" at {one.height_m:g} m" if one.height_m else "")
        + (f", {counted(one.rows, 'row')}" if one.changed else ", unchanged")
        for one in result.added
    ]
    warnings = [*result.warnings, *(text for one in result.added for text in one.warnings)]
    return [f"{text.rstrip('.')}." for text in (listed(added), *warnings) if text]


@dataclass
class _Sampling:
    """Finds out which of some grids can be used, so that a damaged one holds up no other."""

    store: Store
    options: ReferenceOptions
    outcomes: dict[WatchedFile, tuple[State, str]] = field(default_factory=dict)
    said: list[str] = field(default_factory=list)
    _lone: set[WatchedFile] = field(default_factory=set)

    def run(self, files: list[WatchedFile]) -> None:
        present = self._unchanged(files)
        fresh = [file for file in present if file.state != "done"]
        if fresh and not self._sample(fresh):
            for file in fresh:
                self._sample([file], blame=True)
            self._pair([file for file in fresh if self.outcomes[file][0] == "waiting"])
        waiting = [file for file in fresh if self.outcomes[file][0] == "waiting"]
        earlier = [file for file in present if file.state == "done"]
        # A component that comes again finds its partner among the files that were read before.
        if earlier and any(file.state == "queued" and file in self._lone for file in waiting):
            self._sample(sorted(earlier + waiting, key=lambda file: file.path))
            self.outcomes = {file: self.outcomes[file] for file in fresh}
        self.said += [reason for _, reason in self.outcomes.values() if reason]
        with self.store.write() as connection:
            for file, (state, reason) in self.outcomes.items():
                set_state(connection, file, state, reason)

    def _pair(self, waiting: list[WatchedFile]) -> None:
        if len(waiting) > 1:
            self._sample(waiting, blame=True)

    def _sample(self, files: list[WatchedFile], blame: bool = False) -> bool:
        """Sample files together. If they are refused, return False, or with `blame` reject all."""
        paths = {on_disk(file.folder, file.path): file for file in files}
        try:
            result = add_references(self.store, list(paths), self.options)
        except InputError as error:
            waits = isinstance(error, MissingComponentError | NotCoveredError)
            if waits or blame:
                self.outcomes |= dict.fromkeys(
                    files, ("waiting" if waits else "rejected", str(error))
                )
            if isinstance(error, MissingComponentError):
                self._lone |= set(files)
            return waits
        lone = [paths[path] for path in result.unpaired]
        self._lone |= set(lone)
        self.outcomes |= dict.fromkeys(files, ("done", ""))
        self.outcomes |= dict.fromkeys(lone, ("waiting", _UNPAIRED))
        self.said += _described(result)
        return True

    def _unchanged(self, files: list[WatchedFile]) -> list[WatchedFile]:
        changed = [file for file in files if not _is_as_seen(file)]
        with self.store.write() as connection:
            for file in changed:
                forget_version(connection, file)
        return [file for file in files if file not in changed]


def _is_as_seen(file: WatchedFile) -> bool:
    try:
        with on_disk(file.folder, file.path).open("rb") as stream:
            return signature_of(os.fstat(stream.fileno())) == file.signature
    except FileNotFoundError:
        return False
    except OSError as error:
        raise UnavailableError(f"{file.path} cannot be read: {error.strerror}.") from None

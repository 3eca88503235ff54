"""Uploading files, seeing how one would be read, and taking one back."""

from typing import Any

from apiflask.fields import File
from flask import Response
from marshmallow import fields
from werkzeug.datastructures import FileStorage

from readers.files import check_options
from readers.layout_file import draft_layout, read_layout
from readers.options import ReadOptions
from readers.summary import Summary, summarise
from service.access.guard import needs
from service.access.policy import current_store
from service.access.uploads import read_upload
from service.access.visitors import current_author
from service.api.fields import Fields, Text, choice, identifier, number, text, texts
from service.api.json_schemas import object_of, schema_of
from service.api.operations import JOB
from service.api.routing import STATION, Document, Routes, given, json_response
from service.pipeline.ingest import files as ingest
from service.pipeline.ingest.keeping import Ingested
from service.pipeline.ingest.preview import preview_readings
from service.pipeline.ingest.stored_files import remove_files, reread_files, stored_files
from service.pipeline.operations import jobs
from service.pipeline.references.add import add_point_bytes
from service.pipeline.references.outcome import ReferenceAdded, ReferenceOptions
from service.pipeline.stations.description import station_details
from service.store.ingest.files import INTERNAL_FIELDS, StoredFile
from service.store.operations.watched_files import WatchedFile
from wind.errors import NotFoundError

routes = Routes("Files")

_FILE = schema_of(StoredFile, without=INTERNAL_FIELDS)
_UNREAD = schema_of(WatchedFile, without=("role", "signature", "context", "growing", "precedence"))
_WHAT = "A table, a logger's file, a workbook or an archive."
_UPLOADED = object_of(ingested=[Ingested], jobs=[JOB])


class _TextOrFile(Text):
    def _deserialize(self, value: Any, attr: Any, data: Any, **options: Any) -> str:
        if isinstance(value, FileStorage):
            value = read_upload(value)[1].decode("utf-8-sig", errors="replace")
        return super()._deserialize(value, attr, data, **options)


class Reading(Fields):
    timezone = text("The file's clock: an IANA name or +02:00.")
    stamp = choice(("start", "end"), "Which end of its interval a stamp marks.")
    unit = text("The speeds' unit: m/s, knots, mph or km/h.")
    date_order = choice(("dmy", "mdy"), "Day or month first.")
    column = texts("What a column is, as NAME=KIND[:STATISTIC][@HEIGHT][,UNIT].", load_default=list)
    layout = _TextOrFile(metadata={"description": "A layout in TOML, as text or as a file."})


class Rereading(Reading):
    files = fields.List(identifier("A file's id; by default, all."), load_default=list)


class Upload(Reading):
    file = File(required=True, metadata={"description": _WHAT})  # type: ignore[no-untyped-call]


class AnyUpload(Upload):
    station = text("By default, the id in the file, else its name.", load_default=None)


class ReferenceUpload(Upload):
    name = text("What to call it; by default, after the file.")
    height_m = number("Which of several heights, or the height of a file that states none.")


@routes.post(f"{STATION}/files")
@routes.form(Upload)
@routes.answers(_UPLOADED, 201)
@routes.answers(_UPLOADED, 200)
def upload_to_station(station: str, form: Document) -> Response:
    """Ingest a file for a station, which is created if it is new.

    The values are stored when this answers: 201, or 200 if it had them already. The checks and the
    correction follow as `jobs`. A file that cannot be read is refused whole.
    """
    return _ingested(form, station)


@routes.post("/files")
@routes.form(AnyUpload)
@routes.answers(_UPLOADED, 201)
@routes.answers(_UPLOADED, 200)
def upload(form: Document) -> Response:
    """Ingest a file for each station that it holds."""
    return _ingested(form, form["station"])


@routes.post(f"{STATION}/references")
@routes.form(ReferenceUpload)
@routes.answers(object_of(added=[ReferenceAdded], jobs=[JOB]), 201)
def add_reference(station: str, form: Document) -> Document:
    """Add a point series as a station's reference, or merge it into the one of its name.

    netCDF and GRIB grids go in the inbox instead.
    """
    store, (file, data, reading) = current_store(), _received(form)
    options = ReferenceOptions(station, reading=reading, **given(form, "name", "height_m"))
    added = add_point_bytes(store, station, file, data, options)
    due = added.changed and station_details(store, station).files
    queued = [jobs.queue_refresh(store, station, by=current_author()).document] if due else []
    return {"added": [added], "jobs": queued}


@routes.post("/files/preview")
@needs("read")
@routes.form(AnyUpload)
@routes.answers(Summary)
def preview(form: Document) -> Summary:
    """Show how an upload would be read, as `windkeep inspect --json` does.

    Options that the station remembers apply. Nothing is stored, so a read token will do.
    """
    return summarise(preview_readings(current_store(), *_received(form), form["station"]))


@routes.post("/files/layout")
@needs("read")
@routes.form(Upload)
@routes.answers(object_of(layout=str))
def layout_draft(form: Document) -> dict[str, str]:
    """Return a starting point for a file's `layout`, as `windkeep inspect --print-layout` does."""
    return {"layout": draft_layout(*read_upload(form["file"]))}


@routes.get("/files")
@routes.answers([_FILE])
def all_files() -> list[Document]:
    """List the ingested files, oldest first."""
    return [file.document for file in stored_files(current_store())]


@routes.get(f"{STATION}/files")
@routes.answers([_FILE])
def station_files(station: str) -> list[Document]:
    """List a station's files, oldest first."""
    return [file.document for file in stored_files(current_store(), station)]


@routes.delete("/files/<int:file>")
@routes.answers(_FILE)
def remove_file(file: int) -> Document:
    """Take a file back.

    Values that it hid show again; people's flags stay.
    """
    return remove_files(current_store(), [file])[0].document


@routes.post(f"{STATION}/files/reread")
@routes.body(Rereading)
@routes.answers(object_of(ingested=[Ingested]))
def reread(station: str, body: Document) -> Document:
    """Read kept files again, with these options and the station's present clock and metadata."""
    own = [file.id for file in stored_files(current_store(), station)]
    if strangers := set(body["files"]) - set(own):
        raise NotFoundError(f"Station {station!r} has no file {min(strangers)}", field="files")
    return {"ingested": reread_files(current_store(), body["files"] or own, _options(body))}


@routes.get("/files/rejected")
@routes.answers([_UNREAD])
def rejected_files() -> list[Document]:
    """List the files of the watched folders that were rejected or are waiting, with why."""
    return [file.document for file in jobs.rejected_files(current_store())]


@routes.post("/files/rejected/retry")
@routes.answers(object_of(queued=int), 202)
def retry_files() -> dict[str, int]:
    """Try the rejected and waiting files again."""
    return {"queued": jobs.retry_files(current_store(), by=current_author())}


def _received(form: Document) -> tuple[str, bytes, ReadOptions]:
    options = _options(form)
    return *read_upload(form["file"]), options


def _options(form: Document) -> ReadOptions:
    said: dict[str, Any] = given(form, "timezone", "stamp", "unit", "date_order")
    options = ReadOptions(**said, columns=tuple(form["column"]))
    if layout := form.get("layout"):
        options = options.over(read_layout("layout", layout.encode()))
    check_options(options)
    return options


def _ingested(form: Document, station: str | None) -> Response:
    store = current_store()
    done = ingest.ingest_bytes(store, *_received(form), station)
    changed = [one.station for one in done if one.status != "unchanged"]
    queued = [jobs.queue_refresh(store, one, by=current_author()).document for one in changed]
    return json_response({"ingested": done, "jobs": queued}, 201 if changed else 200)

"""The tables, as far as queries need to know them. The migrations define them."""

from typing import Any

from sqlalchemy import ARRAY, JSON, Column, DateTime, MetaData, Table, Text
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.types import TypeEngine

_metadata = MetaData(schema="windkeep")

JSON_OR_NULL = JSON(none_as_null=True)
TEXTS = ARRAY(Text, as_tuple=True)


def table(name: str, columns: str, /, **typed: TypeEngine[Any]) -> Table:
    """Declare a table: its plain columns by name, and those that need converting by type."""
    plain: list[Column[Any]] = [Column(column) for column in columns.split()]
    return Table(name, _metadata, *plain, *(Column(column, t) for column, t in typed.items()))


stations = table(
    "stations",
    "id name lat lon elevation_m timezone type exposure station_version values_version "
    "repairs_version flags_version references_version corrected_version",
    stated=JSON_OR_NULL,
    stated_options=JSON_OR_NULL,
    questions=JSON_OR_NULL,
    unchecked_from=DateTime(timezone=True),
)
former_ids = table("former_ids", "id station")
column_settings = table("column_settings", "station name", settings=JSON_OR_NULL)
channels = table("channels", "station name place", description=JSON_OR_NULL)
feeds = table("feeds", "station column_name channel starts ends rank")
layouts = table("layouts", "id station", description=JSONB())
files = table(
    "files",
    "id station name sha256 size format date_order rows skipped_lines conflicts first last "
    "precedence stations_in_file ingested_at layout step_s shared_until source later_options_at",
    options=JSON_OR_NULL,
    fallback=JSON_OR_NULL,
    later_options=JSON_OR_NULL,
    channels=TEXTS,
    extents=JSON_OR_NULL,
    warnings=JSON_OR_NULL,
)
file_flags = table("file_flags", "file channel check_name severity starts ends note author")
removed_files = table("removed_files", "station sha256 name size")
contents = table("contents", "sha256 number zstd base base_from base_size base_at depth")
file_parts = table("file_parts", "file size_so_far sha256_so_far content")
series = table("series", "id station role name", about=JSON_OR_NULL)
spans = table("spans", "id file series first last rows step_s offsets_s")
blocks = table("blocks", "span name numbers")
decisions = table(
    "decisions",
    "id station action starts ends author note made_at undone_by undone_note undone_at",
    channels=TEXTS,
    detail=JSON_OR_NULL,
    scope=JSON_OR_NULL,
)
flags = table(
    "flags",
    "id station channel check_name severity starts ends note author file decision dismissal "
    "created_at",
    proposal=JSON_OR_NULL,
)
results = table(
    "results",
    "station kind seed windkeep_version method_version withdrawn made_at",
    inputs=JSON_OR_NULL,
    settings=JSON_OR_NULL,
    summary=JSON_OR_NULL,
)

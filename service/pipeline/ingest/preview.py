"""How a file would be ingested. Nothing is stored."""

from readers.files import read_file
from readers.options import ReadOptions
from readers.reading import Reading
from service.pipeline.ingest.files import for_named_station
from service.store.database.connection import Store
from service.store.ingest.options import remembered_options
from service.store.stations.description import check_id, present_id


def preview_readings(
    store: Store, name: str, data: bytes, options: ReadOptions, station: str | None
) -> list[Reading]:
    """Read a file with the options that its stations remember, for the named one or for all."""

    def remembered(found: str) -> ReadOptions:
        with store.read() as connection:
            return remembered_options(connection, station or present_id(connection, found))

    readings = read_file(name, data, options, remembered)
    return for_named_station(readings, check_id(station), name) if station else readings

"""Listing and removing the references that the store holds."""

from service.store.database.connection import Store
from service.store.references.series import StoredReference, delete_reference, list_references
from service.store.stations.description import get_station


def stored_references(store: Store, station: str | None) -> list[StoredReference]:
    """Return the references of one station or of all."""
    with store.read() as connection:
        return list_references(connection, station and get_station(connection, station).id)


def remove_reference(store: Store, station: str, name: str) -> None:
    """Remove a reference. A correction that was made from it stays, and is stale."""
    with store.write() as connection:
        delete_reference(connection, station, name)

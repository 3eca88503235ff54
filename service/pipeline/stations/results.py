"""A station's stored results, and the versions that say whether anything about it has changed."""

from collections.abc import Sequence
from typing import Any

from service.store.database.connection import Store
from service.store.database.identity import store_identity
from service.store.stations.description import Part, get_station, versions
from service.store.stations.results import Result, find_result


def stored_result(store: Store, station: str, kind: str) -> Result | None:
    """Return a station's result of a kind, if it has one."""
    with store.read() as connection:
        return find_result(connection, get_station(connection, station).id, kind)


def fingerprint(store: Store, station: str, parts: Sequence[Part]) -> list[Any]:
    """Return what changes whenever the station's description or any of `parts` does.

    With the corrected series, that includes the results behind it. No values are read.
    """
    with store.read() as connection:
        known, now = get_station(connection, station), versions(connection, station)
        kinds = ("qc", "correction") if "corrected" in parts else ()
        results = [find_result(connection, station, kind) for kind in kinds]
        made = [result and (result.made_at, result.stale) for result in results]
        return [store_identity(connection), known, [now[part] for part in parts], made]

"""ETags from a station's stored versions: an answer that has not changed reads no values."""

import hashlib
from collections.abc import Callable
from typing import Any

from flask import Response, request

from service.access.policy import current_store
from service.documents import to_json
from service.store.database.identity import store_identity
from service.store.stations.description import Part, get_station, versions
from service.store.stations.results import find_result
from service.version import windkeep_version


def unless_unchanged(
    station: str, parts: tuple[Part, ...], make: Callable[[], Response], *others: Any
) -> Response:
    """Return 304 where the client has this answer, else make it.

    It may depend on the request, on the station's description and `parts` (with the corrected
    series, the results behind it), and on `others`. The versions are read first: a write in between
    then costs one needless download, and never hides a change.
    """
    with current_store().read() as connection:
        known, now = get_station(connection, station), versions(connection, station)
        kinds = ("qc", "correction") if "corrected" in parts else ()
        results = [find_result(connection, station, kind) for kind in kinds]
        place = store_identity(connection), request.full_path
    inputs = known, [now[part] for part in parts], [r and r.made_at for r in results], others
    facts = to_json([windkeep_version(), place, inputs])
    tag = hashlib.sha256(facts.encode()).hexdigest()[:32]
    response = Response(status=304) if request.if_none_match.contains_weak(tag) else make()
    response.set_etag(tag)
    return response

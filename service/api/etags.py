"""ETags from a station's stored versions: an answer that has not changed reads no values."""

import hashlib
from collections.abc import Callable
from typing import Any

from flask import Response, request

from service.access.policy import current_store
from service.documents import to_json
from service.pipeline.stations.results import fingerprint
from service.store.stations.description import Part
from service.version import windkeep_version


def unless_unchanged(
    station: str, parts: tuple[Part, ...], make: Callable[[], Response], *others: Any
) -> Response:
    """Return 304 where the client has this answer, else make it.

    It may depend on the request, on the station's description and `parts` (with the corrected
    series, the results behind it), and on `others`. The versions are read first: a write in between
    then costs one needless download, and never hides a change.
    """
    inputs = fingerprint(current_store(), station, parts)
    facts = to_json([windkeep_version(), request.full_path, inputs, others])
    tag = hashlib.sha256(facts.encode()).hexdigest()[:32]
    response = Response(status=304) if request.if_none_match.contains_weak(tag) else make()
    response.set_etag(tag)
    return response

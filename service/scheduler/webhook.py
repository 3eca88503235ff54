"""Telling another system of an alert."""

import base64
from http.client import HTTPException
from typing import Any
from urllib import error, request
from urllib.parse import unquote, urlsplit

from service.documents import to_json
from service.version import windkeep_version
from wind.errors import InputError, UnavailableError

_TIMEOUT_S = 10
_PASSING_REFUSALS = {408, 425, 429}


class _NoRedirects(request.HTTPRedirectHandler):
    """A redirect would drop the body, and would send the call where nobody asked."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def call_webhook(address: str, alert: dict[str, Any]) -> str:
    """Post an alert as JSON. Messages name the host alone: the rest is often a secret."""
    # Chat services show the field `text`.
    body = {**alert, "text": f"{alert.get('station')}: {alert.get('message')}"}
    parts = urlsplit(address)
    headers = {"Content-Type": "application/json", "User-Agent": f"windkeep/{windkeep_version()}"}
    if parts.username:
        secret = unquote(f"{parts.username}:{parts.password or ''}").encode()
        headers["Authorization"] = f"Basic {base64.b64encode(secret).decode()}"
    plain = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    call = request.Request(plain, to_json(body).encode(), headers)
    try:
        with request.build_opener(_NoRedirects).open(call, timeout=_TIMEOUT_S) as answer:
            return f"Told {parts.hostname}, which answered {answer.status}."
    except error.HTTPError as refusal:
        refusal.close()
        cause = f"The webhook at {parts.hostname} answered {refusal.code}."
        if refusal.code >= 500 or refusal.code in _PASSING_REFUSALS:
            raise UnavailableError(cause) from None
        raise InputError(cause, "Check its address under [alerts] in the settings") from None
    except (OSError, HTTPException) as fault:
        reason = getattr(fault, "reason", fault)
        raise UnavailableError(
            f"The webhook at {parts.hostname} did not answer: {reason}."
        ) from None

"""Headers that keep a browser from running, framing or leaking what we send."""

from flask import Response

_CONTENT_POLICY = (
    "default-src 'self'",
    # Plotly writes styles into the page, and draws heat maps and snapshots as inline images.
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_CONTENT_POLICY),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
    # Under `no-referrer`, browsers would send our own forms with `Origin: null`.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


def harden(response: Response) -> Response:
    """Add the headers that a route has not set itself."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response

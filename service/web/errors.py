"""The page that stands in for one that cannot be shown. It never touches the store."""

from flask import render_template

_HEADINGS = {
    400: "That cannot be done",
    401: "Sign in first",
    403: "That is not allowed",
    404: "Not found",
    413: "Too large",
    503: "Not available just now",
}


def error_page(status: int, message: str) -> tuple[str, int]:
    """Return a page that says what went wrong, with its status."""
    heading = _HEADINGS.get(status, "Something went wrong")
    return render_template("error.html", heading=heading, message=message, status=status), status

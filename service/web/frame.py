"""What every page has: who is looking, and the scripts and styles that it loads."""

from io import BytesIO
from typing import Any

from flask import Response, render_template, request, send_file

from service.access.guard import needs
from service.access.visitors import csrf_token, current_visitor
from service.report.page import STATIC, plotly_script
from wind.errors import InputError

_MOST_ITEMS = 10**9


def render_page(template: str, **context: Any) -> str:
    """Render a template for the visitor, whose controls depend on whether they may write."""
    visitor = current_visitor()
    may_write = visitor is not None and visitor.may_write
    who = {"visitor": visitor, "may_write": may_write, "csrf": csrf_token()}
    return render_template(template, **who, **context)


def whole_number(name: str, default: int = 0) -> int:
    """Return a count or a number from the query string."""
    text = request.args.get(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < len(str(_MOST_ITEMS))):
        raise InputError(f"{name} must be a whole number below {_MOST_ITEMS:,}", field=name)
    return int(text)


@needs("nothing")
def report_asset(name: str) -> Response:
    """Send one of the files that a saved report holds within itself."""
    return send_file(plotly_script() if name == "plotly.js" else STATIC / name)


def attachment(content: bytes, name: str, media_type: str) -> Response:
    """Send a download. Its name may hold any text."""
    return send_file(BytesIO(content), media_type, as_attachment=True, download_name=name)

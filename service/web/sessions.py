"""Signing in with a token, and out."""

import re

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from service.access import visitors
from service.access.guard import needs
from service.access.policy import current_policy

# Browsers read `//host` and `/\host` as another site, also with a tab or a line break between.
_LOCAL_PATH = re.compile(r"/(?![/\\])[^\x00-\x1f\x7f]*")


@needs("nothing")
def sign_in() -> ResponseReturnValue:
    """Ask for a token, and go on to the page that was wanted."""
    wanted = request.args.get("next", "")
    onward = wanted if _LOCAL_PATH.fullmatch(wanted) else url_for("pages.network_page")
    posted = request.method == "POST"
    if not current_policy().needs_token or (
        posted and visitors.sign_in(request.form.get("token", ""))
    ):
        return redirect(onward, 303)
    return render_template("sign_in.html", refused=posted, onward=onward), 403 if posted else 200


@needs("read")
def sign_out() -> ResponseReturnValue:
    """End the session."""
    visitors.sign_out()
    return redirect(url_for("pages.sign_in"), 303)

"""Who is asking: a script with a token, a browser with a session, or someone on this machine."""

import getpass
import hmac
from dataclasses import dataclass

from flask import Response, after_this_request, g, request

from service.access.policy import current_policy, current_store
from service.store.operations import tokens
from service.store.operations.tokens import Token

CSRF_HEADER = "X-CSRF-Token"
CSRF_FIELD = "csrf_token"

_COOKIE = "windkeep_session"


@dataclass(frozen=True)
class Visitor:
    """Someone who is let in. `name` is their token's; it is None where no token is needed."""

    name: str | None
    may_write: bool
    has_session: bool = False


def current_visitor() -> Visitor | None:
    """Return who is asking; None when they lack a token that they need, or gave a wrong one."""
    if "visitor" not in g:
        g.visitor = _identify()
    visitor: Visitor | None = g.visitor
    return visitor


def current_author(claimed: str | None = None) -> str:
    """Return who a decision is recorded under: the token's name, whatever else is claimed."""
    visitor = current_visitor()
    try:
        return (visitor and visitor.name) or claimed or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def csrf_token() -> str:
    """Return what a page must send back with each write; empty when there is no session."""
    session = request.cookies.get(_COOKIE)
    return hmac.new(session.encode(), b"csrf", "sha256").hexdigest() if session else ""


def sign_in(secret: str) -> bool:
    """Open a browser session with a token. Return whether the token is in force."""
    with current_store().write() as connection:
        token = tokens.token_with(connection, secret.strip())
        if token is None:
            return False
        session = tokens.open_session(connection, token)
    # Behind a proxy that ends TLS, only the form's Origin tells that the browser uses it.
    secure = request.is_secure or (request.origin or "").startswith("https:")

    @after_this_request
    def remember(response: Response) -> Response:
        life = tokens.SESSION_LIFE
        response.set_cookie(_COOKIE, session, life, secure=secure, httponly=True, samesite="Lax")
        return response

    return True


def sign_out() -> None:
    """End the browser's session."""
    with current_store().write() as connection:
        tokens.close_session(connection, request.cookies.get(_COOKIE, ""))

    @after_this_request
    def forget(response: Response) -> Response:
        response.delete_cookie(_COOKIE)
        return response


def _identify() -> Visitor | None:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        with current_store().read() as connection:
            return _holder(tokens.token_with(connection, secret.strip()), has_session=False)
    if not current_policy().needs_token:
        return Visitor(None, may_write=True)
    if _COOKIE not in request.cookies:
        return None
    with current_store().read() as connection:
        token = tokens.token_of_session(connection, request.cookies[_COOKIE])
    return _holder(token, has_session=True)


def _holder(token: Token | None, *, has_session: bool) -> Visitor | None:
    return None if token is None else Visitor(token.name, token.scope == "write", has_session)

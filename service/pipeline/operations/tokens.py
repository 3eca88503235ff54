"""Making and revoking access tokens, and signing in with them."""

import secrets

from service.store.database.connection import Store
from service.store.operations import tokens
from service.store.operations.tokens import Scope, Token
from wind.errors import InputError, NotFoundError
from wind.flags import AUTOMATIC

_PREFIX = "wk_"
_LONGEST_NAME = 100


def create_token(store: Store, name: str | None, scope: Scope) -> tuple[Token, str]:
    """Return a new token with its secret, which is not kept. Without a name it is given one."""
    name = f"{scope}-{secrets.token_hex(3)}" if name is None else _checked_name(name)
    secret = _PREFIX + secrets.token_urlsafe(32)
    with store.write() as connection:
        if token := tokens.add_token(connection, name, scope, secret):
            return token, secret
    remedy = "Choose another name, or revoke that token first"
    raise InputError(f"There is already a token named {name!r}", remedy, field="name")


def all_tokens(store: Store) -> list[Token]:
    """Return every token, oldest first, revoked ones included."""
    with store.read() as connection:
        return tokens.list_tokens(connection)


def revoke_token(store: Store, which: str) -> Token:
    """End the token with that name, number or secret."""
    with store.write() as connection:
        in_force = (token for token in tokens.list_tokens(connection) if not token.revoked_at)
        named = (token for token in in_force if which in (token.name, str(token.id)))
        if token := next(named, None) or tokens.token_with(connection, which):
            return tokens.mark_revoked(connection, token)
    shown = "with that secret" if which.startswith(_PREFIX) else repr(which)
    raise NotFoundError(f"No token {shown} is in force", "`windkeep token list` lists them")


def token_behind(store: Store, secret: str, *, is_session: bool) -> Token | None:
    """Return the token in force that has a secret, or that opened a session with it."""
    with store.read() as connection:
        return (tokens.token_of_session if is_session else tokens.token_with)(connection, secret)


def start_session(store: Store, secret: str) -> str | None:
    """Return the secret of a new browser session, if the token is in force."""
    with store.write() as connection:
        token = tokens.token_with(connection, secret)
        return tokens.open_session(connection, token) if token else None


def end_session(store: Store, session: str) -> None:
    """End a browser session."""
    with store.write() as connection:
        tokens.close_session(connection, session)


def _checked_name(name: str) -> str:
    printable = name.isprintable() and 0 < len(name) <= _LONGEST_NAME and name == name.strip()
    # A number would be taken for another token's; the checks sign their flags as AUTOMATIC.
    if not printable or name.isdigit() or name == AUTOMATIC:
        raise InputError(
            f"{name[:_LONGEST_NAME]!r} cannot be a token's name",
            f"Name the person or script that will use it, in up to {_LONGEST_NAME} characters",
            field="name",
        )
    return name

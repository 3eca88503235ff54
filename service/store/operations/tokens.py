"""Access tokens and browser sessions.

Both are 256 random bits, which cannot be guessed from a hash: so a plain SHA-256 is kept, and no
slow password hash is needed.
"""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import ColumnElement, Connection, delete, func, select, true, update
from sqlalchemy.dialects.postgresql import insert

from service.store.database.tables import table

Scope = Literal["read", "write"]

SESSION_LIFE = timedelta(days=14)

_tokens = table("tokens", "id name scope sha256 created_at revoked_at")
_sessions = table("sessions", "sha256 token expires_at")
_IN_FORCE = _tokens.c.revoked_at.is_(None)
_SHOWN = _tokens.c["id", "name", "scope", "created_at", "revoked_at"]


@dataclass(frozen=True)
class Token:
    """A token without its secret. Decisions that are made with it are signed with its name."""

    id: int
    name: str
    scope: Scope
    created_at: datetime
    revoked_at: datetime | None


@dataclass(frozen=True)
class Access:
    """A store's tokens by their hashes, and the hashes of its sessions."""

    tokens: dict[str, Token]
    sessions: list[str]


def add_token(connection: Connection, name: str, scope: Scope, secret: str) -> Token | None:
    """Store a token, unless one of that name is in force."""
    adding = insert(_tokens).values(name=name, scope=scope, sha256=_hash(secret))
    row = connection.execute(adding.on_conflict_do_nothing().returning(*_SHOWN)).first()
    return Token(*row) if row else None


def list_tokens(connection: Connection) -> list[Token]:
    """Return every token, oldest first, revoked ones included."""
    return _select(connection, true())


def mark_revoked(connection: Connection, token: Token) -> Token:
    """End a token, and with it its sessions."""
    ending = update(_tokens).where(_tokens.c.id == token.id).values(revoked_at=func.now())
    return Token(*connection.execute(ending.returning(*_SHOWN)).one())


def access_now(connection: Connection) -> Access:
    """Return who has access, and who had."""
    rows = connection.execute(select(_tokens.c.sha256, *_SHOWN).order_by(_tokens.c.id))
    sessions = connection.scalars(select(_sessions.c.sha256))
    return Access({digest: Token(*shown) for digest, *shown in rows}, list(sessions))


def keep_ended_access(connection: Connection, before: Access) -> tuple[list[str], list[str]]:
    """After a restore, end again every token and session that had been ended `before` it.

    A revoked token that the backup lacks is kept on record, so that no later restore revives it.
    Returns the names of the tokens that were revoked again, and of those in force that are gone.
    """
    restored = access_now(connection).tokens
    again, lost = [], []
    for digest, token in before.tokens.items():
        if token.revoked_at and digest not in restored:
            row = {name: value for name, value in vars(token).items() if name != "id"}
            connection.execute(insert(_tokens).values(sha256=digest, **row))
        elif token.revoked_at and not restored[digest].revoked_at:
            ending = update(_tokens).where(_tokens.c.sha256 == digest)
            connection.execute(ending.values(revoked_at=token.revoked_at))
            again.append(token.name)
        elif digest not in restored:
            lost.append(token.name)
    known = select(_tokens.c.id).where(_tokens.c.sha256.in_(before.tokens))
    signed_out = _sessions.c.token.in_(known) & _sessions.c.sha256.not_in(before.sessions)
    connection.execute(delete(_sessions).where(signed_out))
    return again, lost


def token_with(connection: Connection, secret: str) -> Token | None:
    """Return the token in force that has this secret."""
    return next(iter(_select(connection, _IN_FORCE & (_tokens.c.sha256 == _hash(secret)))), None)


def open_session(connection: Connection, token: Token) -> str:
    """Return the secret of a new session."""
    connection.execute(delete(_sessions).where(_sessions.c.expires_at < func.now()))
    secret = secrets.token_urlsafe(32)
    row = {"sha256": _hash(secret), "token": token.id, "expires_at": func.now() + SESSION_LIFE}
    connection.execute(insert(_sessions).values(row))
    return secret


def token_of_session(connection: Connection, secret: str) -> Token | None:
    """Return the token behind a session, while both are in force."""
    live = (_sessions.c.sha256 == _hash(secret)) & (_sessions.c.expires_at > func.now())
    behind = _tokens.c.id.in_(select(_sessions.c.token).where(live))
    return next(iter(_select(connection, _IN_FORCE & behind)), None)


def close_session(connection: Connection, secret: str) -> None:
    """End a session."""
    connection.execute(delete(_sessions).where(_sessions.c.sha256 == _hash(secret)))


def _select(connection: Connection, which: ColumnElement[bool]) -> list[Token]:
    query = select(*_SHOWN).where(which).order_by(_tokens.c.id)
    return [Token(*row) for row in connection.execute(query)]


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()

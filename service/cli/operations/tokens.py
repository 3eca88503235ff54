"""`token`."""

import sys
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from service.cli.terminal import options as opt
from service.cli.terminal.console import emit_json, say, show_table

app = typer.Typer()
token_app = typer.Typer(no_args_is_help=True, help="Let people and scripts in from other machines.")
app.add_typer(token_app, name="token")


@token_app.command()
def create(
    name: Annotated[
        str | None, Argument(help="Who will use it. Their flags and repairs bear this name.")
    ] = None,
    scope: Annotated[Literal["read", "write"], Option(help="What it may do.")] = "read",
    json: opt.Json = False,
) -> None:
    """Make a token and print it. It is shown this once: only its hash is kept."""
    from service.store.database.connection import open_store
    from service.store.operations.tokens import create_token

    with open_store() as store, store.write() as connection:
        token, secret = create_token(connection, name, scope)
    if json:
        emit_json({**vars(token), "token": secret})
        return
    say(secret)
    rights = "read and write" if scope == "write" else "only read (--scope write lets one write)"
    print(f"Token {token.name!r} may {rights}. Copy it now: it is not kept.", file=sys.stderr)


@token_app.command("list")
def list_(json: opt.Json = False) -> None:
    """List the tokens, without their secrets."""
    from service.store.database.connection import open_store
    from service.store.operations.tokens import list_tokens

    with open_store() as store, store.read() as connection:
        found = list_tokens(connection)
    if json:
        emit_json(found)
    elif found:
        rows = ((str(t.id), t.name, t.scope, t.created_at, t.revoked_at) for t in found)
        show_table(("number", "name", "scope", "made (UTC)", "revoked (UTC)"), rows)
    else:
        say("No tokens yet. `windkeep token create NAME` makes one.")


@token_app.command()
def revoke(
    token: Annotated[str, Argument(help="Its name, its number, or the token itself.")],
    json: opt.Json = False,
) -> None:
    """End a token at once, and sign out the browsers that used it."""
    from service.store.database.connection import open_store
    from service.store.operations.tokens import revoke_token

    with open_store() as store, store.write() as connection:
        revoked = revoke_token(connection, token)
    if json:
        emit_json(revoked)
    else:
        say(f"Revoked token {revoked.name!r}.")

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
    from service.pipeline.operations.tokens import create_token
    from service.store.database.connection import open_store

    with open_store() as store:
        token, secret = create_token(store, name, scope)
    if json:
        emit_json({**vars(token), "token": secret})
        return
    say(secret)
    rights = "read and write" if scope == "write" else "only read (--scope write lets one write)"
    print(f"Token {token.name!r} may {rights}. Copy it now: it is not kept.", file=sys.stderr)


@token_app.command("list")
def list_(json: opt.Json = False) -> None:
    """List the tokens, without their secrets."""
    from service.pipeline.operations.tokens import all_tokens
    from service.store.database.connection import open_store

    with open_store() as store:
        found = all_tokens(store)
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
    from service.pipeline.operations.tokens import revoke_token
    from service.store.database.connection import open_store

    with open_store() as store:
        revoked = revoke_token(store, token)
    if json:
        emit_json(revoked)
    else:
        say(f"Revoked token {revoked.name!r}.")

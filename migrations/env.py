"""Runs the revisions on the connection, and in the transaction, that the caller hands over."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"], version_table_schema="windkeep"
)
context.run_migrations()

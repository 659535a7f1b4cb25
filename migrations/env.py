"""Alembic's entry point. `sassched db upgrade` supplies the connection, inside its own transaction."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table_schema="sassched")
with context.begin_transaction():
    context.run_migrations()

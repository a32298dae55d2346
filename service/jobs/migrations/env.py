"""Alembic runs this inside the transaction that `open_database` holds, so a migration is whole or absent."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True, render_as_batch=True)
context.run_migrations()

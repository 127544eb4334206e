"""Alembic's entry point. The store hands it a connection that is already in a transaction.

Views hold no data, so no migration needs to alter one: an upgrade ends with today's.
"""

from alembic import context

from workbench.store import views
from workbench.store.schema import metadata

db = context.config.attributes["connection"]
context.configure(
    connection=db, target_metadata=metadata, render_as_batch=True, transactional_ddl=True
)
with context.begin_transaction():
    views.drop(db)
    context.run_migrations()
    views.drop(db)
    if context.get_context().get_current_revision() == context.get_head_revision():
        views.create(db)

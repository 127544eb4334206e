"""A task records its pipeline's version, and the labels that its results depend on."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("task", sa.Column("version", sa.Integer, nullable=False, server_default="1"))
    for name in ("reads_kinds", "reads_names", "reads_time"):
        op.add_column("task", sa.Column(name, sa.Boolean, nullable=False, server_default="0"))
        op.execute(
            f"UPDATE task SET {name} = 1 WHERE scheme_id IN (SELECT id FROM scheme WHERE {name})"
        )

"""An import records its paths and its options, and a revision its census."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("import", sa.Column("path", sa.Text))
    op.add_column("import", sa.Column("options", sa.Text))
    op.add_column("import", sa.Column("whole", sa.Boolean, nullable=False, server_default="0"))
    op.create_table(
        "census_record",
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revision.id"), primary_key=True),
        sa.Column("record", sa.Integer, primary_key=True),
        sa.Column("stage", sa.Integer, nullable=False),
        sa.Column("individuals", sa.Integer, nullable=False),
        sa.Column("fate", sa.Integer),
        sa.Column("lost", sa.Boolean, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "census_offspring",
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revision.id"), primary_key=True),
        sa.Column("record", sa.Integer, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("stage", sa.Integer, nullable=False),
        sa.Column("process", sa.Text, nullable=False),
        sa.Column("number", sa.Double, nullable=False),
        sqlite_with_rowid=False,
    )

"""An import records its paths and its options."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("import", sa.Column("path", sa.Text))
    op.add_column("import", sa.Column("options", sa.Text))
    op.add_column("import", sa.Column("whole", sa.Boolean, nullable=False, server_default="0"))

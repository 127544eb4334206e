"""Phylogenies, as nodes and branches."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "tree",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("tips", sa.Integer, nullable=False),
        sa.Column("subspecies", sa.Boolean, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("path", sa.Text, nullable=False),
        sa.Column("time", sa.Text, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("picked", sa.Text),
    )
    op.create_table(
        "tree_node",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("tree_id", sa.Integer, sa.ForeignKey("tree.id"), nullable=False, index=True),
        sa.Column("label", sa.Text),
        sa.Column("spelling", sa.Text),
    )
    op.create_table(
        "branch",
        sa.Column("node_id", sa.Integer, sa.ForeignKey("tree_node.id"), primary_key=True),
        sa.Column("parent_id", sa.Integer, sa.ForeignKey("tree_node.id"), nullable=False),
        sa.Column("length", sa.Double, nullable=False),
    )

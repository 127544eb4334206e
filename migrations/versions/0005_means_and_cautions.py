"""Revisions that are population means, and flags beyond those of the elasticities."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

BUDDING = (
    "'porifera', 'cnidaria', 'bryozoa', 'annelida', 'echinodermata', 'platyhelminthes', "
    "'tunicata', 'ascidiacea', 'thaliacea', 'corals', 'sponges'"
)


def _has(fields: str, values: str) -> str:
    return f"""EXISTS (SELECT 1 FROM field f CROSS JOIN field_value v ON v.field_id = f.id
        WHERE v.revision_id = revision.id AND f.name IN ({fields})
        AND lower(v.text) IN ({values}))"""


def upgrade() -> None:
    op.create_table(
        "caution",
        sa.Column("result_id", sa.Integer, sa.ForeignKey("result.id"), primary_key=True),
        sa.Column("flags", sa.Text, nullable=False),
    )
    # Otherwise SQLite would not rename the rebuilt table while a user's view lacks ours.
    op.execute("PRAGMA legacy_alter_table = ON")
    with op.batch_alter_table("revision") as table:
        table.alter_column("model_id", existing_type=sa.Integer, nullable=True)
        table.add_column(sa.Column("flags", sa.Text))
    op.execute("PRAGMA legacy_alter_table = OFF")
    op.execute(
        f"""UPDATE revision SET flags = 'seasonal'
        WHERE {_has("'MatrixSeasonal', 'MatrixComposite'", "'yes', 'seasonal'")}
        AND (SELECT kind FROM matrix WHERE id = matrix_id) != 'periodic'"""
    )
    op.execute(
        f"""UPDATE revision SET flags = trim(coalesce(flags, '') || ' doubtful_clonal')
        WHERE {_has("'Kingdom'", "'animalia'")}
        AND NOT {_has("'Phylum', 'Class', 'OrganismType'", BUDDING)}
        AND EXISTS (SELECT 1 FROM entry WHERE matrix_id = revision.matrix_id AND c > 0)"""
    )

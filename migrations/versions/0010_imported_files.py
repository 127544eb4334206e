"""The files that were imported, so that an output does not replace one without a backup.

Earlier versions recorded only the paths or names given for models and trees. These get an empty
digest.
"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    table = op.create_table(
        "imported_file",
        sa.Column("path", sa.Text, primary_key=True),
        sa.Column("digest", sa.Text, primary_key=True),
        sqlite_with_rowid=False,
    )
    given = sa.text(
        """SELECT coalesce(path, replace(source, ', ', char(10))) FROM "import"
        UNION SELECT path FROM tree"""
    )
    paths = {line for text in op.get_bind().scalars(given) for line in text.split("\n")}
    op.bulk_insert(table, [{"path": path, "digest": ""} for path in sorted(paths)])

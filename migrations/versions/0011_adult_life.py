"""The life expectancy of adults, and the flags `dead_end_stages` and `implausible_generation`.

The stored transitions show which models have dead-end stages, so no result becomes stale. The
views derive the other flag.
"""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

_FLAG_DEAD_ENDS = """
WITH dominant AS (
    SELECT DISTINCT t.result_id, e.phase, e.from_stage AS stage
    FROM growth g JOIN transition t USING (result_id) JOIN edge e ON e.id = t.edge_id
    WHERE g.flags LIKE '%reducible%' AND t.elasticity > 0
)
INSERT INTO caution (result_id, flags)
SELECT c.id, 'dead_end_stages'
FROM growth g JOIN result r ON r.id = g.result_id JOIN matrix x ON x.id = r.matrix_id
JOIN task ON task.pipeline = 'cautions'
JOIN result c ON c.matrix_id = r.matrix_id AND c.task_id = task.id AND c.error IS NULL
WHERE g.status = 'ok' AND g.flags LIKE '%reducible%' AND NOT EXISTS (
    SELECT 1 FROM transition t JOIN edge e ON e.id = t.edge_id
    LEFT JOIN dominant tail
        ON (tail.result_id, tail.phase, tail.stage) = (t.result_id, e.phase, e.from_stage)
    LEFT JOIN dominant head ON (head.result_id, head.phase, head.stage)
        = (t.result_id, e.phase % x.period + 1, e.to_stage)
    WHERE t.result_id = r.id AND tail.stage IS NULL AND (e.process != 'U' OR head.stage IS NOT NULL)
)
ON CONFLICT (result_id) DO UPDATE SET flags = trim(
    CASE WHEN flags LIKE '%age_classified%' THEN 'age_classified' ELSE '' END || ' dead_end_stages'
    || CASE WHEN flags LIKE '%heavy_tails%' THEN ' heavy_tails' ELSE '' END
)
"""


def upgrade() -> None:
    op.create_table(
        "adult_life",
        sa.Column("result_id", sa.Integer, sa.ForeignKey("result.id"), primary_key=True),
        sa.Column("adult_life_expectancy", sa.Double),
    )
    op.execute(_FLAG_DEAD_ENDS)

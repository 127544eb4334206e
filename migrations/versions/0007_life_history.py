"""Life-history traits."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def _numbers(*names: str) -> list[sa.Column]:
    return [sa.Column(name, sa.Double) for name in names]


def upgrade() -> None:
    op.create_table(
        "life_history",
        sa.Column("result_id", sa.Integer, sa.ForeignKey("result.id"), primary_key=True),
        sa.Column("start_stage", sa.Integer),
        *_numbers("life_expectancy", "life_expectancy_variance"),
        sa.Column("longevity", sa.Numeric),
        *_numbers("maturity_probability", "maturity_age", "generation_time_r0"),
        *_numbers("reactivity", "attenuation", "inertia_upper", "inertia_lower"),
        *_numbers("mean_survival", "mean_growth", "mean_shrinkage"),
        *_numbers("mean_fecundity", "mean_clonality"),
        *_numbers("survival_entropy", "reproduction_entropy"),
        sa.Column("life_history_absent", sa.Text, nullable=False),
    )

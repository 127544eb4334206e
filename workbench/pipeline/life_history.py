"""The pipeline of life-history traits, from each model's first active stage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from workbench.pipeline.definition import Pipeline, Rows
from workbench.pipeline.loop_analysis import R0

if TYPE_CHECKING:
    from workbench.analysis.model_analysis import Analysis


def _rows_of_many(analyses: Sequence[Analysis]) -> list[Rows]:
    from workbench.analysis.life_history.traits import first_active, has_cohort, life_histories

    return [
        {
            "life_history": {
                "start_stage": first_active(analysis.model) + 1 if has_cohort(analysis) else None,
                **found.values,
                "life_history_absent": found.absent_text(),
            }
        }
        for analysis, found in zip(analyses, life_histories(analyses), strict=True)
    ]


LIFE_HISTORY = Pipeline(
    "life_history",
    1,
    lambda analysis: _rows_of_many([analysis])[0],
    needs=(R0,),
    reads=("kinds",),
    rows_of_many=_rows_of_many,
)

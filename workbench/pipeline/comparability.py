"""The pipelines that make models comparable: their common stages, and further flags."""

from __future__ import annotations

from typing import TYPE_CHECKING

from workbench.pipeline.definition import Pipeline, Rows
from workbench.pipeline.loop_analysis import BOUNDS, ELASTICITY, LOOPS, bound_rows, share_rows

if TYPE_CHECKING:
    from workbench.analysis.model_analysis import Analysis
    from workbench.api.category_shares import Categorised


def _cautions(analysis: Analysis) -> Rows:
    flags = " ".join(sorted(analysis.cautions))
    return {"caution": {"flags": flags}} if flags else {}


def _common_stages(categorised: Categorised) -> Rows:
    """Return shares and bounds. With only four stages, both have the same `method`."""
    merged = categorised.on_common_stages
    return {**bound_rows(merged.bounds), **share_rows(merged.shares)}


CAUTIONS = Pipeline("cautions", 1, _cautions, needs=(ELASTICITY,))
COMMON_STAGES = Pipeline(
    "common_stages",
    1,
    category_rows=_common_stages,
    needs=(LOOPS, BOUNDS),
    reads=("kinds",),
    schemes=("process",),
)

"""Signs that a matrix was typed the wrong way round, or in percent. They only ever warn."""

from __future__ import annotations

import numpy as np

from workbench.model import Floats, Model, Projection
from workbench.transform.split import is_split

TRANSPOSED = (
    "the matrix looks transposed. A column is the stage that individuals come from, and a row the "
    "stage they go to; if yours is the other way round, use --transpose."
)
PERCENTAGES = "survival looks like percentages. Rates are proportions: write 0.85 for 85%."
COUNTS = (
    "most entries are above 2, even where survival belongs, so they look like counts or "
    "measurements rather than rates. Check that it is a projection matrix."
)
ELASTICITIES = (
    "the entries sum to 1 or 100, and each row sums to the same as its column. If they are "
    "elasticities rather than rates, use --elasticities."
)
DEATH_AS_STAGE = (
    "one of its stages is death, so the dead count as part of the population. Delete that row and "
    "that column."
)
DEATHS = frozenset(
    ("dead", "died", "death", "deceased", "mort", "morte", "muerto", "muerta", "tot")
)

# Published rates are rounded, so a column of survival can sum to a little over 1.
_CERTAIN = 1.02


def doubts(model: Model) -> list[str]:
    """What looks wrong with a model's matrices."""
    if model.kind == "elasticity" or model.census:
        return []
    with np.errstate(all="ignore"):
        found = (_doubt(each) for each in model.projections)
        faults = [doubt for doubt in dict.fromkeys(found) if doubt]
    if any(stage.casefold() in DEATHS for stage in model.stages):
        faults.append(DEATH_AS_STAGE)
    return faults


def _doubt(projection: Projection) -> str | None:
    A = np.nan_to_num(projection.A)
    U = None
    if projection.U is not None and is_split(projection):
        U = np.nan_to_num(projection.U)
    if A.shape[0] != A.shape[1]:
        return PERCENTAGES if U is not None and _in_percent(U[U > 0]) else None
    if _like_elasticities(A):
        return ELASTICITIES
    if _looks_transposed(A, U):
        return TRANSPOSED
    # Without a split, stasis and growth to the next stage are the entries surest to be survival.
    survival = np.append(A.diagonal()[1:], A.diagonal(-1)) if U is None else U
    survival = survival[survival > 0]
    if _in_percent(survival):
        return PERCENTAGES
    return COUNTS if survival.size > 1 and np.median(survival) > 2 and np.median(A) > 2 else None


def _in_percent(survival: Floats) -> bool:
    return bool(survival.size > 0 and np.median(survival) > 2 and survival.max() <= 100)


def _like_elasticities(A: Floats) -> bool:
    total = A.sum()
    whole = min(abs(total - 1), abs(total / 100 - 1)) < 0.01
    return len(A) > 2 and whole and np.abs(A.sum(0) - A.sum(1)).max() < 0.005 * total


def _looks_transposed(A: Floats, U: Floats | None) -> bool:
    if U is not None:
        if U.sum(axis=0).max() > _CERTAIN >= U.sum(axis=1).max():
            return True
        births = A - U
        if np.tril(births, -1).any() and np.triu(U, 1).sum() > 2 * np.tril(U, -1).sum():
            return not np.triu(births, 1).any()
        return False
    # Large entries are births, which lead back to early stages: above the diagonal.
    if np.tril(A, -1).max() > _CERTAIN >= np.triu(A, 1).max():
        return bool(np.triu(A).sum(axis=1).max() <= _CERTAIN)
    forward, backward = np.count_nonzero(A.diagonal(-1)), np.count_nonzero(A.diagonal(1))
    return bool(len(A) > 2 and backward == len(A) - 1 and 2 * forward <= backward)

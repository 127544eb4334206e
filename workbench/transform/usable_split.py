"""Checking that a matrix's parts, U, F and C, can be used as its split."""

import numpy as np

from workbench.model import SPLIT_TOLERANCE, Floats, Model, Projection

ROUNDING = 1e-9
# Rates that were published to two decimals can add up to this where no individual died.
MAX_SURVIVAL = 1.02


def usable_split(projection: Projection) -> tuple[Floats, set[str]]:
    """Return U, F and C rescaled to sum to A, with flags that say if they are unusable."""
    whole, parts = projection.A, np.array(projection.parts)
    if not parts.size:
        return parts, {"unsplit"}
    total = parts.sum(axis=0)
    if parts.min() >= 0:
        if (total == whole).all():
            return parts, set()
        gap = (np.abs(total - whole) / np.maximum(1, whole)).max()
        if gap <= SPLIT_TOLERANCE and ((total > 0) == (whole > 0)).all():
            scale = np.divide(whole, total, out=np.zeros_like(whole), where=total > 0)
            return parts * scale, {"split_rescaled"} if gap > ROUNDING else set()
    if not np.nan_to_num(parts).any():
        return parts, {"unsplit"}
    return parts, {"unsplit", "split_missing" if np.isnan(total).any() else "split_mismatch"}


def has_usable_split(model: Model) -> bool:
    return not any("unsplit" in usable_split(each)[1] for each in model.projections)

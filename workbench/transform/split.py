"""Splitting a matrix by the entries that the user names as reproduction."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.errors import WorkbenchError
from workbench.model import Projection
from workbench.transform.indexing import chosen_entries


def is_split(projection: Projection) -> bool:
    """Whether its parts say anything: the databases fill an undivided matrix's with 0 or NA."""
    return any((part > 0).any() for part in projection.parts)


def split(
    projection: Projection,
    sexual: Sequence[str],
    clonal: Sequence[str],
    following: Projection | None = None,
) -> Projection:
    """F and C take the named entries of A whole, and U the rest.

    The rows of a phase are the stages of the phase `following` it.
    """
    A = projection.A
    rows = (following or projection).stages
    if len(rows) != len(A):
        rows = tuple(str(k + 1) for k in range(len(A)))
    in_f = chosen_entries("sexual", sexual, rows, projection.stages)
    in_c = chosen_entries("clonal", clonal, rows, projection.stages)
    if (both := in_f & in_c & (A != 0)).any():
        row, column = np.argwhere(both)[0] + 1
        raise WorkbenchError(
            f"entry [{row},{column}] is named as both sexual and clonal. Name it once or, if it "
            "holds both, give U, F and C as separate matrices."
        )
    return projection.replace(
        U=np.where(in_f | in_c, 0, A), F=np.where(in_f, A, 0), C=np.where(in_c, A, 0)
    )

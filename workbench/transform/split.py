"""Splitting a matrix by the entries that the user names as reproduction."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import Projection
from workbench.transform.indexing import (
    chosen_entries,
    is_whole_row_or_column,
    selection_text,
    selections,
)


def is_split(projection: Projection) -> bool:
    """Return True if any part has a rate. Databases fill an unsplit matrix's parts with 0 or NA."""
    return any((part > 0).any() for part in projection.parts)


def split(
    projection: Projection,
    sexual: Sequence[str],
    clonal: Sequence[str],
    following: Projection | None,
    notes: list[Message],
) -> Projection:
    """Move the named entries of A to F and C, and the rest to U.

    The rows of a phase are the stages of the phase `following` it. A warning is added to
    `notes` for each whole row or column that seems to include survival.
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
    for option, specs in (("sexual", sexual), ("clonal", clonal)):
        for warning in _stasis_warnings(option, specs, rows, projection):
            if warning not in notes:
                notes.append(warning)
    return projection.replace(
        U=np.where(in_f | in_c, 0, A), F=np.where(in_f, A, 0), C=np.where(in_c, A, 0)
    )


def _stasis_warnings(
    option: str, specs: Sequence[str], rows: Sequence[str], projection: Projection
) -> Iterator[Message]:
    A = projection.A
    likely_stasis = np.eye(*A.shape, dtype=np.bool_) & (A > 0) & (A < 1)
    for spec, chosen in selections(option, specs, rows, projection.stages):
        doubtful = chosen & likely_stasis
        if doubtful.any() and is_whole_row_or_column(spec):
            rest = selection_text(chosen & ~doubtful)
            yield message(
                "stasis_in_selection" if rest else "selection_is_stasis",
                option=option,
                spec=spec,
                entries=[f"[{i},{j}]" for i, j in np.argwhere(doubtful) + 1],
                rest=rest,
                whole=selection_text(chosen),
            )

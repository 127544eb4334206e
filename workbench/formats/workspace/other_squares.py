"""Squares of numbers that a workspace holds beside its models, recognised by their values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.formats.part_labels import part_of
from workbench.formats.source import Matrix
from workbench.formats.squares import is_symmetric, nearly_equal
from workbench.model import Floats

# Every pair is compared, and a file with more or larger matrices is a data set, not a workspace.
_MAX_COMPARED, _MAX_SIZE = 30, 100


def symmetric_result(values: Floats, label: str) -> str | None:
    """Describe correlations, distances or covariances, unless the label means A, U or F."""
    # C alone is also the usual name of a covariance matrix.
    _, part = part_of(label) or ("", "?")
    if not is_symmetric(values) or part in "AUF" or re.search(r"mat[AUFCR](?![a-z])", label):
        return None
    diagonal, rest = values.diagonal(), values[np.triu_indices(len(values), 1)]
    if np.allclose(diagonal, 1) and (rest < 1).all():
        return "a correlation matrix, because it is symmetric with 1 on its diagonal"
    if not np.ptp(diagonal) and not np.ptp(rest):
        return None  # These are identical patches with equal dispersal.
    if len(values) > 2 and not diagonal.any() and (rest > 0).all():
        return "a distance matrix, because it is symmetric with 0 only on its diagonal"
    # Rates that happen to be symmetric are typed with few digits, and stasis is at most 1.
    large = len(values) > 2 and (diagonal > 1).sum() > 1
    if (large or not nearly_equal(values, values.round(4))) and np.linalg.eigvalsh(values)[0] > 0:
        return "a covariance matrix, because it is symmetric and positive definite"
    return None


@np.errstate(all="ignore")
def computed_from(matrices: Sequence[Matrix], candidates: Sequence[int]) -> dict[int, str]:
    """Return a description of each candidate that is a result of another matrix."""
    found: dict[int, str] = {}
    if not candidates or not 1 < len(matrices) <= _MAX_COMPARED:
        return found
    for source in matrices:
        A = source.values
        others = [k for k in candidates if matrices[k].values.shape == A.shape]
        others = [k for k in others if not nearly_equal(matrices[k].values, A)]
        if not others or not 1 < len(A) <= _MAX_SIZE or not (A >= 0).all():
            continue
        results = _results(A)
        for k in others:
            values = matrices[k].values
            what = next((name for name, result in results if nearly_equal(values, result)), None)
            if what is None and (values < 0).any() and _are_eigenvectors(values, A):
                what = "eigenvectors"
            if what:
                found[k] = f"the {what} of {source.label}"
    return found


def _results(A: Floats) -> list[tuple[str, Floats]]:
    results: list[tuple[str, Any]] = []
    try:
        if A.sum(axis=0).max() <= 1:
            results.append(("fundamental matrix", np.linalg.inv(np.eye(len(A)) - A)))
        roots, vectors = np.linalg.eig(A)
        top = roots.real.argmax()
        sensitivities = np.outer(np.linalg.inv(vectors)[top], vectors[:, top]).real
    except np.linalg.LinAlgError:
        return results
    if np.triu(A, 1).any() and np.tril(A, -1).any():
        results += [
            ("sensitivities", sensitivities),
            ("sensitivities", sensitivities * (A > 0)),
            ("elasticities", sensitivities * A / roots[top].real),
            ("eigenvalues", np.diag(roots.real)),
        ]
    return results


def _are_eigenvectors(values: Floats, A: Floats) -> bool:
    """Return True if the columns are eigenvectors of A, or the rows are left eigenvectors."""
    for vectors, matrix in ((values, A), (values, A.T), (values.T, A.T)):
        images = matrix @ vectors
        roots = (images * vectors).sum(axis=0) / (vectors**2).sum(axis=0)
        if nearly_equal(images, vectors * roots):
            return True
    return False

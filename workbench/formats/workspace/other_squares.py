"""Squares of numbers that a workspace holds beside its models, told by their values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.formats.source import Matrix
from workbench.model import Floats

_RESULT_NAMES = {
    "a matrix of sensitivities": "sens sensitivity sensitivities",
    "a matrix of elasticities": "elas elast elasticity elasticities",
    "a covariance matrix": "vcov varcov covar covariance covariances covmat",
    "a correlation matrix": "correlation correlations cormat",
    "a Hessian": "hessian",
    "a matrix of eigenvectors": "eigenvectors eigvec eigvecs",
    "a fundamental matrix": "fundamental",
}
# Every pair is compared, and a file with more or larger matrices is a data set, not a workspace.
_MAX_COMPARED, _MAX_SIZE = 30, 100


@np.errstate(all="ignore")
def is_symmetric(values: Floats) -> bool:
    """Diagonal matrices apart, which are symmetric only for want of entries."""
    return _same(values, values.T) and bool(np.triu(values, 1).any())


@np.errstate(all="ignore")
def symmetric_as(values: Floats) -> str | None:
    """What a symmetric square seems to be, if no life cycle would have its values."""
    diagonal, rest = values.diagonal(), values[np.triu_indices(len(values), 1)]
    if np.allclose(diagonal, 1) and (np.abs(rest) < 1).all():
        return "a correlation matrix"
    if len(values) > 2 and not diagonal.any() and (rest > 0).all():
        return "a distance matrix"
    # Rates that happen to be symmetric are typed with few digits, and stasis is at most 1.
    unlike_rates = (diagonal > 1).sum() > 1 or not _same(values, values.round(4))
    if (rest < 0).any() or (unlike_rates and np.linalg.eigvalsh(values)[0] > 0):
        return "a covariance matrix"
    return None


def named_result(label: str) -> str | None:
    """What a label such as `frog_sens` calls its matrix."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower())
    for what, names in _RESULT_NAMES.items():
        if not set(names.split()).isdisjoint(words):
            return what
    return None


@np.errstate(all="ignore")
def computed_from(matrices: Sequence[Matrix], candidates: Sequence[int]) -> dict[int, str]:
    """Those of the candidates that are results of another matrix, and what each is."""
    found: dict[int, str] = {}
    if not candidates or not 1 < len(matrices) <= _MAX_COMPARED:
        return found
    for source in matrices:
        A = source.values
        others = [k for k in candidates if matrices[k].values.shape == A.shape]
        others = [k for k in others if not _same(matrices[k].values, A)]
        if not others or not 1 < len(A) <= _MAX_SIZE or not (A >= 0).all():
            continue
        results = _results(A)
        for k in others:
            values = matrices[k].values
            what = next((name for name, result in results if _same(values, result)), None)
            if what is None and (values < 0).any() and _are_eigenvectors(values, A):
                what = "eigenvectors"
            if what:
                found[k] = f"the {what} of {source.label}"
    return found


def _same(first: Floats, second: Floats) -> bool:
    return bool((np.abs(first - second) <= 1e-8 * np.abs(first).max()).all())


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
    """Right ones in its columns, or left ones in its rows or columns."""
    for vectors, matrix in ((values, A), (values, A.T), (values.T, A.T)):
        images = matrix @ vectors
        roots = (images * vectors).sum(axis=0) / (vectors**2).sum(axis=0)
        if _same(images, vectors * roots):
            return True
    return False

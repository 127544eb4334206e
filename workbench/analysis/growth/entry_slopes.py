"""The derivative of a constant or periodic model's λ with respect to every entry, even of 0."""

from collections.abc import Sequence

import numpy as np

from workbench.analysis.growth.result import TIE
from workbench.model import Floats


def entry_slopes(phases: Sequence[Floats]) -> tuple[float, list[Floats]]:
    """Return λ per period, and a matrix of its derivatives for each phase.

    Both are NaN if an entry is undefined. The derivatives are also NaN if λ is 0 or repeated.
    """
    before = [np.eye(phases[0].shape[1])]
    for each in phases:
        before.append(each @ before[-1])
    product = before.pop()
    if not np.isfinite(product).all():
        return np.nan, [np.full(each.shape, np.nan) for each in phases]
    (roots, right), (_, left) = _dominant(product), _dominant(product.T)
    growth = float(roots.real.max())
    simple = growth > 0 and (abs(roots - growth) <= TIE * growth).sum() == 1
    overlap = left @ right if simple else np.nan
    slopes = []
    for each, earlier in zip(phases[::-1], before[::-1], strict=True):
        slopes.append(np.outer(left, earlier @ right) / overlap)
        left = left @ each
    return growth, slopes[::-1]


def _dominant(matrix: Floats) -> tuple[Floats, Floats]:
    """Return all the eigenvalues, and the eigenvector of the dominant one."""
    roots, vectors = np.linalg.eig(matrix)
    return roots, abs(vectors[:, roots.real.argmax()])

"""Where survival can take an individual, and how long it spends there.

Arrays have one model on each index of their first axis, and no model's numbers touch another's.
"""

import numpy as np

from workbench.analysis.graph.multigraph import Bools
from workbench.analysis.r0.reproduction import IMMORTAL
from workbench.model import Floats


def applied(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def transposed(matrices: Floats) -> Floats:
    return np.ascontiguousarray(matrices.swapaxes(1, 2))


def reachable(survival: Floats, sources: Bools) -> Bools:
    """The stages that some path leads to from the sources, and the sources themselves."""
    size = survival.shape[1]
    paths = np.sign(survival + np.eye(size))
    for _ in range((size - 1).bit_length()):
        paths = np.sign(paths @ paths)
    return applied(paths, sources.astype(float)) > 0


def within(survival: Floats, stages: Bools) -> Floats:
    """Without the transitions into and out of all other stages."""
    return survival * (stages[:, :, None] & stages[:, None, :])


def fundamental(survival: Floats) -> tuple[Floats, Bools]:
    """N = (I − U)⁻¹, and whether survival never ends, in which case N is all zero.

    It adds up paths through one more stage at a time. That keeps zeros exact and small chances
    accurate, and a stage's return with certainty shows that the sum diverges.
    """
    count, size, _ = survival.shape
    paths = np.concatenate([survival, survival / IMMORTAL])
    returns = np.empty((2 * count, size))
    for k in range(size):
        returns[:, k] = paths[:, k, k]
        onward = paths[:, k] / (1 - returns[:, k, None])
        paths += paths[:, :, k, None] * onward[:, None]
    endless = np.logical_or.reduce(returns[count:] >= 1, axis=1)
    return np.where(endless[:, None, None], 0, paths[:count] + np.eye(size)), endless

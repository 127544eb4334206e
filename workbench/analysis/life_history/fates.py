"""Where survival can take an individual.

Arrays have one model on each index of their first axis, and no model's numbers touch another's.
"""

import numpy as np

from workbench.analysis.graph.multigraph import Bools, transitive_closure
from workbench.model import Floats


def applied(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def transposed(matrices: Floats) -> Floats:
    return np.ascontiguousarray(matrices.swapaxes(1, 2))


def reachable(survival: Floats, sources: Bools) -> Bools:
    """The stages that some path leads to from the sources, and the sources themselves."""
    return applied(transitive_closure(survival).astype(float), sources.astype(float)) > 0


def within(survival: Floats, stages: Bools) -> Floats:
    """Without the transitions into and out of all other stages."""
    return survival * (stages[:, :, None] & stages[:, None, :])

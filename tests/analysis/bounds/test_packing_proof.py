import numpy as np
import pytest
from scipy.optimize import linprog

from tests.examples import random_model
from workbench.analysis.bounds.packing_proof import proven_maximum
from workbench.analysis.model_analysis import Analysis


def test_a_proven_maximum_is_the_linear_programs():
    proven = 0
    for number in range(150):
        found = Analysis(random_model(number, 5, 0.6, spread=1 + number % 4)).decomposition
        loops, flow = found.loops, found.circulation.flow
        chosen = np.flatnonzero(np.random.default_rng(number).random(len(loops)) < 0.5)
        ours = proven_maximum(loops, chosen, np.ones(len(flow)), flow, 1.0)
        if ours is not None:
            proven += 1
            best = linprog(-loops.lengths[chosen], loops.incidence()[:, chosen], 1e4 * flow)
            assert ours == pytest.approx(-best.fun / 1e4, abs=1e-9)
    assert proven > 50

"""The canonical decomposition is the elasticity of λ to each loop's own gain."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq

import workbench as wb
from tests.viz.report.examples import full, two_stages
from workbench.shipped import shipped

MODELS = {
    "teasel": wb.read_model(shipped("seeds") / "teasel.toml"),
    "parallel edges": two_stages(),
    "every transition": full(4),
    "imprimitive": wb.Model(
        U=[[0, 0, 0], [0.5, 0, 0.3], [0, 0.4, 0]], F=[[0, 3, 0], [0] * 3, [0] * 3]
    ),
    "reducible": wb.Model(
        U=[[0.1, 0, 0], [0.5, 0.6, 0], [0, 0.2, 0.7]], F=[[0, 2, 0], [0] * 3, [0] * 3]
    ),
}


def gains(model):
    """By each loop's stages and processes."""
    parts = {name: getattr(model, name) for name in "UFC" if getattr(model, name) is not None}
    found = {}
    for cycle in nx.simple_cycles(nx.DiGraph(model.A.T)):
        stages = tuple(np.roll(cycle, -np.argmin(cycle)).tolist())
        steps = list(zip(np.roll(stages, -1), stages, strict=True))
        for processes in product(parts, repeat=len(stages)):
            if gain := np.prod([parts[p][step] for p, step in zip(processes, steps, strict=True)]):
                found[stages, "".join(processes)] = gain
    return found


def characteristic(rate, loops, taken=frozenset()):
    """The sum over all sets of loops that share no stage. It knows nothing but their gains."""
    total = 1
    for k, ((stages, _), gain) in enumerate(loops):
        if taken.isdisjoint(stages):
            rest = characteristic(rate, loops[k + 1 :], taken.union(stages))
            total -= gain / rate ** len(stages) * rest
    return total


@pytest.mark.parametrize("name", MODELS)
def test_a_loop_has_the_elasticity_of_the_growth_rate_to_its_gain(name):
    model, step = MODELS[name], 1e-5
    own, growth_rate = gains(model), np.linalg.eigvals(model.A).real.max()

    def log_root(changed):
        loops = list((own | changed).items())
        return np.log(brentq(characteristic, 0.99 * growth_rate, 1.01 * growth_rate, (loops,)))

    assert log_root({}) == pytest.approx(np.log(growth_rate), abs=1e-11)
    listed = {(row["path"], row["processes"]): row["elasticity"] for row in wb.loops(model)}
    for (stages, processes), gain in own.items():
        up, down = (log_root({(stages, processes): gain * np.exp(by)}) for by in (step, -step))
        path = "-".join(str(stage + 1) for stage in stages)
        # A loop outside the dominant class is not listed, and λ does not answer to it.
        expected = listed.pop((path, processes), 0) / len(stages)
        assert (up - down) / (2 * step) == pytest.approx(expected, rel=1e-6, abs=1e-9)
    assert not listed

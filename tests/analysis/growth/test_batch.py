import numpy as np
import pytest

from tests.examples import random_model
from workbench.analysis.graph.life_cycle import LifeCycle, life_cycle
from workbench.analysis.growth.batch import batch_classes, batch_growth
from workbench.analysis.growth.constant import constant_growth
from workbench.analysis.growth.perron import perrons
from workbench.analysis.loops.canonical import verified_elasticities
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.loops.enumeration import all_loops


def test_a_batch_keeps_the_digits_of_tiny_elasticities():
    cycle, random = life_cycle(random_model(1, 5, 0.5)), np.random.default_rng(1)
    graph, loops = cycle.graph, all_loops(cycle.graph)
    rates = cycle.rates * 10 ** random.uniform(-12, 0, (20, graph.edges))
    growth = batch_growth(rates, batch_classes(graph, rates))
    values = verified_elasticities(growth.flow, loops) * loops.lengths
    assert 0 < values.min() < 1e-25
    for k, own in enumerate(rates):
        alone = constant_growth(LifeCycle(graph, own[None], frozenset()))
        assert growth.growth_rate[k] == pytest.approx(alone.growth_rate, rel=1e-13, abs=0)
        np.testing.assert_allclose(growth.flow[k], alone.circulation.spread(graph.edges), 1e-9)
        expected = Decomposition(alone.circulation).values_along(loops)
        np.testing.assert_allclose(values[k], expected, 1e-9)


def test_a_root_does_not_depend_on_the_rest_of_its_batch():
    matrices = np.random.default_rng(1).lognormal(0, 5, (12, 4, 4))
    assert perrons(matrices)[0].tolist() == [perrons(each[None])[0].item() for each in matrices]


def test_a_matrix_that_does_not_converge_fails_its_batch():
    matrices = np.ones((10, 2, 2))
    matrices[3, 0, 1] = np.nan
    with np.errstate(all="ignore"), pytest.raises(ArithmeticError, match="did not converge"):
        perrons(matrices)

import numpy as np
import pytest

from tests.examples import random_model
from workbench import Model
from workbench.analysis import compiled
from workbench.analysis.graph.life_cycle import LifeCycle, life_cycle
from workbench.analysis.growth.batch import batch_classes, batch_growth
from workbench.analysis.growth.constant import constant_growth
from workbench.analysis.growth.perron import perrons
from workbench.analysis.loops.canonical import verified_elasticities
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.loops.enumeration import all_loops
from workbench.analysis.model_analysis import Analysis, find_growth, find_reproduction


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


def mixed_models():
    """Mostly of one size, with sparse, tied, loopless, immortal, unsplit and incomplete ones."""
    random, models = np.random.default_rng(2), []
    for size in [4] * 60 + [1, 2, 7]:
        U, F = random.uniform(0, 0.25, (2, size, size)) * (random.random((2, size, size)) < 0.3)
        models.append(Model(U=U, F=10 * F))
    return [
        *models,
        Model(U=np.zeros((4, 4)), F=2 * np.eye(4)),
        Model(U=np.eye(4, k=-1), F=np.zeros((4, 4))),
        Model(U=np.eye(4), F=np.ones((4, 4))),
        Model(np.ones((4, 4))),
        Model(np.full((4, 4), np.nan)),
    ]


def results(analysis):
    growth, found = analysis.growth, analysis.reproduction
    vectors = growth.elasticities, growth.stable_stages, growth.reproductive_values
    return (
        (growth.status, growth.flags, growth.growth_rate, growth.damping_ratio),
        [None if each is None else each.tolist() for each in vectors],
        found and (found.r0, found.case),
        found and found.group and found.stationary_growth.stable_stages.tolist(),
        found and found.decomposition and found.decomposition.values.tolist(),
    )


@pytest.mark.parametrize("patience", [np.inf, -1], ids=["interpreted", "compiled"])
def test_a_model_has_the_same_digits_in_any_batch(monkeypatch, patience):
    monkeypatch.setattr(compiled, "PATIENCE", patience)
    models = mixed_models()
    together = list(map(Analysis, models))
    find_growth(together)
    find_reproduction(together)
    assert all({"growth", "reproduction"} <= vars(each).keys() for each in together[:-2])
    assert list(map(results, together)) == [results(Analysis(each)) for each in models]
    statuses = {each.growth.status for each in together}
    assert statuses == {"ok", "tied_classes", "no_loops", "missing_values"}
    cases = {each.reproduction.case for each in together[:-2]}
    assert cases >= {"common_stage", "several_classes", "infinite", "no_reproduction"}


def test_loops_have_the_same_digits_in_any_batch(monkeypatch):
    monkeypatch.setattr(compiled, "PATIENCE", np.inf)
    cycle = life_cycle(random_model(1, 4, 0.9))
    graph, loops = cycle.graph, all_loops(cycle.graph)
    rates = cycle.rates * np.random.default_rng(1).lognormal(0, 1, (20, graph.edges))
    flows = batch_growth(rates, batch_classes(graph, rates)).flow
    alone = [verified_elasticities(each[None], loops)[0].tolist() for each in flows]
    assert verified_elasticities(flows, loops).tolist() == alone

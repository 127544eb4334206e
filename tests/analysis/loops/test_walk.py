"""The errors of sampled shares, where a category is too rare for its spread to tell."""

import numpy as np
import pytest

import workbench
from workbench import Model
from workbench.analysis.loops import decomposition, walk
from workbench.analysis.model_analysis import Analysis
from workbench.api.category_shares import Categorised
from workbench.language.schemes import BUILT_IN


def rarely_clonal(rate, stages=5):
    U, F, C = np.zeros((3, stages, stages))
    U[:], F[0, -1], C[1, 3] = 0.9 / stages, 1, rate
    return Model(U=U, F=F, C=C)


@pytest.mark.parametrize("rate", [1e-9, 1e-4, 3e-4, 1e-3, 1e-2])
def test_two_errors_cover_a_rare_category(rate, monkeypatch):
    analysis = Analysis(rarely_clonal(rate))
    classifier = Categorised(analysis, BUILT_IN["process"]).classifier
    listed, circulation = analysis.decomposition, analysis.decomposition.circulation
    truth = listed.shares(classifier).values - listed.self_loop_shares(classifier)
    covered = []
    for seed in range(40):
        monkeypatch.setattr(walk, "SEED", seed)
        walks = walk.Walks(circulation, np.ones(circulation.graph.edges), 500)
        shares, errors = walks.shares(classifier, circulation.moving, np.inf)
        assert errors[0] == 0 and errors[3:].min() > 0 and errors[3:].max() < 0.002
        covered.append(abs(shares - truth)[3:] <= 2 * errors[3:])
    assert np.mean(covered) >= 0.95


def test_an_error_is_zero_only_where_the_graph_settles_the_share(monkeypatch):
    monkeypatch.setattr(decomposition, "all_loops", lambda graph: None)
    monkeypatch.setattr(decomposition, "diagram_of", lambda graph: None)
    _, retrogression, _, clonal, mixed = workbench.categories(rarely_clonal(1e-9))
    assert clonal["elasticity"] == mixed["r0_share"] == 0
    assert clonal["standard_error"] > 0 and mixed["r0_standard_error"] > 0
    assert retrogression["r0_share"] == retrogression["r0_standard_error"] == 0

    ring = np.roll(np.eye(6), 1, axis=0)
    by_length = workbench.categories(Model(ring + ring.T), "length")
    assert np.sign(by_length["standard_error"]).tolist() == [0, 1, 0, 0, 1]

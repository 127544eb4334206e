"""Properties of the canonical decomposition and its bounds, where all loops are listed."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench
from tests.examples import by_loop, random_models
from tests.naive import (
    naive_bounds,
    naive_canonical,
    naive_elasticities,
    naive_loops,
    process_category,
)
from workbench import Model
from workbench.analysis.model_analysis import Analysis


@given(random_models())
def test_loops_and_their_elasticities_match_the_textbook(model):
    assert by_loop(workbench.loops(model)) == pytest.approx(naive_canonical(model), abs=1e-9)


@given(random_models(6, spread=14))
def test_loops_sum_to_one_rebuild_each_edge_and_keep_within_their_bounds(model):
    analysis = Analysis(model)
    found = analysis.decomposition
    assert found.values.min() > 0
    assert found.values.sum() == pytest.approx(1, abs=1e-12)
    np.testing.assert_allclose(
        found.loops.load(found.characteristic), found.circulation.flow, rtol=1e-9
    )
    lower, upper = analysis.loop_bounds
    assert ((lower >= 0) & (lower <= found.values) & (found.values <= upper)).all()
    for scheme in ("process", "dormancy", "length"):
        rows = list(workbench.categories(model, scheme))
        assert all(0 <= row["lower"] <= row["elasticity"] <= row["upper"] <= 1 for row in rows)
        assert sum(row["elasticity"] for row in rows) == pytest.approx(1)


@given(random_models(), st.randoms(use_true_random=False))
def test_renumbering_the_stages_changes_nothing(model, random):
    order = random.sample(range(len(model.A)), len(model.A))
    shuffled = Model(**{part: getattr(model, part)[np.ix_(order, order)] for part in "UFC"})

    def by_edges(table, names):
        found = {}
        for row in table:
            path = [names[int(stage) - 1] for stage in row["path"].split("-")]
            edges = frozenset(zip(path, path[1:] + path[:1], row["processes"], strict=True))
            found |= {
                (edges, name): row[name]
                for name in ("elasticity", "lower", "upper", "r0_contribution")
            }
        return found

    original = by_edges(workbench.loops(model), range(len(order)))
    assert by_edges(workbench.loops(shuffled), order) == pytest.approx(original, abs=1e-8)


@settings(max_examples=30)
@given(random_models(4))
def test_each_loops_bounds_match_two_linear_programs(model):
    _, flow = naive_elasticities(model)
    loops = naive_loops(flow)
    table = workbench.loops(model)
    ours = [(by_loop(table, "lower")[key], by_loop(table, "upper")[key]) for key in loops]
    np.testing.assert_allclose(ours, naive_bounds(flow, loops, [{key} for key in loops]), atol=1e-8)


@settings(max_examples=40)
@given(random_models(6))
def test_category_bounds_match_two_linear_programs(model):
    _, flow = naive_elasticities(model)
    loops = naive_loops(flow)
    sorters = {
        "process": process_category,
        "length": lambda each: str(len(each)) if len(each) < 5 else "5+",
    }
    for scheme, category in sorters.items():
        table = workbench.categories(model, scheme)
        sets = [{key for key in loops if category(key[1]) == name} for name in table["category"]]
        ours = np.transpose([table["lower"], table["upper"]])
        np.testing.assert_allclose(ours, naive_bounds(flow, loops, sets), atol=1e-8)


def test_parallel_edges_share_an_entry_by_their_rates():
    table = workbench.loops(Model(U=[[0.6]], C=[[0.2]]))
    assert by_loop(table) == pytest.approx({("1", "U"): 0.75, ("1", "C"): 0.25})
    assert table["unique"] == ["1>1/U", "1>1/C"]


def test_the_graph_is_a_networkx_multidigraph():
    graph = workbench.life_cycle_graph(Model(U="[.6 0; .2 0]", C="[.2 1; 0 0]", stages=["a", "b"]))
    assert sorted(graph.edges(keys=True)) == [(1, 1, "C"), (1, 1, "U"), (1, 2, "U"), (2, 1, "C")]
    assert graph.nodes[2]["label"] == "b"
    assert sum(share for *_, share in graph.edges(data="elasticity")) == pytest.approx(1)

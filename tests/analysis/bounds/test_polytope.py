from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings

import workbench
from tests.examples import by_path, random_model, random_models, seed
from workbench import Model, WorkbenchError
from workbench.analysis.bounds.tradeoffs import tradeoff_basis
from workbench.analysis.model_analysis import Analysis


def rebuilds(model, table):
    found = Analysis(model).decomposition
    values = {(row["path"], row["processes"]): row["characteristic"] for row in table}
    point = np.array(
        [values.get(key, 0) for key in zip(found.loops.paths, found.loops.processes, strict=True)]
    )
    return point.min() >= 0 and np.allclose(
        found.loops.load(point), found.circulation.flow, rtol=0, atol=1e-9
    )


def naive_vertices(model):
    found = Analysis(model).decomposition
    incidence, flow = found.loops.incidence().astype(float), found.circulation.flow
    points = set()
    for basis in map(list, combinations(range(len(found.loops)), found.graph.rank)):
        values, _, rank, _ = np.linalg.lstsq(incidence[:, basis], flow)
        if rank == len(basis) and values.min() > -1e-12:
            points.add(
                frozenset(
                    found.loops.names[k]
                    for k, value in zip(basis, values, strict=True)
                    if value > 1e-12
                )
            )
    return points


def supports(table):
    return [
        frozenset(name for name, value in row.items() if name != "vertex" and value)
        for row in table
    ]


@settings(max_examples=30)
@given(random_models(5, spread=12))
def test_every_method_gives_a_decomposition(model):
    for method in ("canonical", "greedy", "positive"):
        assert rebuilds(model, workbench.decompose(model, method))
    assert min(workbench.decompose(model, "positive")["elasticity"]) > 0
    assert rebuilds(
        model, workbench.decompose(model, "min", objective="length % 3 - 1", mix="greedy")
    )
    greedy = workbench.decompose(model, "greedy")
    used = [f"{row['path']}/{row['processes']}" for row in greedy if row["elasticity"]]
    assert len(used) <= Analysis(model).decomposition.graph.rank


@settings(max_examples=30)
@given(random_models(6))
def test_tradeoffs_are_a_basis_of_the_null_space(model):
    found = Analysis(model).decomposition
    assume(0 < found.freedom < 400)
    vectors = np.zeros((found.freedom, len(found.loops)), int)
    for row, trade in zip(vectors, tradeoff_basis(found.loops), strict=True):
        row[list(trade)] = list(trade.values())
    assert not (vectors @ found.loops.incidence().T).any()
    assert np.linalg.matrix_rank(vectors) == found.freedom
    fixed = workbench.tradeoffs(model)["fixed"]
    untouched = np.flatnonzero(~vectors.any(axis=0))
    assert fixed["path"] == [found.loops.paths[k] for k in untouched]


@pytest.mark.parametrize(
    "model",
    [
        Model(np.ones((3, 3))),
        Model(np.ones((4, 4)) - np.eye(4) - np.eye(4, k=2) * [0, 0, 1, 0]),
        Model(U="[0 0; .5 0]", C="[0 1; .5 0]", F="[0 1; 0 0]"),
        *(random_model(k, 4, 0.45) for k in (1, 10, 21, 28)),
    ],
)
def test_vertices_match_a_search_of_all_bases_degenerate_or_not(model):
    found = supports(workbench.vertices(model))
    assert len(found) == len(set(found))
    assert set(found) == naive_vertices(model)


def test_vertices_stop_at_the_cap():
    with pytest.raises(WorkbenchError, match=r"more than 35 vertices. Raise --cap"):
        workbench.vertices(seed("teasel"), cap=35)
    assert len(workbench.vertices(seed("teasel"), cap=36)) == 36


def test_ruling_out_a_loop_narrows_the_bounds_to_those_of_the_vertices_without_it():
    teasel = seed("teasel")
    table = workbench.decompose(teasel, exclude=["1-4-6"])
    rows = [row for row in workbench.vertices(teasel) if row["1-4-6"] == 0]
    assert rebuilds(teasel, table) and "1-4-6" not in table["path"]
    for name, extreme in (("lower", min), ("upper", max)):
        expected = {path: extreme(row[path] for row in rows) for path in table["path"]}
        assert by_path(table, name) == pytest.approx(expected, abs=1e-9)


def test_requiring_a_loop():
    teasel = seed("teasel")
    assert by_path(workbench.decompose(teasel, require=["6-3-4"]))["3-4-6"] > 0
    table = workbench.decompose(teasel, require={"3-4-6": 0.007})
    assert by_path(table, "lower")["3-4-6"] == pytest.approx(0.007) and rebuilds(teasel, table)
    assert by_path(table, "upper")["3-5-6"] == pytest.approx(0.0135038 - 0.007, abs=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "1-5-6"}, "None of them takes 1>5"),
        ({"exclude": "4-5-6"}, "At best, elasticity is left over"),
        ({"require": {"3-4-6": 0.5}}, "transition 3>4 has an elasticity of only"),
        ({"require": ["4-6"], "exclude": "length == 2"}, "both required and ruled out"),
        ({"over": "1-6"}, "no transition from 1 to 6"),
        ({"method": "min"}, "needs an --objective"),
        ({"method": "greedy", "exclude": "1-4-6"}, "can't be limited to chosen loops"),
    ],
)
def test_conditions_that_cannot_be_met_say_why(options, message):
    with pytest.raises(WorkbenchError, match=message):
        workbench.decompose(seed("teasel"), **options)


def test_a_faint_loop_can_be_required():
    table = workbench.decompose(
        Model([[0.2, 1, 1e-16], [0.5, 0.3, 1], [0.3, 0.4, 0.1]]), require=["1-3"]
    )
    assert sum(table["elasticity"]) == pytest.approx(1)

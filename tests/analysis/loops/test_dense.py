"""The methods for dense graphs, against listing on graphs where both run."""

import math

import numpy as np
import pytest

import workbench
from tests.examples import by_loop, random_model
from workbench import Model, Scheme, WorkbenchError
from workbench.analysis.loops import decomposition
from workbench.analysis.model_analysis import Analysis

ODD = Scheme(
    "odd",
    (
        ("short dormant", 'length <= 3 and visits("dorm")'),
        ("twice", "fertility_steps >= 2"),
        ("even", "length % 2 == 0 and not visits(2)"),
    ),
)
SCHEMES = ("process", "dormancy", "length", ODD)
MODELS = [random_model(k, 5 + k % 3, 0.55, spread=1 + k % 4) for k in range(10)]


@pytest.fixture
def unlisted(monkeypatch):
    """Call it to treat every graph as dense from then on."""

    def switch(diagrams=True):
        monkeypatch.setattr(decomposition, "all_loops", lambda graph: None)
        if not diagrams:
            monkeypatch.setattr(decomposition, "diagram_of", lambda graph: None)

    return switch


def columns(table, *names):
    return np.array([table[name] for name in names], float)


@pytest.mark.parametrize("model", MODELS)
def test_the_diagram_is_exact(model, unlisted, monkeypatch):
    listed = [workbench.categories(model, scheme) for scheme in SCHEMES]
    loops = workbench.loops(model)
    unlisted()
    monkeypatch.setattr(decomposition, "HEAVIEST", 12)
    for scheme, expected in zip(SCHEMES, listed, strict=True):
        found = workbench.categories(model, scheme)
        names = "elasticity", "lower", "upper", "r0_share"
        np.testing.assert_allclose(columns(found, *names), columns(expected, *names), atol=1e-8)
        assert set(found["bounds"]) == {"exact"}
    assert Analysis(model).decomposition.count == len(loops)
    heaviest = workbench.loops(model)
    assert [r["path"] for r in heaviest if r["length"] > 1] == [
        r["path"] for r in loops if r["length"] > 1
    ][:12]
    for name in ("elasticity", "lower", "upper", "r0_contribution"):
        ours = by_loop(heaviest, name)
        assert ours == pytest.approx({key: by_loop(loops, name)[key] for key in ours}, abs=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_sampled_shares_are_near_and_outer_bounds_contain_the_exact_ones(model, unlisted):
    listed = [workbench.categories(model, scheme) for scheme in SCHEMES]
    loops = by_loop(workbench.loops(model))
    unlisted(diagrams=False)
    for scheme, expected in zip(SCHEMES, listed, strict=True):
        found = workbench.categories(model, scheme)
        share, error, lower, upper, of_r0 = columns(
            found, "elasticity", "standard_error", "lower", "upper", "r0_share"
        )
        true_share, true_lower, true_upper, true_r0 = columns(
            expected, "elasticity", "lower", "upper", "r0_share"
        )
        assert error.max() <= 0.001
        assert (abs(share - true_share) <= 5 * error + 1e-4).all()
        np.testing.assert_allclose(of_r0, true_r0, atol=0.005)
        assert set(found["bounds"]) == {"outer"}
        assert (lower <= true_lower + 1e-9).all() and (upper >= true_upper - 1e-9).all()
        assert (upper - lower).sum() < len(upper) - 0.5
        assert found.rows == workbench.categories(model, scheme).rows
    heaviest = by_loop(workbench.loops(model))
    assert heaviest == pytest.approx({key: loops[key] for key in heaviest}, abs=1e-12)
    assert max(loops, key=loops.get) in heaviest


@pytest.mark.parametrize("model", MODELS[:4])
def test_bounds_of_a_set_in_a_dense_model(model, unlisted):
    paths = [
        row["path"] + "/" + row["processes"] for row in workbench.loops(model) if row["length"] > 1
    ]
    choices = ("length >= 4 and clonal_steps == 0", paths[:1], paths[:3])
    expected = [workbench.bounds(model, choice) for choice in choices]
    unlisted()
    for choice, truth in zip(choices, expected, strict=True):
        found = workbench.bounds(model, choice)
        assert (found["elasticity"], found["upper"]) == pytest.approx(
            (truth["elasticity"], truth["upper"]), abs=1e-8
        )
        if found["bounds"] == "exact":
            assert found["lower"] == pytest.approx(truth["lower"], abs=1e-8)
        assert found["lower"] <= truth["lower"] + 1e-9
    assert [workbench.bounds(model, choice)["bounds"] for choice in choices] == [
        "exact",
        "exact",
        "outer",
    ]


def test_a_complete_graph_is_counted_and_says_what_its_loops_cover():
    model = Model(np.ones((10, 10)))
    count = sum(math.comb(10, k) * math.factorial(k - 1) for k in range(1, 11))
    found = workbench.analyze(model, "length")
    assert found["loop_count"] == count and "dense" in found["flags"]
    # By symmetry every step has chance 1/10, and D(S) is |S|/10.
    shares = [math.perm(10, k) * k / 10 ** (k + 1) for k in range(1, 5)]
    assert found["categories"]["elasticity"] == pytest.approx([*shares, 1 - sum(shares)])
    assert any(f"cover {sum(found['loops']['elasticity']):.1%}" in note for note in found.notes)
    with pytest.raises(WorkbenchError, match="dense"):
        workbench.vertices(model)


def test_a_discretised_integral_projection_model():
    size = np.linspace(0, 1, 70)
    U = np.exp(-(((size[:, None] - 0.15 - 0.8 * size) / 0.12) ** 2))
    U *= (0.4 + 0.5 * size) / U.sum(axis=0)
    F = np.outer(np.exp(-((size / 0.15) ** 2)), 0.3 * size**2 + 1e-3)
    found = workbench.analyze(Model(U=U, F=F))
    table = found["categories"]
    assert sum(table["elasticity"]) == pytest.approx(1) and max(table["standard_error"]) <= 0.001
    assert table["lower"][2] > 0 and table["upper"][1] < 1 - table["elasticity"][0]
    assert found["loop_count"] is None and found["r0_case"] == "rank_one_fertility"


@pytest.mark.parametrize("handicap", [0, 4.925e-7])
def test_parts_that_a_walk_would_never_cross_between(handicap):
    U, C = np.zeros((2, 40, 40))
    U[20:, 20:], C[:20, :20] = 0.045, (0.9 - handicap) / 20
    U[20, 0] = U[0, 20] = 1e-6
    model = Model(U=U, C=C)
    table = workbench.categories(model)
    assert table["elasticity"][3] == pytest.approx(
        workbench.elasticities(model)[:20, :20].sum(), abs=1e-5
    )
    assert max(table["standard_error"]) <= 0.001 and table.notes[0].code == "model_shares_sampled"


@pytest.mark.parametrize("number", range(5))
def test_outer_bounds_of_a_periodic_model(number, unlisted):
    model = Model(phases=[random_model(3 * number + k, 3, 0.6).projections[0] for k in range(3)])
    exact = [workbench.categories(model, scheme) for scheme in SCHEMES]
    unlisted(diagrams=False)
    for scheme, expected in zip(SCHEMES, exact, strict=True):
        lower, upper = columns(workbench.categories(model, scheme), "lower", "upper")
        assert (lower <= np.add(expected["lower"], 1e-9)).all()
        assert (upper >= np.subtract(expected["upper"], 1e-9)).all()
        assert scheme != "length" or upper[2] < 1

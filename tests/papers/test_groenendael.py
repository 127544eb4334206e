"""van Groenendael, de Kroon, Kalisz & Tuljapurkar 1994, Ecology 75:2410-2415."""

import numpy as np
import pytest

import workbench
from tests.examples import by_path, seed
from workbench import Model, WorkbenchError

TABLE_2 = {
    "a": (43.2, 43.6, 10.0, 3.1),
    "b": (38.1, 45.6, 13.0, 3.6),
    "c": (31.5, 47.2, 16.5, 4.5),
    "d": (26.7, 48.0, 20.0, 5.5),
    "e": (18.3, 46.4, 27.5, 7.8),
}
LOOPS = {"1-2-3": "3>1", "1-2-3-4": "4>1", "1-2-3-4-5": "5>1", "1": "1>1"}
# Figure 3 gives the graph alone, so these rates are arbitrary.
HYPOCHAERIS = Model(
    U="[0 0 0; 0 0 0; .2 .5 .4]", F="[0 3 6; 0 0 0; 0 0 0]", C="[0 0 0; 0 .3 .7; 0 0 0]"
)


@pytest.mark.parametrize("population", TABLE_2)
def test_table_2_from_table_1(population):
    table = workbench.loops(seed(f"poa_annua_{population}"))
    printed = dict(zip(LOOPS, np.array(TABLE_2[population]) / 100, strict=True))
    assert by_path(table) == pytest.approx(printed, abs=0.005)
    assert all(edge in by_path(table, "unique")[path] for path, edge in LOOPS.items())


def test_figure_1_in_percent_or_as_fractions():
    printed = np.array([[0, 35, 10], [45, 0, 0], [0, 10, 0]])
    for scale in (1, 0.01):
        table = workbench.loops(Model(elasticities=printed * scale))
        assert by_path(table) == pytest.approx({"1-2": 0.7, "1-2-3": 0.3})
        assert by_path(table, "characteristic") == pytest.approx({"1-2": 0.35, "1-2-3": 0.1})
        assert not table.notes


def test_rounding_is_tolerated_and_reported():
    found = workbench.analyze(seed("poa_annua_a"))
    assert "rebalanced" in found["flags"] and found["growth_rate"] is None
    assert "sum to 99.8%" in found.notes[0] and "at most 0.0" in found.notes[0]


def test_the_misprint_in_population_b_is_an_error_that_names_the_stages():
    model = seed("poa_annua_b")
    printed = model.A.copy()
    printed[2, 1] = 29.6
    with pytest.raises(
        WorkbenchError, match=r"stage 2 \(Juveniles\) receives 26.6 but passes on 29.6; stage 3"
    ):
        workbench.loops(model.replace(A=printed))


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("[0 .3; .3 0]", "sum to 0.6"),
        ("[.5 0; 0 .5]", "no loop joins it"),
        ("[.8 0; 0 .2]", "no loop joins it"),
        ("[0 .6; .4 0]", "stage 1 receives 0.6"),
    ],
)
def test_what_rounding_cannot_explain_is_refused(printed, message):
    with pytest.raises(WorkbenchError, match=message):
        workbench.loops(Model(elasticities=printed))


@pytest.mark.parametrize(
    "rounded",
    [
        lambda e: np.round(100 * e, 1),
        lambda e: np.round(e, 2),
        np.vectorize(lambda e: float(f"{e:.3g}")),
    ],
)
def test_teasel_survives_any_usual_rounding(rounded):
    teasel = seed("teasel")
    found = by_path(workbench.loops(Model(elasticities=rounded(workbench.elasticities(teasel)))))
    assert found["4-5-6"] == pytest.approx(0.539, abs=0.025)


def test_the_five_loops_of_hypochaeris():
    table = workbench.loops(HYPOCHAERIS)
    assert by_path(table, "processes") == {
        "3": "U",
        "2": "C",
        "2-3": "UC",
        "1-3-2": "UCF",
        "1-3": "UF",
    }
    shares = by_path(table)
    expected = [shares["3"], shares["2"] + shares["2-3"], shares["1-3"] + shares["1-3-2"]]
    assert workbench.categories(HYPOCHAERIS, "groenendael")["elasticity"] == pytest.approx(expected)
    assert workbench.categories(HYPOCHAERIS)["elasticity"][-1] == pytest.approx(shares["1-3-2"])


def test_a_chosen_set_of_loops_fixes_the_elasticities_or_does_not():
    table = workbench.decompose(HYPOCHAERIS, over="3-3, 2-2, 3-2-3, 2-1-3-2, 3-1-3")
    assert by_path(table) == pytest.approx(by_path(workbench.loops(HYPOCHAERIS)))
    assert table.notes[0].code == "decomposition_unique"
    (note,) = workbench.decompose(seed("teasel"), over="length <= 5").notes
    assert note.code == "decomposition_not_unique"
    with pytest.raises(WorkbenchError, match="can't carry"):
        workbench.decompose(HYPOCHAERIS, over="length < 3")

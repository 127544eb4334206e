"""The averaging and its uncertainty, on cases small enough to work out on paper."""

import csv

import pytest

import workbench
from tests.examples import random_model
from tests.query.compare.examples import matrix, noted, sexual, stored
from workbench import Model, Question, SavedQuery, Scheme, WorkbenchError

# Species a is ((0.1 + 0.3) / 2 + 0.6) / 2 = 0.4, so the herbs are (0.4 + 0.8) / 2 = 0.6.
MODELS = [
    matrix(0.1, "a1", "a", Lat=10),
    matrix(0.3, "a2", "a", Lat=10),
    matrix(0.6, "a3", "a", "y", Lat=-50),
    matrix(0.8, "b1", "b", Lat=23.5),
    matrix(0.05, "c1", "c", Form="tree", Authors="Author", YearPublication=2001, DOI_ISBN="10.1/x"),
]


def test_populations_then_species_then_groups(bench):
    found = stored(bench, MODELS).compare("form")
    assert sexual(found) == sexual(found, "lower") == pytest.approx({"herb": 0.6, "tree": 0.05})
    assert (sexual(found, "species"), sexual(found, "models")) == (
        {"herb": 2, "tree": 1},
        {"herb": 4, "tree": 1},
    )
    low, high = sexual(found, "ci_low"), sexual(found, "ci_high")
    assert 0 < low["herb"] < 0.4 and 0.8 < high["herb"] < 1 and low["tree"] is high["tree"] is None
    assert (found["median_stages"][0], found["time_steps"][0]) == (1, "1")
    assert sexual(bench.compare(species=["B", "a"])) == pytest.approx({"a": 0.4, "b": 0.8})


def test_copying_one_populations_matrices_moves_nothing(bench):
    copies = [model.replace(name=f"{model.name}-{k}") for model in MODELS[:2] for k in range(100)]
    found = stored(bench, [*MODELS, *copies]).compare("Form")
    assert (
        sexual(found) == pytest.approx({"herb": 0.6, "tree": 0.05})
        and sexual(found, "models")["herb"] == 204
    )


def test_two_fields_and_bins(bench):
    stored(bench, MODELS)
    found = bench.compare(["Form", "abs(lat)"], bins=[0, 23.5, 50])
    assert sexual(found) == pytest.approx({"herb / [0, 23.5)": 0.2, "herb / [23.5, 50]": 0.7})
    assert found["by_abs(lat)"][0] == "[0, 23.5)"
    assert found.left_out.rows == [("no value of abs(lat) within the bins", 1, 1, 1)]
    assert sexual(bench.compare("Form, MatrixPopulation")).keys() == {
        "herb / x",
        "herb / y",
        "tree / x",
    }


def test_bins_balance_species_and_not_matrices(bench):
    many = [matrix(0.5, f"a{k}", "a", size=1) for k in range(30)]
    others = [matrix(0.5, f"m{k}", f"s{k}", size=k) for k in range(2, 10)]
    assert list(
        sexual(stored(bench, many + others).compare("size", bins=3), "species").values()
    ) == [3, 3, 3]


def test_what_is_left_out_is_counted_and_can_be_let_in(bench):
    odd = [
        Model(U="[.5]", name="sterile", species="a"),
        Model("[.5]", name="unsplit", species="d"),
        Model("[NA]", name="gap", species="e"),
        Model(U="[.5]", F="[1]", name="nameless"),
    ]
    found = stored(bench, [*MODELS, *odd]).compare()
    assert sorted(reason.split()[0] for reason in found.left_out["reason"]) == [
        "missing_values",
        "no",
        "no_reproduction",
        "unclassified",
    ]
    assert noted(found, "sample_size", models_counted=5, models_left_out=4)
    everything = bench.compare(include="all")
    assert sexual(everything)["a"] == pytest.approx(0.8 / 3) and ("d", "unclassified", 1, 1, 1) in [
        row[:5] for row in everything.rows
    ]
    assert "d" in bench.compare(scheme="length")["group"]
    with pytest.raises(WorkbenchError, match=r"no model to compare.*`stages > 4` is true of none"):
        bench.compare(where="stages > 4")


def test_the_usual_selection(bench):
    usual = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated"}
    models = [
        matrix(0.5, "kept", "a", **usual),
        matrix(0.5, "captive", "b", **usual | {"MatrixCaptivity": "C"}),
        matrix(0.5, "burnt", "c", **usual | {"MatrixTreatment": "Fire"}),
        matrix(0.5, "monthly", "d", **usual).replace(time_step=0.08),
        matrix(0.5, "undying", "e", **usual).replace(U=[[1.1]]),
    ]
    assert stored(bench, models).compare(preset="usual").models["model"] == ["kept"]


def test_a_sign_that_another_decomposition_reverses_does_not_hold(bench):
    model = random_model(3, 4, 0.7)
    models = [
        model.replace(name="p", species="p"),
        model.replace(F=1.02 * model.F, name="q", species="q"),
    ]
    rows = {row["category"]: row for row in stored(bench, models).contrast("p", "q", "species")}
    first, second = (workbench.categories(each) for each in models)
    assert rows["sexual"]["lower"] == pytest.approx(first["lower"][2] - second["upper"][2])
    assert (
        rows["sexual"]["difference"]
        and not rows["sexual"]["sign_holds"]
        and rows["stasis"]["sign_holds"]
    )
    assert rows["sexual"]["ci_low"] is None


def test_shares_of_r0(bench):
    model = Model(U="[.5]", F="[.3]", C="[.1]", species="a")
    found = stored(bench, [model, Model(U="[1]", F="[1]", species="b", name="endless")]).compare(
        measure="r0"
    )
    assert found["r0_share"] == pytest.approx([0, 0, 0.75, 0.25, 0]) and set(found["lower"]) == {
        None
    }
    assert found.left_out.rows == [("R0 is absent, zero or infinite", 1, 1, 1)]


def test_provenance_cites_only_the_studies_that_counted(bench):
    stored(bench, MODELS)
    found = bench.compare("Form", where="stages == 1", seed=5).provenance
    assert (found["where"], found["seed"], found["scheme"]) == ("stages == 1", 5, "process")
    assert found["studies"]["citation"] == ["Author (2001) https://doi.org/10.1/x"]
    assert not bench.compare(where='Form == "herb"').provenance["studies"].rows


def test_saved_queries_regenerate_after_an_update(bench, tmp_path):
    stored(bench, MODELS)
    scheme = tmp_path / "mine.toml"
    scheme.write_text('[[category]]\nname = "sexual"\nwhen = "sexual_steps > 0"')
    bench.answer(
        SavedQuery(Question("Form", scheme=scheme), tmp_path / "forms.csv", provenance=True),
        "forms",
    )
    inline = Scheme("inline", (("all", None),))
    bench.answer(
        SavedQuery(Question("Form", scheme=inline), tmp_path / "gap.json", groups=("herb", "tree")),
        "gap",
    )
    bench.import_models([*MODELS[:3], MODELS[3].replace(U=[[0.2]], F=[[0.3]])], "mine")
    done = bench.regenerate()
    assert done["result"] == ["written", "failed"] and "no group 'tree'" in done["error"][1]
    with (tmp_path / "forms.csv").open() as file:
        assert float(next(csv.DictReader(file))["elasticity"]) == pytest.approx(0.5)
    assert "Provenance" in (tmp_path / "forms.provenance.txt").read_text()
    assert bench.queries(forget="gap")["query"] == ["forms"]


def test_tied_values_go_to_the_bin_that_they_balance(bench):
    sizes = [1, 2, 2, 2, 2, 2, 3, 4, 5, 6]
    stored(bench, [matrix(0.5, f"m{k}", f"s{k}", size=size) for k, size in enumerate(sizes)])
    assert sexual(bench.compare("size", bins=2), "species") == {"[1, 2.5)": 6, "[2.5, 6]": 4}


@pytest.mark.parametrize(
    "groups, species", [(("[1, 3)", "[3, 8]"), (2, 6)), (("[4, 7)", "[1, 2)"), (3, 1))]
)
def test_a_contrast_keeps_the_bins_that_it_names_when_the_quantiles_move(bench, groups, species):
    stored(bench, [matrix(k / 10, f"m{k}", f"s{k}", size=k) for k in range(1, 9)])
    found = bench.contrast(*groups, "size", bins=2)
    assert (found["first_species"][0], found["second_species"][0]) == species
    assert "would now cut at 1, 4.5, 8" in found.notes[0]

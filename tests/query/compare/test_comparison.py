"""The averaging and its uncertainty, on cases small enough to work out on paper."""

import csv

import numpy as np
import pytest
from scipy import stats

import workbench
from tests.examples import random_model, with_sexual_share
from workbench import Model, Question, SavedQuery, Scheme, WorkbenchError
from workbench.statistics import resampling


def matrix(share, name, species, site="x", **metadata):
    return with_sexual_share(
        share, name, species, MatrixPopulation=site, **{"Form": "herb"} | metadata
    )


# Species a is ((0.1 + 0.3) / 2 + 0.6) / 2 = 0.4, so the herbs are (0.4 + 0.8) / 2 = 0.6.
MODELS = [
    matrix(0.1, "a1", "a", Lat=10),
    matrix(0.3, "a2", "a", Lat=10),
    matrix(0.6, "a3", "a", "y", Lat=-50),
    matrix(0.8, "b1", "b", Lat=23.5),
    matrix(0.05, "c1", "c", Form="tree", Authors="Author", YearPublication=2001, DOI_ISBN="10.1/x"),
]


def stored(bench, models):
    bench.import_models(models, "mine")
    bench.run()
    return bench


def sexual(table, column="elasticity"):
    return {row["group"]: row[column] for row in table if row["category"] == "sexual"}


def test_populations_then_species_then_groups(bench):
    found = stored(bench, MODELS).compare("form")
    assert sexual(found) == sexual(found, "lower") == pytest.approx({"herb": 0.6, "tree": 0.05})
    assert (sexual(found, "species"), sexual(found, "models")) == (
        {"herb": 2, "tree": 1},
        {"herb": 4, "tree": 1},
    )
    assert (sexual(found, "ci_low"), sexual(found, "ci_high")) == (
        {"herb": pytest.approx(0.4), "tree": None},
        {"herb": pytest.approx(0.8), "tree": None},
    )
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
    assert found.left_out.rows == [("no value of abs(lat) within the bins", 1)]
    assert sexual(bench.compare("Form, MatrixPopulation")).keys() == {
        "herb / x",
        "herb / y",
        "tree / x",
    }
    assert sexual(bench.compare("r0", bins=2), "models") == {
        "[0.0476, 0.2308)": 3,
        "[0.2308, 0.4445]": 2,
    }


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
    assert "5 models counted, 4 left out" in found.notes[0]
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


def test_the_bootstrap_is_seeded_and_agrees_with_scipy():
    values = np.random.default_rng(0).beta(2, 5, (40, 1))
    ours = resampling.mean_interval(values, 20_000, 1)[:, 0]
    theirs = stats.bootstrap(
        (values[:, 0],), np.mean, method="percentile", n_resamples=20_000, random_state=0
    )
    assert ours == pytest.approx(tuple(theirs.confidence_interval), abs=0.002)
    assert (
        resampling.mean_interval(values, 500, 1) == resampling.mean_interval(values, 500, 1)
    ).all()
    assert (
        resampling.mean_interval(values, 500, 1) != resampling.mean_interval(values, 500, 2)
    ).any()


def test_a_contrast(bench):
    forms = {"herb": (0.5, 0.6, 0.7, 0.8), "tree": (0.1, 0.2, 0.3, 0.4)}
    stored(
        bench,
        [
            matrix(x, f"{form}{x}", f"{form}{x}", Form=form)
            for form, own in forms.items()
            for x in own
        ],
    )
    rows = {row["category"]: row for row in bench.contrast("herb", "Tree", "Form")}
    row = rows["sexual"]
    assert (
        row["difference"] == pytest.approx(0.4) and 0.2 < row["ci_low"] < 0.4 < row["ci_high"] < 0.6
    )
    # Of the 70 ways to split eight species in half, two are as extreme.
    assert row["p_value"] == pytest.approx(2 / 70, abs=0.005)
    assert row["p_adjusted"] == pytest.approx(5 * row["p_value"])
    assert row["sign_holds"] and (rows["clonal"]["sign_holds"], rows["clonal"]["p_value"]) == (
        False,
        1,
    )
    with pytest.raises(WorkbenchError, match="Did you mean 'tree'"):
        bench.contrast("herb", "trees", "Form")


def test_species_in_both_groups_are_pairs(bench):
    shares = np.linspace(0.1, 0.8, 6)
    models = [
        matrix(x + step, f"{form}{k}", f"s{k}", Form=form)
        for k, x in enumerate(shares)
        for form, step in (("burnt", 0.05), ("control", 0))
    ]
    row = next(
        row
        for row in stored(bench, models).contrast("burnt", "control", "Form")
        if row["category"] == "sexual"
    )
    assert (row["ci_low"], row["ci_high"]) == pytest.approx((0.05, 0.05))
    assert row["p_value"] == pytest.approx(2 / 2**6, abs=0.005)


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


def test_holm():
    assert resampling.holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx(
        [0.09, 0.04, 0.09, 0.6]
    )


def test_shares_of_r0(bench):
    model = Model(U="[.5]", F="[.3]", C="[.1]", species="a")
    found = stored(bench, [model, Model(U="[1]", F="[1]", species="b", name="endless")]).compare(
        measure="r0"
    )
    assert found["r0_share"] == pytest.approx([0, 0, 0.75, 0.25, 0]) and set(found["lower"]) == {
        None
    }
    assert found.left_out.rows == [("R0 is absent, zero or infinite", 1)]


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


def test_the_p_value_holds_where_the_smaller_group_varies_more():
    random = np.random.default_rng(0)
    few, many = random.normal(0.5, 0.15, (8, 400)), random.normal(0.5, 0.03, (100, 400))
    assert (resampling.permutation_p(few, many, np.zeros((0, 2, 400)), 999, 1) < 0.05).mean() < 0.11


def test_a_few_partly_shared_species_have_a_wide_interval_and_a_warning(bench):
    shares = {("x", "a"): 0.1, ("x", "b"): 0.9, ("y", "b"): 0.3, ("y", "c"): 0.7}
    stored(
        bench,
        [
            matrix(share, form + species, species, Form=form)
            for (form, species), share in shares.items()
        ],
    )
    found = bench.contrast("x", "y", "Form")
    assert found["ci_low"][2] < -0.3 and found["ci_high"][2] > 0.3
    assert any("too narrow: x, y" in note for note in found.notes)

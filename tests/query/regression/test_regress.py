import json
import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.manual import ROOT, invoke, run_line
from tests.query.compare.examples import matrix, noted, stored
from tests.query.regression.examples import NEWICK, said, store_tree
from workbench import WorkbenchError, read_model
from workbench.formats.result_tables import is_result


def line(count=6, **metadata):
    shares = (0.1, 0.3, 0.2, 0.5, 0.4, 0.7)
    return [matrix(shares[k], f"m{k}", f"s{k}", x=k + 1, **metadata) for k in range(count)]


def test_columns_and_names(forty):
    found = forty.regress("sexual ~ Form * log(x) + (x > 4)", tree="MADE")
    wanted = "response term estimate standard_error ci_low ci_high p_value lower upper species"
    assert found.columns[:11] == (*wanted.split(), "pagel_lambda")
    assert found["term"] == [
        *("(Intercept)", "FormShrub", "Formtree", "log(x)", "x > 4TRUE"),
        *("FormShrub:log(x)", "Formtree:log(x)"),
    ]
    assert list(found.excluded) == [
        {"collection": "mine", "model": "tipless", "reason": "no tip in the tree"}
        | {"species": "tipless"}
    ]
    assert noted(found, "species_without_tips", species=["tipless"]) and noted(found, "few_tips")
    assert noted(found, "reference_level", level="herb") and not noted(found, "ancestry_ignored")
    assert noted(forty.regress("sexual ~ x"), "ancestry_ignored")


def test_terms_are_evaluated_on_models_then_averaged_then_multiplied(bench):
    models = [matrix(0.2, "a", "s0", x=1, z=2), matrix(0.4, "b", "s0", x=100, z=4)]
    models += [matrix(0.9, "c", "s0", "other", x=1000, z=5), *line(z=1)[1:]]
    found = stored(bench, models).regress("sexual ~ log10(x):z", fields="Form")
    first = next(iter(found.species))
    assert [first[k] for k in ("sexual", "log10(x)", "z", "models")] == pytest.approx(
        [0.6, 2, 4, 3]
    )
    assert first["fitted"] == pytest.approx(found["estimate"][0] + 8 * found["estimate"][1])
    assert first["Form"] == "herb" and found.models["weight"][:3] == [0.25, 0.25, 0.5]


@pytest.mark.parametrize("response", ["sexual", "logit(sexual)"])
def test_the_range_is_that_of_the_extreme_decompositions(forty, response):
    found = forty.regress(f"{response} ~ x")
    shares = [row for row in forty.compare().species if row["category"] == "sexual"]
    ends = np.array([[row["lower"], row["upper"]] for row in shares])
    if response != "sexual":
        ends = np.log((0.025 + 0.95 * ends) / (0.975 - 0.95 * ends))
    x = np.array(found.species["x"])
    least = np.polyfit(x, np.where(x > x.mean(), *ends.T), 1)[0]
    most = np.polyfit(x, np.where(x < x.mean(), *ends.T), 1)[0]
    assert (found["lower"][1], found["upper"][1]) == pytest.approx((least, most))
    assert least < most and found["sign_holds"][1] == (least * most > 0)


@pytest.mark.parametrize(
    "formula", ["I(sexual + stasis) ~ x", "sexual ~ stasis", "sexual ~ stasis_share", "x ~ sexual"]
)
def test_bounds_that_would_be_wrong_are_absent(forty, formula):
    found = forty.regress(formula)
    assert {*found["lower"], *found["sign_holds"]} == {None}
    assert said(found, "depends on the decomposition")


def test_several_responses(forty):
    found = forty.regress(". ~ x", scheme="length")
    assert found.fits["response"] == ["1", "2", "3"] and said(found, "5+ is the same in all 41")
    assert sum(found["estimate"][1::2]) == pytest.approx(0, abs=1e-12)
    assert min(found["p_adjusted"][1::2]) == pytest.approx(min(1, 3 * min(found["p_value"][1::2])))
    assert said(found, "Holm") and set(found.species["5+_fitted"]) == {None}


def test_every_model_is_accounted_for(bench):
    models = [*line(), matrix(0.5, "a", "lacks"), matrix(0.5, "b", "zero", x=0)]
    models += [matrix(0.5, "c", "endless", x="inf"), matrix(0.9, "d", "s0", x="n/a")]
    models += [matrix(0.5, form, "both", x=1, Form=form) for form in ("herb", "tree")]
    models += [matrix(0.5, "e", "lone", x=2, Form="tree")]
    found = stored(bench, models).regress("sexual ~ log(x) + Form")
    assert [row[:3] for row in found.left_out.rows] == [
        ("no value of log(x)", 3, 2),
        ("an infinite log(x)", 1, 1),
        ("of a species with several values of Form", 2, 1),
    ]
    assert found.provenance["models_counted"] == 7 and found.species["sexual"][1] == 0.1
    for words in ("species: lacks, zero", "species: endless", "(both)", "at tree (lone)"):
        assert said(found, words)


@pytest.mark.parametrize(
    ("formula", "options", "words"),
    [
        ("sexual ~ x + I(2 * x)", {}, r"I\(2 \* x\) follows exactly from x"),
        ("sexual ~ x + stages", {}, r"stages follows exactly from \(Intercept\)"),
        ("sexual ~ x", {"species": ["t1", "t2"]}, "too few species: 2, where at least 3"),
        ("sexual ~ Form", {"where": "Form == 'herb'"}, "Form is 'herb' in all 14 species"),
        ("clonal ~ x", {}, "clonal is the same in all 41 species"),
        ("I(2 * x) ~ x", {}, "follows from the terms"),
        ("sexul ~ x", {}, "Did you mean 'sexual'"),
        ("Form ~ x", {}, "is text"),
        ("logit(x) ~ n", {}, "outside 0 to 1"),
        ("logit(clonal, 0) ~ x", {}, "is infinite for t0"),
        ("sexual ~ exp(50 * x)", {}, "too large"),
        ("sexual ~ relevel(Form, 'Tree')", {}, "Did you mean 'tree'"),
        ("sexual ~ x", {"where": "x < 0"}, "no model"),
        ("sexual ~ x", {"reml": True}, "needs --tree"),
        ("sexual ~ x", {"tree": "mad"}, "Did you mean 'made'"),
        ("sexual ~ x", {"tree": "made", "unit": "model"}, "one tip for each species"),
        ("sexual ~ x", {"bins": 2}, "needs a --by"),
        ("x ~ n", {"stages": "common"}, "changes only the categories"),
    ],
)
def test_a_fit_that_cannot_be_made_gets_a_sentence(forty, formula, options, words):
    with pytest.raises(WorkbenchError, match=words):
        forty.regress(formula, **options)


def test_tips_at_zero_distance_are_named(forty):
    store_tree(forty, "((t9:0,t2:0):2,(t3:1,t4:1):1,t5:2);", "flat")
    with pytest.raises(WorkbenchError, match=r"zero distance.*t2 and t9"):
        forty.regress("sexual ~ x", tree="flat")


@pytest.mark.parametrize("tree", [None, "made"])
def test_each_group_is_fitted_as_if_it_were_alone(forty, tree):
    clade = "species in ('t0', 't1', 't2', 't3', 't4', 't5')"
    found = forty.regress("sexual ~ x", by=clade, tree=tree)
    alone = forty.regress("sexual ~ x", where=clade, tree=tree)
    assert found["group"] == ["FALSE", "FALSE", "TRUE", "TRUE"]
    assert found["standard_error"][2:] == pytest.approx(alone["standard_error"])
    found = forty.regress("sexual ~ x", by="species == 't1'", tree=tree)
    assert noted(found, "fit_failed", place="TRUE")
    assert "in a group with no fit" in found.left_out["reason"]


def test_the_options_of_a_comparison_give_its_shares(forty):
    for options in ({"stages": "common"}, {"measure": "r0"}):
        theirs = forty.compare(scheme="length", **options).part("species", wide=True)
        ours = forty.regress("2 ~ x", scheme="length", **options)
        assert ours.species["2"] == pytest.approx(theirs["2"])
    assert set(ours["lower"]) == {None} and "shares of R0" in ours.title
    assert said(forty.regress("sexual ~ x", seed=5), "change nothing")


def test_means_are_not_taken_across_a_term_and_units_can_be_models(bench):
    years = [matrix(0.1 * k + 0.05 * (k % 2), f"y{k}", "one", x=k // 2) for k in range(1, 9)]
    stored(bench, years)
    assert len(bench.regress("sexual ~ x", unit="model").species) == 8
    found = bench.regress("sexual ~ x", unit="model", means=True)
    assert sorted(found.species["x"]) == [0, 1, 2, 3, 4] and found["species"] == [1, 1]


def test_remarks_on_what_could_mislead(bench):
    shares = (0.01, 0.02, 0.05, 0.5, 0.97, 0.99)
    models = [matrix(share, f"m{k}", f"s{k}", x=k, z=10**k) for k, share in enumerate(shares)]
    stored(bench, models)
    found = bench.regress("sexual ~ x")
    assert noted(found, "impossible_fit") and not noted(found, "uneven_time_steps")
    assert not noted(found, "uneven_age_classes")
    assert noted(found, "influential_units", species=["s0"])
    assert said(bench.regress("sexual ~ log(generation_time)"), "arithmetic, not biology")
    assert noted(bench.regress("sexual ~ z"), "influential_units", species=["s5"])
    aged = read_model(ROOT / "tests/cases/ages20.toml").replace(time_step=5, metadata={"x": 9})
    stored(bench, [*models, aged.replace(species="aged")])
    found = bench.regress("sexual ~ x")
    assert noted(found, "uneven_age_classes", place="By x") and noted(found, "uneven_time_steps")
    assert not noted(bench.regress("sexual ~ x", stages="common"), "uneven_age_classes")
    assert noted(bench.regress("growth_rate ~ x"), "fields_in_steps")


def test_shares_print_in_points_and_other_responses_as_they_are(forty):
    formula = "cbind(sexual, logit(sexual), x) ~ Form * field('seed mass')"
    printed = run_line(f'workbench regress "{formula}" --tree made')
    rows = json.loads(run_line(f'workbench regress "{formula}" --tree made --format json'))
    assert max(map(len, printed.splitlines())) <= 80 and printed.count("estimate %") == 1
    assert f"{100 * rows[0]['estimate']:.2f}" in printed and f"{rows[6]['estimate']:.4f}" in printed
    assert math.isfinite(rows[0]["pagel_lambda"]) and is_result(printed)
    for part in ("species", "fits"):
        assert is_result(run_line(f'workbench regress "sexual ~ x" --part {part} --format csv'))


def test_a_regression_is_saved_regenerated_and_traced(forty):
    options = "--tree", "made", "--reml", "--provenance"
    assert invoke("regress", "sexual ~ x", *options, "-o", "r.xlsx", "--save", "r").exit_code == 0
    run_line("workbench contrast herb tree --by Form --tree made -o c.json --save c")
    assert openpyxl.load_workbook("r.xlsx").sheetnames[:4] == [
        *("regression", "fits", "species", "models")
    ]
    listed = {row["query"]: (row["formula"], row["tree"]) for row in forty.queries()}
    assert listed == {"r": ("sexual ~ x", "made"), "c": (None, "made")}
    store_tree(forty, NEWICK.replace("t1:", "other:"))
    assert forty.regenerate()["result"] == ["written"] * 2
    traced = Path("r.provenance.txt").read_text(encoding="utf-8")
    for words in (
        "sexual ~ x",
        "made.tre",
        forty.tree("made")["digest"],
        "REML",
        "no tip for 2 of",
    ):
        assert words in traced
    assert json.loads(Path("c.json").read_text())[0]["tree"] == "made"
    forty.remove_tree("made")
    assert forty.regenerate()["result"] == ["failed"] * 2


def test_a_frame_that_is_written_comes_with_its_formula_for_r(forty):
    done = invoke("regress", "sexual ~ log(x)", "--part", "species", "-o", "frame.csv")
    assert "read.csv" in done.stderr and "sexual ~ log.x." in done.stderr

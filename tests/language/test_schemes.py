import pytest
from hypothesis import given, settings

import workbench
from tests.examples import random_model, random_models, seed
from workbench import Model, Scheme, WorkbenchError

RULES = (
    "years <= 0.75 and sexual_steps > 0",
    "2 < length < 5 and clonal_steps != 1",
    "sexual_steps + clonal_steps >= length - 1",
    "length in (1, 4) or fertility_steps == 2",
    'visits("prop", 1) and not visits_matching("^1$|^3$")',
)


@settings(max_examples=25)
@given(random_models(6))
def test_a_rule_takes_the_loops_that_the_same_expression_selects(model):
    model = model.replace(time_step=0.25)
    for rule in RULES:
        share, lower, upper = (
            workbench.categories(model, Scheme("s", (("in", rule),)))[name][0]
            for name in ("elasticity", "lower", "upper")
        )
        found = workbench.bounds(model, rule)
        assert (share, lower, upper) == pytest.approx(
            (found["elasticity"], found["lower"], found["upper"]), abs=1e-8
        )


def test_dormancy():
    model = Model("[1 1 1; 1 0 1; 1 0 0]", stage_kinds=["active", "prop", "dorm"])
    loops = {row["path"]: row["elasticity"] for row in workbench.loops(model)}
    table = workbench.categories(model, "dormancy")
    assert table["category"] == ["propagule", "dormant", "both", "active"]
    assert table["elasticity"] == pytest.approx(
        [loops["1-2"], loops["1-3"], loops["1-3-2"], loops["1"]]
    )


def test_a_scheme_file_with_the_first_rule_that_fits(tmp_path):
    path = tmp_path / "timing.toml"
    text = '[[category]]\nname = "early"\nwhen = "sexual_steps > 0 and length <= 3"\n'
    text += '[[category]]\nname = "seed"\nwhen = "visits(\'first-year dormant seeds\')"\n'
    path.write_text(text, encoding="utf-16")
    table = workbench.categories(seed("teasel"), path)
    assert table["category"] == ["early", "seed", "other"]
    assert table["elasticity"][1] == pytest.approx(
        workbench.bounds(seed("teasel"), "visits(1) and length > 3")["elasticity"]
    )


def test_silvertown_sums_single_elasticities():
    model = random_model(4, 5, 0.6)
    sums = dict.fromkeys(("fecundity", "growth", "stasis"), 0)
    for row in workbench.describe(model)["transitions"]:
        grows = row["process"] == "C" or row["to_stage"] > row["from_stage"]
        sums["fecundity" if row["process"] == "F" else "growth" if grows else "stasis"] += row[
            "elasticity"
        ]
    table = workbench.categories(model, "silvertown")
    assert table["elasticity"] == table["lower"] == pytest.approx(list(sums.values()))


@pytest.mark.parametrize(
    "scheme", ["process", "dormancy", "silvertown", Scheme("s", (("a", "years > 1"),))]
)
def test_what_a_model_does_not_say_is_never_guessed(scheme):
    table = workbench.categories(Model("[.1 2; .5 0]"), scheme)
    assert table["category"] == ["unclassified"] and "needs" in table.notes[0]


@pytest.mark.parametrize("choice", ["sexual_steps == 0", 'visits("dorm")', 'visits("roset")'])
def test_nor_when_loops_are_chosen(choice):
    with pytest.raises(WorkbenchError, match=r"no value for some loops|Did you mean 'rosette'"):
        workbench.bounds(Model("[.1 2; .5 0]", stages=["seed", "rosette"]), choice)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name = "x"', "at least one"),
        ('[[category]]\nname = "a"\nwen = "length > 1"', "Did you mean 'when'"),
        ('[[category]]\nname = "a"\nwhen = "lenght > 1"', "Did you mean 'length'"),
        ('[[category]]\nname = "a"\nwhen = "elasticity > 0.1"', "no field 'elasticity'"),
        ('[[category]]\nname = "a"\n[[category]]\nname = "b"', "put it last"),
        ('name = "process"\n[[category]]\nname = "a"', "built-in"),
        ("[[category]", "not valid TOML"),
    ],
)
def test_a_faulty_scheme_file(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(WorkbenchError, match=message):
        workbench.categories(seed("teasel"), tmp_path / "s.toml")


def test_a_scheme_that_sorts_as_a_built_in_one_does_on_a_small_model(bench):
    scheme = Scheme("s", (("one", "length == 1"), ("two", "length == 2"), ("more", None)))
    bench.import_models([Model("[.1 .1 2; .3 .4 .1; .1 .2 .5]")], "mine")
    assert bench.run(schemes=[scheme])["failed"] == 0
    assert (
        bench.export("categories", scheme=scheme)["upper"]
        == bench.export("categories", scheme="length")["upper"][:3]
    )

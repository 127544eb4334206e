import workbench as wb
from workbench.analysis.life_history.traits import ADULT_TRAITS, TRAITS
from workbench.viz.report.model_traits import TRAIT_LABELS


def model(name, U="[0 0; 0.5 0.75]", **more):
    return wb.Model(U=U, F="[0 2; 0 0]", name=name, species="A a", **more)


def traits_of(page, name):
    found = page.models[name]["traits"]
    reasons = {k: reason for reason, places in found["absent"] for k in places}
    return {name: found["values"][k] or reasons[k] for k, name in enumerate(TRAIT_LABELS)}


def test_every_trait_has_a_label():
    assert set(TRAIT_LABELS) == {*TRAITS, *ADULT_TRAITS, "generation_time"}


def test_times_are_in_years_where_the_step_is_known(stored, written):
    models = [
        model("five", time_step=5, metadata={"longevity": 999}),
        model("one", time_step=1),
        model("unknown"),
        model("undying", "[0 0; 0.5 1]", time_step=1),
    ]
    page = written(stored(models))
    lives = [traits_of(page, f"own/{each.name}")["life_expectancy"] for each in models]
    assert lives == ["15 years (3 steps)", "3 years", "3 steps", "infinite"]
    five = traits_of(page, "own/five")
    assert five["life_expectancy_variance"] == "250 years² (10 steps²)"
    assert five["longevity"] == "75 years (15 steps)" and five["maturity_probability"] == "0.5"
    assert traits_of(page, "own/undying")["survival_entropy"] == "some of the cohort never die"


def test_an_absent_trait_has_its_own_reason(bench, written):
    page = written(bench)
    assert "not split" in traits_of(page, "made/unsplit")["generation_time"]
    assert "no stage that reproduces" in traits_of(page, "made/sterile")["maturity_age"]
    assert set(traits_of(page, "made/gappy").values()) == {"its matrix has missing values"}
    assert not [name for name in page.models if "not been" in str(traits_of(page, name))]


def test_traits_that_were_not_computed_say_so(stored, written):
    page = written(stored([model("a")], only="elasticity,loops,bounds,r0"))
    assert "workbench run" in traits_of(page, "own/a")["life_expectancy"]
    assert page.said("lead").startswith("Sexual loops carry 65%")


def test_flags_are_in_words_and_a_common_name_is_upright(stored, written):
    whale = model("a", "[0 0; 0.5 1.1]").replace(species="Killer whale")
    page = written(stored([whale]))
    shown = page.models["own/a"]
    assert shown["warnings"] == ["Take care: a stage's survival adds up to more than 1."]
    assert "overstate survival" in shown["traits"]["warnings"][0]
    assert "starts in stage 1" in shown["traits"]["notes"][0]
    assert "survival_over_one" not in str(shown)
    assert "Killer whale" in page.part("answer") and "<i>" not in page.part("answer")

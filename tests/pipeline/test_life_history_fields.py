import math
from unittest import mock

import pytest

import workbench as wb
from tests.examples import random_model
from workbench.analysis import model_analysis
from workbench.analysis.life_history import traits
from workbench.results.units import UNITS
from workbench.store.views import PIPELINE_OF

FIELDS = [
    name for name, pipeline in PIPELINE_OF.items() if pipeline in ("life_history", "adult_life")
]
MODELS = [
    *(random_model(k, 2 + k % 2, time_step=(5, 0.25, None)[k % 3]) for k in range(6)),
    wb.Model(U="[1]", F="[1]", name="immortal", time_step=2),
    wb.Model("[0 2; .5 .1]", name="unsplit"),
    wb.Model(phases=["[1]", "[2]"], name="seasons"),
]


@pytest.fixture
def filled(bench):
    bench.import_models(MODELS, "mine")
    assert bench.run()["failed"] == 0
    return bench


def test_what_is_stored_is_what_one_model_gives(filled):
    for table in (filled.export("models"), filled.sql("SELECT * FROM models")):
        rows = {row["model"]: row for row in table}
        for model in MODELS:
            found = wb.life_history(model)
            assert [repr(rows[model.name][n]) for n in FIELDS] == [repr(found[n]) for n in FIELDS]
    assert filled.list_models("longevity_years > 1e300")["model"] == ["immortal"]
    assert filled.list_models("'unsplit' in life_history_absent")["model"] == ["unsplit"]
    assert len(filled.compare("longevity_years", bins=[0, 10, math.inf]))


def test_the_time_step_recomputes_nothing_and_the_kinds_do(filled):
    def edited(**changes):
        filled.import_models(MODELS[0].replace(**changes), "mine", add=True)
        return filled.list_models("model == 'm0'", fields=["longevity", "start_stage"])

    (row,) = edited(time_step=7)
    assert row["longevity_years"] == 7 * row["longevity"] and filled.run()["computed"] == 0
    stale = edited(stage_kinds=["prop", "active"])
    assert stale["longevity"] == [None] and "stale" in stale.notes[0]
    assert filled.run()["computed"] == 1
    assert edited(stage_kinds=["prop", "active"])["start_stage"] == [2]


def test_models_go_in_stacks_and_a_failure_spoils_no_other(bench, monkeypatch):
    sizes, working = [], traits._of_stack

    def failing(analyses, start, names):
        sizes.append(len(analyses))
        if any((each.model.A == MODELS[0].A).all() for each in analyses if len(start[0]) == 2):
            raise ArithmeticError("no")
        return working(analyses, start, names)

    monkeypatch.setattr(traits, "_of_stack", failing)
    bench.import_models(MODELS[:6], "mine")
    done = bench.run()
    assert sizes[0] == 3 and done["failures"].rows == [("mine", "m0", "ArithmeticError: no")]
    rows = bench.list_models(fields=["longevity"])
    assert [row["model"] for row in rows if row["longevity"] is None] == ["m0"]
    assert None not in rows["growth_rate"]


def test_lists_and_fields_print_units(filled):
    assert {name for name in FIELDS if name.endswith("_years")} <= UNITS.keys()
    listed = filled.list_models(fields=["generation_time"])
    assert "generation_time (steps)" in listed.text() and "generation_years" in listed.notes[0]
    assert listed.columns[-2:] == ("generation_time", "generation_years")
    assert "value (steps)" in filled.fields("longevity").text()
    spans = {row["field"]: row["values"] for row in filled.fields()}
    assert spans["time_step"] == "0.25 to 5 years" and spans["longevity"].endswith("inf steps")


@pytest.mark.parametrize("name", ["longevity", "Longevity"])
def test_a_users_trait_keeps_its_name_and_gets_no_unit(filled, tmp_path, name):
    (tmp_path / "traits.csv").write_text(f"species,{name}\nGenus s0,1234\n")
    assert "computed_longevity" in filled.import_traits(tmp_path / "traits.csv").notes[-1]
    assert not filled.import_traits(tmp_path / "traits.csv").notes
    found = filled.list_models("longevity == 1234", fields=["longevity", "computed_longevity"])
    assert found["computed_longevity"] == [wb.life_history(MODELS[0])["longevity"]]
    assert found.text(200).count("(steps)") == 1
    assert {name, "computed_longevity"} <= set(filled.export("models").columns)


@pytest.mark.parametrize("pipeline", ["life_history", "stationary"])
def test_r0_is_computed_in_batches_even_if_it_is_already_stored(bench, pipeline):
    bench.import_models(MODELS[:6], "mine")
    bench.run(only="r0")
    with mock.patch.object(
        model_analysis, "reproductions", wraps=model_analysis.reproductions
    ) as spy:
        assert bench.run(only=pipeline, jobs=1)["failed"] == 0
    assert [len(call.args[0]) for call in spy.call_args_list] == [3, 3]

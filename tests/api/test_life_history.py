import csv
import io
import json

import numpy as np
import pytest
from typer.testing import CliRunner

import workbench as wb
from tests.examples import seed
from workbench.cli import app
from workbench.shipped import shipped

MODEL = wb.Model(
    U="[.2 0 0; .3 .5 0; 0 .25 .75]",
    F="[0 0 3; 0 0 1; 0 0 0]",
    stages=["seed", "Small", "large"],
    stage_kinds=["prop", "active", "active"],
    time_step=5,
)


def show(*options):
    done = CliRunner().invoke(app, ["show", str(shipped("seeds") / "teasel.toml"), *options])
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.mark.parametrize("start", [None, 2, np.int64(2), "2", "small", [0, 7, 0], "0,1,0"])
def test_ways_to_name_one_stage(start):
    found = wb.life_history(MODEL, start)
    assert (found["start"], found["start_stage"]) == ("stage 2 (Small)", 2)
    assert (found["life_expectancy"], found["life_expectancy_years"]) == (4, 20)
    assert found["life_expectancy_variance_years"] == 25 * found["life_expectancy_variance"]


def test_the_stable_offspring_are_a_mixture():
    found = wb.life_history(MODEL, "stable-offspring")
    assert (found["start"], found["start_stage"]) == ("75% in stage 1, 25% in stage 2", None)
    assert found["life_expectancy"] == pytest.approx(0.75 * 2.75 + 0.25 * 4)


def test_digits_are_a_number_first_and_say_so():
    ages = MODEL.replace(stages=["0", "1", "2"])
    assert wb.life_history(ages, "0")["start_stage"] == 1
    found = wb.life_history(ages, "1")
    assert (found["start_stage"], found.notes[0].code) == (1, "start_read_as_number")
    assert found.notes[0].values == {"text": "1", "number": 2}


@pytest.mark.parametrize(
    ("model", "start", "words"),
    [
        (MODEL, 0, "from 1 to 3"),
        (MODEL, "4", "from 1 to 3"),
        (MODEL, 1.5, "is not a stage"),
        (MODEL, True, "is not a stage"),
        (MODEL, "larg", "Did you mean 'large'"),
        (MODEL, "offspring", "Did you mean 'stable-offspring'"),
        (MODEL, [1, 1], "2 weights"),
        (MODEL, [0, 0, 0], "at least one above"),
        (MODEL, "1,-1,nan", "none below 0"),
        (MODEL, ["a", "b", "c"], "finite numbers"),
        (MODEL.replace(stages=["a", "b", "b"]), "b", "stages 2, 3"),
        (MODEL.replace(F=0 * MODEL.F), "stable-offspring", "does not reproduce"),
        (wb.Model(MODEL.A), 1, "--sexual"),
        (seed("thlaspi"), 1, "constant"),
    ],
)
def test_a_bad_start_is_explained(model, start, words):
    for function in (wb.life_history, wb.life_table, wb.describe):
        with pytest.raises(wb.WorkbenchError, match=words):
            function(model, start)


def test_the_life_table_says_where_it_is_cut():
    table = wb.life_table(MODEL, oldest=1)
    assert (table["age_years"], table["lx"]) == ([0, 5], [1, 0.75])
    assert "stops at 1 step" in table.notes[0] and "56.2% of the cohort" in table.notes[0]
    immortal = wb.describe(wb.Model(U="[1]", F="[1]"))
    assert len(immortal["life_table"]) == 1001 and len(immortal.text().splitlines()) < 60
    assert [note.code for note in immortal.notes][-2:] == [
        "life_table_at_limit",
        "endless_reproduction",
    ]
    whole = wb.life_table(wb.Model(U="[0 0; .5 0]", F="[0 3; 0 0]"))
    assert (whole["lxmx"], whole.notes) == ([0, 1.5], ())
    with pytest.raises(wb.WorkbenchError, match="--oldest"):
        wb.life_table(MODEL, oldest=-1)


def test_times_print_with_their_units():
    for found in (wb.describe(MODEL), wb.analyze(MODEL)):
        steps = found["generation_time"]
        assert found["generation_years"] == 5 * steps
        assert f"{steps:.6g} steps ({5 * steps:.6g} years)" in found.text()
        assert " 5 years\n" in found.text()
    assert " 4 steps\n" in wb.describe(MODEL.replace(time_step=None)).text()


def test_show_gives_each_table_as_csv_and_all_as_json():
    def rows(*options):
        return list(csv.DictReader(io.StringIO(show("--format", "csv", *options))))

    assert rows() == rows("--table", "transitions") and "from_stage" in rows()[0]
    assert len(rows("--table", "stages")) == 6
    whole = json.loads(show("--format", "json", "--start", "4"))
    (traits,) = rows("--table", "traits", "--start", "Medium rosettes")
    assert float(traits["maturity_age"]) == whole["maturity_age"]
    table = rows("--table", "life-table", "--start", "4")
    assert [float(row["lx"]) for row in table] == [row["lx"] for row in whole["life_table"]]

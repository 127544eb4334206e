import json
from dataclasses import asdict

import numpy as np
import pytest

import workbench as wb
from tests.formats.samples import (
    CASES,
    A,
    F,
    U,
    lines,
    only,
    read,
    read_case,
    refusal,
    remarked,
    rows_of,
    save,
)
from tests.manual import invoke

PARTS = lines([["U"], *U, ["F"], *F])


@pytest.mark.parametrize(
    "sexual",
    [("[1:2,3]",), ("[1,]", "[2, 3]"), ("row 1", "2,3"), ("[c(1,2),3]",), ("[1,3] [2,3]",)],
)
def test_entries_in_rs_style(tmp_path, sexual):
    model = only(read(tmp_path, "x.csv", lines(A), sexual=sexual))
    assert (model.U.tolist(), model.F.tolist(), model.C.any()) == (U, F, False)


def test_a_column_and_a_clonal_entry(tmp_path):
    model = only(read(tmp_path, "x.csv", lines(A), sexual=("column 3",), clonal=("[2,2]",)))
    assert (model.F[:, 2].tolist(), model.C.sum(), model.U.sum()) == (
        [322.388, 2, 0.9],
        0.25,
        0.625,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sexual": ("[4,]",)}, "outside the 3 × 3 matrix"),
        ({"sexual": ("[0,]",)}, "count from 1"),
        ({"sexual": ("[-1,]",)}, "names no entries"),
        ({"sexual": ("1",)}, "names no entries"),
        ({"sexual": ("[1,]",), "clonal": ("[,3]",)}, "entry [1,3] is named as both"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"time_step": -1}, "positive"),
    ],
)
def test_bad_options(tmp_path, options, cause):
    assert cause in refusal(tmp_path, "x.csv", lines(A), **options)


def test_a_split_that_cannot_apply_is_never_silent(tmp_path):
    assert "already split" in refusal(tmp_path, "x.csv", PARTS, sexual=("[1,]",))
    mixed = read(tmp_path, "x.csv", PARTS + lines([["other"], *A]), sexual=("[1,]",))
    assert remarked(mixed, "already split")
    assert remarked(read(tmp_path, "x.csv", lines(A), sexual=("[3,1]",)), "names is zero")


def test_transposing_comes_before_the_split(tmp_path):
    text = lines(np.transpose(A))
    assert remarked(read(tmp_path, "x.csv", text), "looks transposed")
    source = read(tmp_path, "x.csv", text, transpose=True, sexual=("[1:2,3]",))
    assert (only(source).F.tolist(), source.notes) == (F, ())


def test_percentages_are_remarked_and_left_alone(tmp_path):
    source = read(tmp_path, "x.csv", lines([["U"], *np.multiply(U, 100), ["F"], *F]))
    assert remarked(source, "looks like percentages")
    assert only(source).U[2, 2] == 90
    assert read(tmp_path, "x.csv", PARTS).notes == ()


def test_elasticities_as_printed(tmp_path):
    text = "...\t-\t26.6%\n26.6\t10.2\t…\n.\t26.6\t10\n"
    model = only(read(tmp_path, "x.txt", text, elasticities=True))
    assert model.kind == "elasticity"
    assert model.A.tolist() == [[0, 0, 26.6], [26.6, 10.2, 0], [0, 26.6, 10]]
    assert remarked(read(tmp_path, "x.csv", lines(model.A)), "--elasticities")


def test_species_and_time_step_only_fill_in(tmp_path):
    source = read(tmp_path, "x.toml", 'A = [[1]]\nspecies = "Poa"', species="Abies", time_step=2)
    assert (only(source).species, only(source).time_step) == ("Poa", 2)
    assert remarked(source, "--species was not applied")


@pytest.mark.parametrize(
    "sexual",
    [
        *('["seed","adult"]', "['seed', 'adult']", "[seed,adult]", "[Seed,3]", "[c(seed),adult]"),
        *("'[seed,adult]'", "'[1,3]'", r"[\"seed\",\"adult\"]", r"[\seed\,\adult\]"),
        *('[""seed"",""adult""]', "[“seed”,“adult”]", "[seed,juv:adult]", '"seed","adult"'),
    ],
)
def test_stages_by_name_however_a_shell_treats_the_quotes(sexual):
    model = only(read_case("named_stages.csv", sexual=sexual))
    assert model.F.tolist() == [[0, 0, 2.5], [0, 0, 0], [0, 0, 0]]
    next_generation = model.F @ np.linalg.inv(np.eye(3) - model.U)
    assert next_generation[0, 0] == pytest.approx(3.968254, abs=1e-6)


def test_awkward_names_of_stages():
    model = wb.Model(np.ones((3, 3)), stages=["0", "small, (dry)", "[5,10]"])
    assert np.argwhere(wb.split(model, "['0', '[5,10]']").F).tolist() == [[0, 2]]
    assert np.argwhere(wb.split(model, '[1, "small, (dry)"]').F).tolist() == [[0, 1]]


def test_the_rows_of_a_phase_are_the_next_phases_stages(tmp_path):
    text = """
        [[phase]]
        stages = ["plant"]
        A = [[0.5], [9]]
        sexual = "[seed,plant]"
        [[phase]]
        stages = ["rosette", "seed"]
        A = [[0.8, 0.1]]
    """
    assert only(read(tmp_path, "x.toml", text)).F.tolist() == [[0], [9]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sexual": "[seed,adlt]"}, "Did you mean 'adult'"),
        ({"sexual": "'[1,"}, "double quotes"),
        ({"stage_kinds": "prop,active"}, "gives 2 kinds"),
        ({"stage_kinds": "sed=prop"}, "Did you mean 'seed'"),
        ({"stage_kinds": "prop,active,asleep"}, "not one of active, prop, dorm"),
        ({"set": "OrganismType"}, "give a field and its value"),
        ({"set": ["a=1", "a=2"]}, "two values"),
    ],
)
def test_bad_names(tmp_path, options, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        read(tmp_path, "x.csv", lines(rows_of(A)), **options)


@pytest.mark.parametrize(
    "kinds", ["prop,active,dorm", ["prop", "active", "dormant"], "'seed=prop, adult=dorm'"]
)
def test_stage_kinds(kinds):
    model = only(read_case("named_stages.csv", stage_kinds=kinds))
    assert model.stage_kinds == ("prop", "active", "dorm")


def test_set_fills_in_and_tells_what_the_file_already_has(tmp_path):
    text = 'A = [[1]]\nstage_kinds = ["prop"]\n[metadata]\nCountry = "SWE"'
    settings = ["organism type=Tree", "Lat=-5.5", "plot=007", "species=Poa", "Country=NOR"]
    source = read(tmp_path, "x.toml", text, set=settings, stage_kinds="dorm")
    model = only(source)
    assert model.metadata == {"Country": "SWE", "OrganismType": "Tree", "Lat": -5.5, "plot": "007"}
    assert (model.species, model.stage_kinds) == ("Poa", ("prop",))
    assert remarked(source, "already gives Country as 'SWE'")
    assert remarked(source, "--stage-kinds was not applied")


@pytest.mark.parametrize(
    "option",
    [
        *({"life_table": "pre"}, {"offspring": "a"}, {"clonal_offspring": "a"}, {"dead": "0"}),
        *({"split_by": "a"}, {"sheet": "1"}, {"cells": "A1:B2"}, {"as_matrix": True}),
    ],
    ids=lambda option: next(iter(option)),
)
def test_an_option_that_applied_to_nothing_is_told(tmp_path, option):
    flag = next(iter(option)).replace("_", "-")
    assert remarked(read(tmp_path, "x.toml", "A = [[1]]", **option), f"--{flag} was not applied")


def test_options_are_plain_values():
    options = wb.ReadOptions(
        np.array(["[1,]"]), transpose=np.True_, time_step=np.int64(2), set={"n": np.float64(0.5)}
    )
    assert options == wb.ReadOptions(("[1,]",), transpose=True, time_step=2, set=("n=0.5",))
    assert wb.ReadOptions(**json.loads(json.dumps(asdict(options)))) == options


def test_a_spreadsheet_joins_a_comparison_by_dormancy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = save(tmp_path, "m.csv", (CASES / "named_stages.csv").read_text())
    described = ["--stage-kinds", "seed=prop", "--set", "OrganismType=Herb", "--species", "Aus bus"]
    assert invoke("import", path, "--sexual", "[seed,adult]", *described).exit_code == 0
    assert invoke("run").exit_code == 0
    done = invoke("compare", "--by", "OrganismType", "--scheme", "dormancy", "--format", "csv")
    assert "Herb,propagule" in done.stdout

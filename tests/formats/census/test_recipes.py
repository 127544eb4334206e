import json
import random
import shutil
import tomllib

import numpy as np
import pytest
from typer.testing import CliRunner

import workbench as wb
from tests.formats.samples import CASES, growth_rate, lines, noted, only, read_case, save
from workbench.cli import app
from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source

STAGES = 'stage = [{ name = "s" }, { name = "v" }, { name = "f" }]\n'
ROLES = 'columns = { individual = "plant", time = "year" }\n'
RECRUITS = 'offspring = [{ stage = "s", number = "recruits" }]\n'
LONG = (CASES / "census_long.csv").read_text()
BASIC = STAGES + ROLES + RECRUITS


def by_recipe(folder, recipe, table=LONG, **options):
    save(folder, "table.csv", table)
    path = save(folder, "study.toml", f'kind = "census"\nfile = "table.csv"\n{recipe}')
    return read_source(path, wb.ReadOptions(**options))


SIZES = {"column": ["size=Diameter", "next_size=DiameterNext"], "size_classes": "5"}
READABLE = [
    ("census_species_name.csv", {}, [1.097303, 0.572357]),
    ("census_survival_column.csv", {"offspring": "young=sprout"}, [1.038796]),
    ("census_survival_column.csv", {"offspring": "young=sprout", "dead": "NA"}, [1.038796]),
    ("census_merged_stage.xlsx", {}, [1.061368]),
    ("census_flowering_flag.csv", {"offspring": "seedling"}, [1.061368]),
    ("census_row_number_N.csv", {"column": "count=NA"}, [1.061368]),
    ("census_missing_offspring.csv", {"offspring": "fertility=kid"}, [1.174038]),
    ("census_long.csv", {"offspring": "recruits=s"}, [1.214668]),
    ("census_wide.csv", {"offspring": "recruits{time}=s"}, [1.214668]),
    (
        "census_wide.csv",
        {"column": "stage=stage{time}", "offspring": "recruits{time}=s"},
        [1.214668],
    ),
    ("census_sizes.csv", {**SIZES, "offspring": "Recruits=1"}, [1.224621]),
    (
        "census_other_headings.csv",
        {"column": ["stage=t0", "fate=t1"], "dead": "0", "offspring": "F=1"},
        [1.317387],
    ),
    ("census_fate_and_next_stage.csv", {}, [1.061368]),
]


@pytest.mark.parametrize(("name", "options", "rates"), READABLE)
def test_a_case_and_its_printed_recipe_give_the_right_growth_rate(tmp_path, name, options, rates):
    models = read_case(name, **options).models
    assert list(map(growth_rate, models)) == pytest.approx(rates, abs=1e-6)
    table = shutil.copy(CASES / name, tmp_path)
    text = wb.census_recipe(table, wb.ReadOptions(**options), remark=len)
    again = read_source(save(tmp_path, "recipe.toml", text)).models
    assert [(m.stages, m.census) for m in again] == [(m.stages, m.census) for m in models]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("census_flowering_flag.csv", '--offspring "seedling"'),
        ("census_row_number_N.csv", "--column count=NA"),
        ("census_sizes.csv", "sizes need classes"),
        ("census_other_headings.csv", "--show-recipe"),
        ("census_wide.csv", "recruits{time}"),
    ],
)
def test_a_case_that_cannot_be_read_alone_says_what_to_type(name, advice):
    with pytest.raises(WorkbenchError, match="census records") as raised:
        read_case(name)
    assert advice in str(raised.value)


@pytest.mark.parametrize("heading", ["Scientific name", "binomial", "genus,species"])
def test_species_are_separated_under_any_usual_heading(tmp_path, heading):
    header, rows = (CASES / "census_species_name.csv").read_text().split("\n", 1)
    rows = rows.replace(" ", ",") if "," in heading else rows
    path = save(tmp_path, "x.csv", f"{header.replace('species_name', heading)}\n{rows}")
    rates = {model.species: growth_rate(model) for model in read_source(path).models}
    assert rates == pytest.approx({"Poa annua": 1.097303, "Artemisia annua": 0.572357}, abs=1e-6)


@pytest.mark.parametrize("name", ["test_census", "aquilegia", "cypripedium"])
def test_real_censuses_match_popbio_and_plain_r(reference, name):
    expected = json.loads((reference / "expected" / "field_models.json").read_text())[name]
    models = read_source(reference / "data" / "field" / f"{name}.toml").models
    for model, answer in zip(models, expected, strict=True):
        assert list(model.stages) == answer["stages"]
        assert model.metadata.get("year") == answer.get("time", model.metadata.get("year"))
        np.testing.assert_allclose(model.A, answer["A"], atol=1e-6)


def followed_by_hand(histories, between, last):
    """Count each plant's transitions one at a time. A history has None where it was not seen."""
    stages = ["dormant", "small", "large"]
    moves, followed = np.zeros((3, 3)), np.zeros(3)
    for sizes in histories:
        seen = [k for k, size in enumerate(sizes) if size is not None]
        path = [between if x is None else "small" if x < 3 else "large" for x in sizes]
        path = [*path[: seen[-1] + 1], last][: len(sizes)][seen[0] :]
        for start, end in zip(path, path[1:], strict=False):  # noqa: RUF007
            if start in stages and end != "unknown":
                followed[stages.index(start)] += 1
                if end in stages:
                    moves[stages.index(end), stages.index(start)] += 1
    return moves / np.maximum(followed, 1)


@pytest.mark.parametrize("between", ["dormant", "unknown"])
@pytest.mark.parametrize("wide", [False, True])
def test_gaps_and_last_sightings_in_long_and_wide_tables(tmp_path, between, wide):
    chance, years = random.Random(3), ["98", "99", "00", "01", "02"]
    histories = [[chance.choice([None, None, 1, 2, 4, 7]) for _ in years] for _ in range(150)]
    histories = [sizes for sizes in histories if any(sizes)]
    if wide:
        rows = [["tag", *(f"leaves {year}" for year in years)]]
        rows += [[tag, *(size or "" for size in sizes)] for tag, sizes in enumerate(histories)]
        columns = 'columns = { size = "leaves {time}" }'
    else:
        rows = [[t, y, x] for t, h in enumerate(histories) for y, x in zip(years, h, strict=True)]
        rows = [["tag", "year", "size"], *chance.sample(rows, len(rows))]
        rows = [row for row in rows if row[2]]
        columns = 'columns = { individual = "tag", time = "year" }'
    recipe = f"""{columns}
    between_sightings = "{between}"
    after_last_sighting = "dead"
    stage = [{{ name = "dormant" }}, {{ name = "small", when = "size < 3" }},
             {{ name = "large", when = "size >= 3" }}]
    offspring = [{{ stage = "small", number = "size / 10" }}]"""
    model = only(by_recipe(tmp_path, recipe, lines(rows)))
    first = 0 if between == "dormant" else 1
    expected = followed_by_hand(histories, between, "dead")
    np.testing.assert_allclose(model.U, expected[first:, first:])
    assert first or not model.F[:, 0].any()


SITES = """site,plant,year,stage,fruits
A,1,2001,f,1
A,2,2001,f,3
A,3,2001,s,0
A,1,2002,dead,0
A,2,2002,f,0
A,3,2002,f,0
A,4,2002,s,0
A,5,2002,s,0
B,1,2001,f,5
B,1,2002,f,0
B,2,2002,s,0
B,1,2003,dead,0
B,2,2003,f,1
B,3,2003,s,0
"""
SHARED = """columns = { individual = ["site", "plant"], time = "year" }
after_last_sighting = "dead"
stage = [{ name = "s" }, { name = "f" }]
offspring = [{ stage = "s", number = "fruits / total(fruits) * next_count('s')" }]
"""


def test_recruits_are_shared_within_each_site_and_interval(tmp_path):
    source = by_recipe(tmp_path, 'split_by = ["site", "time"]\n' + SHARED, SITES)
    fecundity = {model.name: model.F[0, 1] for model in source.models}
    assert fecundity == {"A_2001": 1, "B_2001": 1, "B_2002": 0}
    first = source.models[0]
    assert (first.metadata["site"], first.metadata["year"]) == ("A", 2001)
    assert (first.survey.recruits[0].count, first.survey.last_counts) == (2, (2, 2))
    assert noted(source, "nothing_to_share_by", times=[2002])
    # Site A was not visited in 2003, so its plants did not die then.
    assert noted(source, "census_not_revisited", rows=[6, 7, 8, 9])


def test_recruits_that_where_excludes_are_counted_with_a_warning(tmp_path):
    source = by_recipe(tmp_path, "where = \"site == 'A' and year == 2001\"\n" + SHARED, SITES)
    assert only(source).F[0, 1] == 1.5
    assert noted(source, "recruits_excluded_by_where")


def test_rows_without_a_starting_size_are_the_recruits(tmp_path):
    table = "size,next,surv,seeds\n1,6,1,0\n1,NA,0,0\n6,7,1,10\n8,NA,0,30\n" + "NA,1,NA,NA\n" * 6
    recipe = """columns = { next_size = "next", survival = "surv" }
    stage = [{ name = "a", when = "size < 5" }, { name = "b", when = "size >= 5" }]
    offspring = [{ stage = 1, number = "seeds * next_count('a') / total(seeds)" }]"""
    source = by_recipe(tmp_path, recipe, table)
    assert only(source).A.tolist() == [[0, 3], [0.5, 0.5]]
    assert not noted(source, "census_rows_skipped")
    assert noted(source, "census_rows_new", rows=[6, 7, 8, 9, 10, 11])


def test_an_unobserved_stage_takes_its_rates_from_parameters(tmp_path):
    recipe = """stage = [{ name = "seed", kind = "prop" }, { name = "s" }, { name = "v" },
             { name = "f" }]
    parameters = { stay = 0.2, leave = "stay / 2" }
    offspring = [{ stage = "seed", number = "10 * recruits" }]
    rate = [{ from = "seed", to = "seed", value = "stay" }, { from = 1, to = 2, value = "leave" }]
    """
    source = by_recipe(tmp_path, ROLES + recipe)
    model = only(source)
    assert model.U[:, 0].tolist() == [0.2, 0.1, 0, 0] and model.F[0, 3] == 17.5
    assert (model.stage_kinds[0], model.survey.constants) == ("prop", ("stay",))
    assert model.survey.last_counts[0] is None
    assert not noted(source, "census_stage_not_followed")


def test_the_individuals_of_each_stage_and_interval_are_reported(tmp_path):
    source = by_recipe(tmp_path, BASIC)
    assert noted(source, "census_interval_counts", time=2012, stages=["s (2)", "v (3)", "f (2)"])
    assert noted(source, "census_stage_very_few", stages=["s", "f"])


def test_split_by_as_an_option_replaces_the_key(tmp_path):
    source = by_recipe(tmp_path, BASIC, split_by="year")
    assert [model.name for model in source.models] == ["2011", "2012"]


BY_SIZE = ROLES + RECRUITS + 'stage = [{ name = "s", when = "recruits < 3" }]\n'
OBSERVED = 'rate = [{ from = "s", to = "v", value = 0.1 }]'


@pytest.mark.parametrize(
    ("recipe", "table", "parts"),
    [
        (BASIC, LONG + "3,2012,f,0\n", ["row 23", "individual 3 is also in row 10", "[columns]"]),
        (BASIC, LONG + "2,2013,v,0\n", ["row 23", "row 9 records its death", "between_sight"]),
        (BY_SIZE, LONG, ["row 7", "no [[stage]] fits", "recruits 3"]),
        (BASIC, LONG.replace("5,2011,f", "5,2011,x"), ["row 6, column 3", "'x'", "[[stage]]"]),
        (BASIC, LONG.replace("f,3", "f,3?"), ["row 7, column 4", "'3?'", "[[offspring]] 1"]),
        (BASIC, LONG.replace("2013", "2016"), ["from 2012 to 2016", "time != 2012"]),
        (BASIC, LONG.replace("4,2012", "4,spring"), ["row 11, column 2", "[columns] time"]),
        (BASIC, LONG.replace("4,2012", ",2012"), ["row 11", "[columns] individual"]),
        (BASIC, LONG.replace("dead", "NA"), ["row 3", 'after_last_sighting = "dead"']),
        (BASIC.replace('"recruits"', '"recruit"'), LONG, ["Did you mean 'recruits'"]),
        (BASIC.replace('"recruits"', '"1 / recruits"'), LONG, ["row 2", "[[offspring]] 1"]),
        (BASIC + 'parameters = { a = "b", b = "a" }', LONG, ["circular"]),
        (BASIC + OBSERVED, LONG, ["from s to v", "observes that transition"]),
        (BASIC + 'splitby = "time"', LONG, ["Did you mean 'split_by'"]),
        (BASIC + 'where = "time > 2020"', LONG, ["`where` excludes them all"]),
        (STAGES + RECRUITS, LONG, ["the fates are not known"]),
        (BASIC + 'where = "next_count(1) > 0"', LONG, ["where", "next_count works only in"]),
        (BASIC, LONG + "1,,dead,0\n", ["row 23", "[columns] time"]),
        (BASIC, LONG + ",2013,dead,0\n", ["row 23", "[columns] individual"]),
    ],
    ids=range(19),
)
def test_an_error_names_the_row_and_the_key(tmp_path, recipe, table, parts):
    with pytest.raises(WorkbenchError) as raised:
        by_recipe(tmp_path, recipe, table)
    assert [part for part in ["study.toml", *parts] if part not in str(raised.value)] == []


def test_recruits_are_counted_when_where_and_split_by_both_name_the_year(tmp_path):
    recipe = 'where = "year == 2001"\nsplit_by = ["site", "year"]\n' + SHARED
    assert [model.F[0, 1] for model in by_recipe(tmp_path, recipe, SITES).models] == [1, 1]


def test_recruits_are_not_counted_in_a_group_that_changes_with_the_census(tmp_path):
    rows = [row.split(",") for row in SITES.split()]
    table = lines([[*row, "weather" if row[2] == "year" else f"w{row[2]}"] for row in rows])
    with pytest.raises(WorkbenchError, match="next_count needs the census after 2001"):
        by_recipe(tmp_path, 'split_by = "weather"\n' + SHARED, table)


def test_a_stage_rule_may_depend_on_the_time(tmp_path):
    table = "plant,year,size\n1,2001,4\n1,2002,4\n2,2001,4\n2,2002,dead\n"
    recipe = """offspring = [{ stage = "a", number = 1 }]
    stage = [{ name = "a", when = "size < 5 and time == 2001" }, { name = "b", when = "size > 0" }]
    """
    assert only(by_recipe(tmp_path, ROLES + recipe, table)).U.tolist() == [[0, 0], [0.5, 0]]


def test_a_formula_can_test_for_a_word_that_means_death(tmp_path):
    table = "stage,fate,young\na,a,2\na,dead,4\n"
    recipe = """offspring = [{ stage = "a", number = "young * (fate != 'dead')" }]"""
    assert only(by_recipe(tmp_path, recipe, table)).F.tolist() == [[1]]


def test_a_recorded_survivor_does_not_die_after_its_last_sighting(tmp_path):
    table = "plant,year,stage,survival\n1,2001,s,1\n2,2001,s,1\n3,2001,s,0\n1,2002,s,NA\n"
    recipe = 'after_last_sighting = "dead"\noffspring = [{ stage = "s", number = 1 }]'
    source = by_recipe(tmp_path, ROLES + recipe, table)
    assert only(source).U.tolist() == [[0.5]]
    assert noted(source, "census_survivors_unstaged", rows=[3])


def test_a_death_with_a_next_stage_gets_a_warning(tmp_path):
    source = by_recipe(tmp_path, RECRUITS, "stage,fate,survival,recruits\ns,s,1,1\ns,s,0,1\n")
    assert only(source).U.tolist() == [[0.5]]
    assert noted(source, "census_dead_with_stage", rows=[3])


def test_a_total_of_missing_values_in_a_rate_gets_a_warning(tmp_path):
    recipe = """stage = [{ name = "seed" }, { name = "s" }]
    offspring = [{ stage = "seed", number = 1 }]
    rate = [{ from = "seed", to = "s", value = "1 / total(fruits)" }]"""
    source = by_recipe(tmp_path, recipe, "stage,fate,fruits\ns,s,NA\ns,dead,2\n")
    assert noted(source, "rate_values_missing", key="[[rate]] 1", count=1)


def test_a_stage_named_dead_is_refused(tmp_path):
    table = "plant,year,size\n1,2001,4\n1,2002,4\n2,2001,4\n2,2002,0\n3,2001,4\n3,2002,dead\n"
    recipe = """offspring = [{ stage = "a", number = 1 }]
    stage = [{ name = "dead", when = "size == 0" }, { name = "a", when = "size > 0" }]"""
    with pytest.raises(WorkbenchError, match="'dead' would be a living stage"):
        by_recipe(tmp_path, ROLES + recipe, table)


def test_a_parameter_cannot_have_a_name_from_columns(tmp_path):
    recipe = """columns = { individual = "plant", time = "year", young = "recruits" }
    parameters = { young = 7 }
    offspring = [{ stage = "s", number = "young" }]"""
    with pytest.raises(WorkbenchError, match="a column has that name too"):
        by_recipe(tmp_path, recipe)


def test_the_life_table_option_overrules_the_roles_of_a_census(tmp_path):
    path = save(tmp_path, "x.csv", "age,lx,mx\n0,1,0\n1,0.5,1\n2,0.2,3\n")
    with pytest.raises(WorkbenchError, match="life table") as raised:
        read_source(path, wb.ReadOptions(life_table="pre", column="fate=lx"))
    assert "census" not in str(raised.value).replace(str(path), "")


def test_building_a_large_census_reports_progress(tmp_path):
    path = save(tmp_path, "x.csv", "stage,fate,a\n" + "a,a,1\na,dead,2\n" * 6000)
    reports = []
    with wb.reporting_progress(lambda *report: reports.append(report)):
        read_source(path)
    assert reports[-3:] == [(6000, 12000), (8400, 12000), (12000, 12000)]


def test_a_curved_formula_depends_on_its_recruits_by_its_slope(tmp_path):
    curved = SHARED.replace("next_count('s')", "next_count('s') ^ 2")
    model = by_recipe(tmp_path, 'split_by = ["site", "time"]\n' + curved, SITES).models[0]
    assert model.survey.recruits[0].rates[0].value == pytest.approx(2 * model.F[0, 1], rel=1e-3)


@pytest.mark.parametrize("command", ["import", "analyze", "loops", "uncertainty"])
def test_show_recipe_prints_only_the_recipe(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(app, [command, str(CASES / "census_sizes.csv"), "--show-recipe"])
    assert tomllib.loads(result.stdout)["columns"]["next_size"] == "DiameterNext"
    assert result.exit_code == 0 and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("factor", "slope", "warned"),
    [
        ("(1 + (next_count('s') >= 2))", 2, True),
        ("(1 + (next_count('s') > 2))", 1, True),
        ("(2 - (next_count('s') >= 2))", 1, True),
        ("(1 + (next_count('s') == 2))", 1, True),
        ("(1 + (next_count('s') >= 9))", 1, False),
        ("next_count('s') ^ 2", 12, False),
        ("1 / next_count('s')", 0, False),
    ],
)
def test_a_step_at_the_observed_count_is_not_a_slope(tmp_path, factor, slope, warned):
    stepped = SHARED.replace("next_count('s')", f"next_count('s') * {factor}")
    source = by_recipe(tmp_path, 'split_by = ["site", "time"]\n' + stepped, SITES)
    rates = [rate.value for each in source.models[0].survey.recruits for rate in each.rates]
    assert sum(rates) == pytest.approx(slope, rel=2e-3, abs=1e-9)
    assert any(note.code == "step_in_recruits" for note in source.notes) == warned

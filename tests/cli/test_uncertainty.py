import csv
import json
from pathlib import Path

import pytest

import workbench as wb
from tests.manual import invoke

CENSUS = """year,stage,fate,young,count
1,young,old,0,20
1,young,dead,0,40
1,old,old,2,30
1,old,dead,0,15
2,young,old,0,30
2,young,dead,0,30
2,old,old,1,35
2,old,dead,3,10
"""


def table(*arguments):
    done = invoke("uncertainty", *arguments, "--format", "csv")
    assert done.exit_code == 0, done.output
    return list(csv.DictReader(done.stdout.splitlines()))


def test_a_census_gives_the_same_from_its_file_and_from_the_store(seeded):
    Path("plants.csv").write_text(CENSUS)
    seeded.import_files("plants.csv")
    assert table("plants") == table("plants.csv") != table("plants", "--seed", 2)
    assert len({row["model"] for row in table("plants.csv", "--split-by", "year")}) == 2

    model = seeded.model("plants")
    seeded.import_models(model.replace(F=2 * model.F), "plants")
    done = invoke("uncertainty", "plants")
    assert done.exit_code == 1 and "--individuals" in done.stderr and not done.stdout


def test_sampling_intervals_and_bounds_are_told_apart(seeded):
    done = invoke("uncertainty", "teasel", "--individuals", 200, "--verbose")
    assert "lower and upper are not sampling error" in done.stderr
    assert "ci_low  ci_high  ranks_first  lower  upper" in done.stdout
    expected = wb.uncertainty(seeded.model("teasel"), 200)
    assert [float(row["ci_low"]) for row in table("teasel", "--individuals", 200)] == expected[
        "ci_low"
    ]


def test_an_infinite_end_is_valid_json(seeded):
    done = invoke("uncertainty", "killer_whale", "--individuals", 30, "--format", "json")
    assert json.loads(done.stdout, parse_constant=pytest.fail)[1]["quantity"] == "r0"
    assert table("killer_whale", "--individuals", 30)[1]["ci_high"] == "inf"


def test_a_named_model_with_no_intervals_stops_no_other(seeded):
    done = invoke("uncertainty", "oilseed_rape", "teasel", "--individuals", 99)
    assert done.exit_code == 1 and "is stochastic" in done.stdout and "4-5-6" in done.stdout


@pytest.mark.parametrize("text", ["1,000", "2.5", "-3", "many", "", "²"])
def test_individuals_are_whole_numbers(seeded, text):
    assert invoke("uncertainty", "teasel", "--individuals", text).exit_code == 2

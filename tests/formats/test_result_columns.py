"""Result tables declare the columns by which their files are recognised."""

import subprocess
import sys

import pytest

from tests.formats.samples import A, lines, only, save
from tests.manual import ROOT
from workbench.formats.reading import read_source
from workbench.formats.result_tables import is_result
from workbench.results.tables import Summary, Table

# The releases wrote files with these columns, whatever the tables declare today.
RELEASED = """
path processes
elasticity lower upper
category elasticity ci_low
category r0_share
category difference ci_low
species models stages
group species collection model weight
reason models species_affected
collection model reason species
citation doi models
start_stage life_expectancy
age lx dx qx ex mx lxmx age_years
model species status growth_rate
stage name stable_stage reproductive_value
contribution reference_elasticity
side collection model used
r0 theorem_1
growth_rate mean_growth_rate
loops rank freedom
tradeoff more less
term estimate ci_low
term estimate t_value
response residual_error residual_df
species models fitted residual
quantity estimate ci_low
pipeline current stale
revision import change
import collection source
collection added changed retired
model change size largest
field origin distinct
query by output
phase product row column
variability from_stage to_stage standard_error to_mean
value models
from_stage contribution reference_rate treatment_rate
""".strip().splitlines()


@pytest.mark.parametrize("columns", RELEASED)
def test_the_results_of_the_releases_are_recognised(columns):
    assert is_result(columns.replace(" ", ",") + "\n")


def test_a_declaration_must_name_the_columns_of_its_table():
    table = Table(("a", "b"), [])
    assert table.identified_by("a c | only: a b") is table
    for result in (table, Summary({"a": 1, "b": 2})):
        with pytest.raises(ValueError, match="does not have the columns 'a c'"):
            result.identified_by("a c")


@pytest.mark.parametrize("text", ["pruned\n3\n", "removed  11\n", "pruned  2\nNothing else.\n"])
def test_a_count_is_not_read_as_a_matrix_of_one_stage(text):
    assert is_result(text)


@pytest.mark.parametrize("title", ["pruned", "removed", "pruned  2020", "pruned only"])
def test_a_matrix_may_have_the_name_of_a_count_as_its_title(tmp_path, title):
    path = save(tmp_path, "x.csv", f"{title}\n{lines(A)}")
    assert only(read_source(path)).A.tolist() == A


def test_a_table_with_more_than_the_only_columns_is_not_a_result():
    assert not is_result("models,row,col,value\nnorth,1,2,3\n")


def test_printed_studies_are_recognised_whatever_their_notes_say():
    table = "Source studies\ncitation    models\n----------  ------\nAdams 2008       1\n"
    assert is_result(table + "It is counted by population, species, model.\n")


def test_reading_a_file_does_not_import_the_declaring_modules(tmp_path):
    program = (
        "import sys; from workbench.formats.reading import read_source; read_source(sys.argv[1]); "
        "assert not {'sqlalchemy', 'workbench.api', 'workbench.query'} & set(sys.modules)"
    )
    path = save(tmp_path, "x.csv", lines(A))
    subprocess.run([sys.executable, "-c", program, path], cwd=ROOT, check=True)

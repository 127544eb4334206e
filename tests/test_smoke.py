"""A short use of every dependency. `.ci/run` repeats it with their lowest declared versions."""

import shlex
from pathlib import Path

import openpyxl
import pytest
from distributed import LocalCluster
from typer.testing import CliRunner

from workbench.cli import app
from workbench.shipped import shipped

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.mark.parametrize(
    ("line", "status", "expected"),
    [
        ("--help", 0, "Start here"),
        ("import --help", 0, "--dry-run"),
        ("plot --help", 0, "main-loops"),
        ("loops", 2, "Missing argument"),
        ("plot graph teasel", 2, "Missing option"),
        ("loops teasel --limit many", 2, "--limit"),
        ("lops", 2, "No such command"),
        ("fetch compadre", 1, "Error"),  # the tests' download address is not a real one
        ("loops teasel", 0, "53.93"),
        ("loops teasel --format json", 0, "0.53927"),
        ("decompose teasel --method max --objective 'length >= 5'", 0, "1-5-6"),
        ("r0 teasel --latex", 0, r"\frac"),
        ("graph teasel --format graphml", 0, "<graphml"),
        ("""list --where 'matches(species, "^Dips")'""", 0, "teasel"),
        ("regress 'sexual ~ log(stages)'", 0, "log(stages)"),
    ],
)
def test_a_command_prints_its_answer(seeded, line, status, expected):
    assert expected in run(line, status)


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("plot teasel -o out.svg", b"<?xml"),
        ("plot compare --by Kingdom -o out.png", b"\x89PNG"),
        ("plot loops teasel -o out.pdf", b"%PDF"),
        ("export loops -o out.xlsx", b"PK"),
    ],
)
def test_a_command_writes_its_file(seeded, line, start):
    run(line)
    assert Path(line.split()[-1]).read_bytes().startswith(start)


def test_an_exported_model_is_read_back(seeded):
    run("""export matrices --where 'model == "teasel"' -o out.toml""")
    assert "53.93" in run("loops out.toml")


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in ([0, 8], [0.5, 0]):
        book.active.append(row)
    book.save(tmp_path / "model.xlsx")
    assert "100.00" in run(f"loops '{tmp_path / 'model.xlsx'}'")


def test_models_are_analysed_on_a_dask_cluster(bench):
    bench.import_files(shipped("seeds") / "teasel.toml")
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as cluster:
        bench.run(scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert "53.93" in run(f"loops teasel --db '{bench.path}'")


def test_a_tree_is_stored(seeded):
    Path("two.tre").write_text("(Orcinus_orca:1,[a comment]'Dipsacus sylvestris':1);")
    assert seeded.import_tree("two.tre")["matched"] == 2


def test_a_table_becomes_a_data_frame(seeded):
    assert seeded.compare("Kingdom").to_pandas()["elasticity"].sum() == pytest.approx(2)

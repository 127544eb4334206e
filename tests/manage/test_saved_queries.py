import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from tests.manual import invoke, run_line
from workbench import Question, SavedQuery, WorkbenchError


@pytest.mark.parametrize("second", ["a.csv", "sub/../a.csv", "link.csv", "a.xlsx"])
def test_two_saved_queries_cannot_share_a_file(seeded, second):
    Path("sub").mkdir()
    Path("link.csv").symlink_to("a.csv")
    run_line("workbench compare --provenance -o a.csv --save one")
    before = Path("a.csv").read_bytes(), Path("a.provenance.txt").read_bytes()
    done = invoke("compare", "--by", "Kingdom", "--provenance", "-o", second, "--save", "two")
    assert done.exit_code == 1 and "saved query 'one'" in done.stderr
    assert (Path("a.csv").read_bytes(), Path("a.provenance.txt").read_bytes()) == before
    assert seeded.queries()["query"] == ["one"]
    run_line("workbench compare --by Kingdom -o a.csv --save one")
    assert "will overwrite this answer" in invoke("compare", "-o", "a.csv").stderr


def test_those_that_share_one_already_are_not_called_written(seeded):
    for name in "abc":
        run_line(f"workbench compare -o {name}.csv --save {name}")
    with closing(sqlite3.connect(seeded.path, isolation_level=None)) as db:
        db.execute("UPDATE saved_query SET output = 'a.csv' WHERE name = 'b'")
    assert seeded.regenerate()["result"] == ["failed", "failed", "written"]


def test_regenerate_prints_only_warnings_unless_verbose_and_files_keep_every_note(seeded):
    run_line("workbench compare --by Kingdom --provenance -o a.xlsx --save one")
    notes = seeded.compare("Kingdom").notes
    assert {"sample_size", "comparison_key"} <= {note.code for note in notes}
    quiet, verbose = invoke("regenerate").stderr, invoke("regenerate", "--verbose").stderr
    sheet = [row[0] for row in openpyxl.load_workbook("a.xlsx")["notes"].values]
    provenance = " ".join(Path("a.provenance.txt").read_text("utf-8").split())
    for note in notes:
        assert (f"one: {note}" in quiet) == (note.severity == "warning")
        assert f"one: {note}" in verbose
        assert any(note in cell for cell in sheet) and note in provenance


def test_the_library_never_writes_over_the_scheme_that_it_read(seeded):
    Path("rules.txt").write_text('[[category]]\nname = "all"\n')
    with pytest.raises(WorkbenchError, match="input"):
        seeded.answer(SavedQuery(Question(scheme="rules.txt"), Path("rules.txt")))


def test_a_comparisons_workbook_has_all_its_tables(seeded):
    run_line("workbench compare --by Kingdom -o all.xlsx")
    names = openpyxl.load_workbook("all.xlsx").sheetnames
    assert names[0] == "comparison" and {"species", "left_out", "studies", "notes"} <= set(names)


@pytest.mark.parametrize(
    "line", ["compare", "export categories", "find --nearest Orcinus_orca", "run"]
)
def test_a_schemes_encoding_is_remarked_on_or_given(seeded, line):
    Path("s.toml").write_bytes('[[category]]\nname = "ранние"\n'.encode("cp1251"))
    arguments = [*line.split(), "--scheme", "s.toml"]
    assert "use --encoding" in invoke(*arguments).stderr
    assert "--encoding" not in invoke(*arguments, "--encoding", "cp1251").stderr
    assert set(seeded.sql("SELECT category FROM categories WHERE scheme = 's'")["category"]) == {
        "ранние"
    }


def test_a_saved_query_keeps_its_schemes_encoding(seeded):
    Path("s.toml").write_bytes('[[category]]\nname = "ранние"\n'.encode("cp1251"))
    run_line("workbench compare --scheme s.toml --encoding cp1251 -o a.csv --save a")
    Path("a.csv").unlink()
    seeded.regenerate()
    assert "ранние" in Path("a.csv").read_text("utf-8")

"""Stores that the releases themselves wrote, opened with today's code."""

import csv
import json
import lzma
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from tests.manual import run_line
from tests.released.answers import answers
from tests.released.write_store import SCHEME
from workbench import Workbench
from workbench.model.metadata_flags import metadata_flags
from workbench.store import migrate

HERE = Path(__file__).parent
FORMATS = sorted(path.name[6:10] for path in HERE.glob("store_*.xz"))
# For corrections that were made in 0.2.0, which later stores already have.
from_the_first_release = pytest.mark.parametrize("version", ["0002"])


@pytest.fixture(params=FORMATS)
def version(request):
    return request.param


@pytest.fixture
def released(version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    packed = (HERE / f"store_{version}.sqlite3.xz").read_bytes()
    Path("workbench.sqlite").write_bytes(lzma.decompress(packed))
    return Workbench()


def released_answers(version):
    return json.loads(lzma.decompress((HERE / f"answers_{version}.json.xz").read_bytes()))


def table_rows(path, columns=None):
    with closing(sqlite3.connect(path)) as db:
        if columns is None:
            names = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
            columns = {
                name: [row[1] for row in db.execute(f'PRAGMA table_info("{name}")')]
                for (name,) in names
                if name != "alembic_version"
            }
        rows = {
            name: Counter(db.execute(f'SELECT [{"], [".join(own)}] FROM "{name}"'))
            for name, own in columns.items()
        }
        assert not db.execute("PRAGMA foreign_key_check").fetchall()
    return columns, rows


def test_every_row_is_kept(released):
    columns, before = table_rows(released.path)
    assert all(before.values()), "the sample has something of every kind"
    released.status()
    assert table_rows(released.path, columns)[1] == before


def test_every_answer_is_the_same(released, version):
    found = answers(released)
    for name, rows in released_answers(version).items():
        cut = [{column: row[column] for column in rows[0]} for row in found[name]]
        assert Counter(map(repr, cut)) == Counter(map(repr, rows)), name


def test_its_columns_still_convert_what_they_are_compared_with(released):
    """R and spreadsheets pass numbers as text, and a self-loop's path as a number."""
    backup = shutil.copy(released.path, "as_released.sqlite")
    released.status()
    with closing(sqlite3.connect(backup)) as old, closing(sqlite3.connect(released.path)) as new:
        names = old.execute("SELECT name FROM sqlite_master WHERE type IN ('view', 'table')")
        for name in {name for (name,) in names} - {"alembic_version", "task"}:
            for _, column, kind, *_ in old.execute(f'PRAGMA table_info("{name}")').fetchall():
                query = f'SELECT total("{column}" <= ?), total("{column}" <= ?) FROM "{name}"'
                if kind:
                    found = [db.execute(query, ("1", 1)).fetchall() for db in (old, new)]
                    assert found[0] == found[1], (name, column)


def test_a_users_own_table_and_indexes_stop_nothing(released):
    with closing(sqlite3.connect(released.path, isolation_level=None)) as db:
        db.execute("CREATE TABLE notes (loop_id INTEGER REFERENCES loop (id), note TEXT)")
        db.execute("INSERT INTO notes VALUES (1, 'mine')")
        db.execute("DROP INDEX IF EXISTS ix_edge_graph_id")  # an upgrade from 0002 drops it
    released.prune()
    assert released.sql("SELECT note FROM notes").rows == [("mine",)]


def test_its_results_are_reused(released):
    Path("timing.toml").write_text(SCHEME)
    done = released.run(only="elasticity,loops,bounds,r0", schemes=["timing.toml"])
    assert (done["computed"], done["failed"]) == (1, 0)


@from_the_first_release
def test_its_outer_bounds_and_sampled_shares_alone_are_computed_again(released):
    """The sample has none, so one model's shares and another's bounds are called so."""
    with closing(sqlite3.connect(released.path, isolation_level=None)) as db:
        for model, pipeline, method in (("y0", "loops", "sampled"), ("cycle", "bounds", "outer")):
            db.execute(
                """UPDATE result SET method = ? WHERE method = 'exact'
                AND matrix_id = (SELECT matrix_id FROM current_models WHERE model = ?)
                AND task_id IN (SELECT id FROM task WHERE pipeline = ?)""",
                (method, model, pipeline),
            )
    marked = "SELECT * FROM categories WHERE bounds = 'outer' OR model = 'y0' AND scheme = 'length'"
    assert not released.sql(marked).rows
    assert released.run(only="elasticity,loops,bounds,r0")["computed"] == 3
    assert set(released.sql(marked)["bounds"]) == {"exact"}


def test_its_history_environments_and_saved_queries_still_work(released):
    assert released.diff(2, 3)["change"] == ["rates", "retired"]
    assert released.restore("retired")["added"] == [1]
    first = released.model("y0")
    changed = released.import_models(first.replace(F=2 * first.F), "field", add=True)
    assert "Rebuilt 3 environments" in changed.notes[-1]
    saved = released.queries()["query"]
    assert len(saved) >= 2 and released.regenerate()["result"] == ["written"] * len(saved)
    with Path("pace.csv").open() as file:
        assert {row["category"] for row in csv.DictReader(file)} == {"fast", "other"}


@pytest.mark.parametrize("version", FORMATS[1:])
def test_its_saved_regression_gives_the_same_estimates(released, version):
    assert released.regenerate("fit")["result"] == ["written"]
    with Path("fit.csv").open() as file:
        found = [float(row["estimate"]) for row in csv.DictReader(file)]
    expected = [row["estimate"] for row in released_answers(version)["regression"]]
    assert found == pytest.approx(expected, abs=1e-5)


def test_it_is_backed_up_before_it_is_upgraded(released, version):
    before = table_rows(released.path)
    released.status()
    assert (
        version == migrate.formats()[-1]
        or table_rows(f"{released.path}.{version}.backup") == before
    )


def test_it_gets_todays_tables_and_views_and_keeps_the_users_own(released, seeded_store):
    with closing(sqlite3.connect(released.path, isolation_level=None)) as db:
        db.execute("CREATE VIEW mine AS SELECT model, growth_rate FROM models")
    query = "SELECT name, CASE type WHEN 'view' THEN sql END FROM sqlite_master"
    today = Workbench(seeded_store).sql(query).rows
    assert {name for name, _ in set(released.sql(query).rows) ^ set(today)} == {"mine"}
    assert len(released.sql("SELECT * FROM mine")) == len(released.list_models())


@from_the_first_release
def test_its_models_get_the_flags_of_their_metadata(released):
    """The sample has no such metadata, so its plants are made seasonal animals."""
    with closing(sqlite3.connect(released.path, isolation_level=None)) as db:
        db.execute("UPDATE field_value SET text = 'Seasonal' WHERE text = 'Individual'")
        db.execute("UPDATE field_value SET text = 'Animalia' WHERE text = 'Plantae'")
    flags = dict(released.sql("SELECT model, flags FROM models").rows)
    assert flags["y0"] == "seasonal doubtful_clonal" and flags["cycle"] == "doubtful_clonal"
    for model in released.models("status != 'stale'"):
        assert [
            each for each in flags[model.name].split() if each in ("seasonal", "doubtful_clonal")
        ] == metadata_flags(model)


def test_a_command_on_a_file_does_not_upgrade_the_store_beside_it(released, version):
    Path("plants.csv").write_text("0,2\n0.5,0.25\n")
    Path("loops.csv").write_text("an earlier result")
    run_line("workbench loops plants.csv -o loops.csv")
    assert Path("loops.csv").read_text().startswith("path,")
    assert migrate.outdated(Path("workbench.sqlite")) == version


@from_the_first_release
@pytest.mark.parametrize("upgraded", [False, True])
def test_a_file_that_the_first_release_imported_is_known_by_its_name(released, upgraded):
    with closing(sqlite3.connect("workbench.sqlite")) as db, db:
        db.execute("UPDATE import SET source = 'a.csv, field.csv' WHERE id = 1")
    if upgraded:
        released.status()
    for name in ("field.csv", "plants.csv"):
        Path(name).write_text("0,2\n0.5,0.25\n")
    run_line("workbench loops plants.csv -o field.csv")
    assert Path("field.csv.1.backup").read_text() == "0,2\n0.5,0.25\n"

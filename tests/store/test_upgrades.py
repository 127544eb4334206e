"""Upgrades that meet a user's own objects, or that fail."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from workbench import Workbench, WorkbenchError
from workbench.store import migrate, views


def execute(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def query(path, statement):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(statement).fetchall()


def names(path):
    return {name for (name,) in query(path, "SELECT name FROM sqlite_master")}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".lock"}


def status_in_subprocess(path, **options):
    command = [sys.executable, "-m", "workbench", "status", "--db", path]
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.parametrize(
    "kind, definition",
    [
        ("table", "CREATE TABLE {} AS SELECT * FROM plots"),
        ("view", "create view if not exists [{}] AS SELECT * FROM plots"),
        ("index", 'CREATE UNIQUE INDEX "{}" ON plots (height)'),
    ],
)
def test_every_name_that_an_upgrade_needs_is_freed(
    old_store, seeded_store, caplog, kind, definition
):
    new = names(seeded_store) - names(old_store) | {"_alembic_tmp_revision"}
    taken = [name.upper() for name in new if not name.startswith("sqlite_")]
    assert {"TREES", "TREE", "EDGE_PLACE"} < set(taken)
    execute(old_store, "CREATE TABLE plots AS SELECT 7 AS height")
    execute(old_store, ";".join(map(definition.format, taken)))
    assert Workbench(old_store).sql("SELECT tree FROM trees").rows == []
    assert names(seeded_store) <= names(old_store) and len(caplog.messages) == len(taken)
    for name in taken:
        assert f"Your {kind} `{name}` was renamed to `{name}_user`" in caplog.text
        source = f"plots INDEXED BY {name}_user" if kind == "index" else f"{name}_user"
        assert query(old_store, f"SELECT height FROM {source}") == [(7,)]


@pytest.mark.parametrize("kind, timing", [("TABLE", "AFTER"), ("VIEW", "INSTEAD OF")])
def test_views_and_triggers_follow_a_renamed_object(old_store, kind, timing):
    execute(
        old_store,
        f"""CREATE {kind} trees AS SELECT 'oak' AS tree;
        CREATE TABLE Trees_User (entry);
        CREATE VIEW mine AS SELECT trees.tree FROM trees;
        CREATE VIEW broken AS SELECT * FROM missing;
        CREATE TRIGGER tree {timing} INSERT ON trees
        BEGIN INSERT INTO trees_user VALUES (new.tree); END""",
    )
    assert Workbench(old_store).sql("SELECT * FROM mine").rows == [("oak",)]
    execute(old_store, "INSERT INTO trees_user2 VALUES ('ash')")
    assert query(old_store, "SELECT * FROM trees_user") == [("ash",)]


def test_a_broken_view_is_renamed_too(old_store):
    execute(old_store, "CREATE VIEW trees AS SELECT * FROM missing")
    Workbench(old_store).status()
    assert "trees_user" in names(old_store)


@pytest.mark.parametrize("mode", [0o644, 0o444])
def test_the_command_line_reports_a_renamed_table(old_store, mode):
    execute(old_store, "CREATE TABLE trees (height)")
    old_store.chmod(mode)
    done = status_in_subprocess(old_store)
    assert done.returncode == 0 and done.stderr.startswith("Warning: ")
    assert f"{old_store}: Your table `trees` was renamed to `trees_user`" in done.stderr


def test_the_views_of_each_format_are_listed(old_store, seeded_store):
    for path, version in ((old_store, "0002"), (seeded_store, migrate.formats()[-1])):
        found = query(path, "SELECT name FROM sqlite_master WHERE type = 'view'")
        assert {name for (name,) in found} == set(views.names_in_format(version))


def test_a_failed_upgrade_is_explained_and_changes_nothing(old_store):
    execute(old_store, "CREATE TABLE trees (height); ALTER TABLE graph ADD COLUMN first_loop")
    Path(f"{old_store}.0002.backup").write_text("an earlier backup")
    before = contents(old_store.parent)
    with pytest.raises(WorkbenchError, match="left unchanged: duplicate column name: first_loop"):
        Workbench(old_store).status()
    assert contents(old_store.parent) == before


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
@pytest.mark.parametrize("has_backup", [False, True])
def test_a_full_disk_leaves_no_partial_backup(old_store, has_backup):
    import resource

    if has_backup:
        migrate.copy(old_store, Path(f"{old_store}.0002.backup"))
    before, limit = contents(old_store.parent), old_store.stat().st_size // 2
    done = status_in_subprocess(
        old_store, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    assert done.returncode == 1 and "must be copied first" in done.stderr
    assert contents(old_store.parent) == before


def test_an_earlier_backup_is_kept(old_store):
    backup, before = Path(f"{old_store}.0002.backup"), names(old_store)
    backup.write_text("an earlier backup")
    Workbench(old_store).status()
    assert names(backup) == before
    assert Path(f"{old_store}.0002.1.backup").read_text() == "an earlier backup"

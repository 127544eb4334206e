"""Storing, replacing and removing a phylogeny."""

import os
from dataclasses import replace
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.formats.names import stem_of
from workbench.formats.trees.tree_file import read_tree
from workbench.manage.source_files import record_files
from workbench.query.catalogue import Catalogue
from workbench.query.phylogenies import tree_named, tree_summary
from workbench.results.tables import Summary
from workbench.store.database import Database
from workbench.store.inputs import trees
from workbench.wording import counted


def import_tree(
    database: Database,
    path: Path,
    name: str | None,
    pick: str | int | None,
    subspecies: bool,
    encoding: str | None,
) -> Summary:
    name = _storable(stem_of(path).lower() if name is None else name).strip()
    if not name:
        raise WorkbenchError("A tree's name can't be empty. Give one, as in --name plants.")
    database.exists()
    found = read_tree(path, pick, encoding)
    notes = list(found.remarks)
    database.create()
    with database.writing(bulk=True) as db:
        for old in trees.stored_trees(db).values():
            if old.name.casefold() == name.casefold():
                trees.delete_tree(db, old.name)
                notes.append(_replacement(old, found.phylogeny.digest, subspecies))
        trees.add_tree(
            db,
            name,
            found.phylogeny,
            subspecies=subspecies,
            source=_storable(path.name),
            picked=found.picked,
            path=_storable(path.resolve()),
        )
        record_files(db, database.path, [path])
        summary = tree_summary(Catalogue(db), name)
    return replace(summary, notes=(*notes, *summary.notes))


def remove_tree(database: Database, name: str) -> Summary:
    with database.writing(bulk=True) as db:
        old = tree_named(db, name)
        trees.delete_tree(db, old.name)
    return Summary({"removed": old.name, "tips": old.tips, "path": old.path})


def _replacement(old: trees.StoredTree, digest: str, subspecies: bool) -> str:
    text = f"Replaced the tree {old.name!r} ({counted(old.tips, 'tip')}, from {old.path})"
    if old.digest == digest:
        text += " with an identical one."
    else:
        text += ". To keep two trees, give each its own --name."
    if old.subspecies and not subspecies:
        text += " It no longer matches subspecies to their species."
    return text


def _storable(text: str | Path) -> str:
    """A file's name can hold bytes that are no text."""
    return os.fsencode(text).decode(errors="replace")

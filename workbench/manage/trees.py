"""Storing, replacing and removing a phylogeny."""

from dataclasses import replace
from pathlib import Path

from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.formats.names import stem_of
from workbench.formats.trees.tree_file import read_tree
from workbench.manage.source_files import record_files, storable
from workbench.query.catalogue import Catalogue
from workbench.query.phylogenies import tree_named, tree_summary
from workbench.results.tables import Summary
from workbench.store.database import Database
from workbench.store.inputs import trees


def import_tree(
    database: Database,
    path: Path,
    name: str | None,
    pick: str | int | None,
    subspecies: bool,
    encoding: str | None,
) -> Summary:
    name = storable(stem_of(path).lower() if name is None else name).strip()
    if not name:
        raise WorkbenchError("A tree's name can't be empty. Give one, as in --name plants.")
    database.exists()
    found = read_tree(path, pick, encoding)
    notes = list(found.notes)
    database.create()
    with database.writing(bulk=True) as db:
        for old in trees.stored_trees(db).values():
            if old.name.casefold() == name.casefold():
                trees.delete_tree(db, old.name)
                code = "tree_unchanged" if old.digest == found.phylogeny.digest else "tree_replaced"
                notes.append(message(code, name=old.name, tips=old.tips, path=old.path))
                if old.subspecies and not subspecies:
                    notes.append(message("tree_subspecies_dropped"))
        trees.add_tree(
            db,
            name,
            found.phylogeny,
            subspecies=subspecies,
            source=storable(path.name),
            picked=found.picked,
            path=storable(path.resolve()),
        )
        record_files(db, database.path, [path])
        summary = tree_summary(Catalogue(db), name)
    return replace(summary, notes=(*notes, *summary.notes))


def remove_tree(database: Database, name: str) -> Summary:
    with database.writing(bulk=True) as db:
        old = tree_named(db, name)
        trees.delete_tree(db, old.name)
    facts = {"removed": old.name, "tips": old.tips, "path": old.path}
    return Summary(facts).identified_by("only: removed tips path")

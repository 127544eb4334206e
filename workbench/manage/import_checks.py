"""Checks for an import that may be a mistake, such as another file or a forgotten option."""

from collections import defaultdict
from dataclasses import fields
from functools import partial
from pathlib import PurePath

from workbench.diagnostics import Message, message
from workbench.formats.source import ReadOptions
from workbench.manage.import_plan import Update
from workbench.model import species_key
from workbench.store.inputs import collections, imports
from workbench.store.inputs.imports import Event
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection


def as_flags(options: ReadOptions) -> str | None:
    """Return the options as they would be typed on the command line, or None if there are none."""
    flags = []
    for each in fields(options):
        flag, value = f"--{each.name.replace('_', '-')}", getattr(options, each.name)
        if value is True:
            flags.append(flag)
        elif value != each.default:
            flags += [f'{flag} "{own}"' for own in (value if isinstance(value, tuple) else [value])]
    return " ".join(flags) or None


def import_notes(db: Connection, update: Update) -> list[Message]:
    """Warn of signs that the import is a mistake. The last note says how to undo it."""
    home, origin = update.batch.collection, update.batch.origin
    events = [each for each in imports.events(db) if each.collection == home]
    if not events or not (update.changed or update.retired or (update.added and update.whole)):
        return []
    notes = []
    for earlier in _last_imports(db, update, events) if origin.path else ():
        note = partial(message, collection=home, number=earlier.number)
        then, now = (earlier.path or "").splitlines(), (origin.path or "").splitlines()
        if then and (gone := _outside(then, now)) and (added := _outside(now, then)):
            notes.append(note("import_path_changed", old=gone, new=added))
        if then and earlier.options != origin.options:
            old, new = earlier.options or "no options", origin.options or "no options"
            notes.append(note("import_options_changed", old=old, new=new))
    notes = [*notes[:4], *_losses(db, update)]
    if notes:
        notes.append(message("import_undo", collection=home, number=events[-1].number))
    return notes


def _last_imports(db: Connection, update: Update, events: list[Event]) -> list[Event]:
    """Return the imports that last supplied the models which this update replaces."""
    since = imports.current_since(db, update.batch.collection)
    whole = max((each.number for each in events if each.whole), default=0)
    replaced = [*update.retired, *(model.name for model in update.changed)]
    numbers = {max(since[name], whole) for name in replaced} or {whole}
    return [each for each in events if each.number in numbers]


def _outside(paths: list[str], others: list[str]) -> list[str]:
    """Return the paths that are neither among `others` nor inside one of them."""
    places = set(map(PurePath, others))
    return [each for each in paths if places.isdisjoint([PurePath(each), *PurePath(each).parents])]


def _losses(db: Connection, update: Update) -> list[Message]:
    """Warn of what the changed models lose. This works even if no options were recorded."""
    if not update.changed:
        return []
    home, current = update.batch.collection, collections.current(db)
    revisions = {each.name: each.revision or 0 for each in current if each.collection == home}
    earlier = load_models(db, [revisions[model.name] for model in update.changed])
    found: dict[str, list[str]] = defaultdict(list)
    for old, new in zip(earlier, update.changed, strict=True):
        if old.U is not None and new.U is None:
            found["import_lost_split"].append(new.name)
        if old.kind == "elasticity" != new.kind:
            found["import_lost_elasticities"].append(new.name)
        if old.C is not None and new.C is not None and old.C.any() and not new.C.any():
            found["import_lost_clonal"].append(new.name)
        if old.time_step and not new.time_step:
            found["import_lost_time_step"].append(new.name)
        if old.species and not new.species:
            found["import_lost_species"].append(new.name)
        elif old.species and species_key(old.species) != species_key(new.species or ""):
            found["import_species_changed"].append(new.name)
    return [message(code, collection=home, models=names) for code, names in found.items()]

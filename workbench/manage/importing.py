"""Making collections match their files, with warnings if an import looks like a mistake."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path, PurePath

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.reading import files_of, read_sources, without_garbage_collection
from workbench.formats.source import ReadOptions, Source
from workbench.manage import environments
from workbench.manage.import_plan import ImportBatch, Update, apply, plan, report
from workbench.manage.source_files import record_files, storable
from workbench.model import Model, species_key
from workbench.progress import tracked
from workbench.results.tables import Table
from workbench.store.database import Database
from workbench.store.inputs import collections, imports
from workbench.store.inputs.collections import Origin
from workbench.store.inputs.compositions import COLLECTION
from workbench.store.inputs.imports import Event
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection


def import_files(
    database: Database,
    paths: Sequence[Path],
    collection: str | None,
    options: ReadOptions,
    add: bool,
    replace: bool,
    dry_run: bool,
) -> Table:
    database.exists()  # This refuses a file that is not a store, before the slow reading.
    with without_garbage_collection():
        batches = batches_from_sources(read_sources(paths, options), collection, options)
        return import_batches(database, batches, add, replace, dry_run)


def import_batches(
    database: Database, batches: Sequence[ImportBatch], add: bool, replace: bool, dry_run: bool
) -> Table:
    """Import the batches in one transaction, so that either all or none are stored."""
    if add and replace:
        raise WorkbenchError(
            "--add keeps the models that --replace would retire. Pass one of them."
        )
    preview = message("dry_run")
    if dry_run and not database.exists():
        return report([plan(None, each, add) for each in batches], [preview])
    database.create()
    with database.reading() if dry_run else database.writing(bulk=True) as db:
        updates = [plan(db, each, add) for each in batches]
        refusals = [
            _refusal(each) for each in updates if len(each.retired) > each.kept and not replace
        ]
        losses = [note for each in updates for note in _import_notes(db, each)]
        if dry_run:
            return report(updates, [*losses, *refusals, preview])
        if refusals:
            raise WorkbenchError(refusals[0])
        for update in tracked(updates):
            apply(db, update)
            record_files(db, database.path, update.batch.files)
        return report(updates, [*losses, *environments.refresh(db)])


def batches_from_sources(
    sources: Sequence[Source], collection: str | None, options: ReadOptions
) -> list[ImportBatch]:
    batches: dict[str, ImportBatch] = {}
    for source in sources:
        name = _collection_name(source.collection if collection is None else collection)
        path = storable(source.path.resolve())
        origin = Origin(Path(path).name, source.release, source.licence, path, _as_flags(options))
        batch = batches.setdefault(name, ImportBatch(name, origin))
        if batch.models:
            batch.origin = _joined(name, batch.origin, origin)
        batch.notes += source.notes
        batch.files += [*files_of(source.path), *source.tables]
        batch.recipes |= source.recipes
        for model in source.models:
            if model.name in batch.models:
                raise WorkbenchError(
                    f"{source.path}: another file also gives collection {name!r} a model "
                    f"{model.name!r}. Rename one, or import them into different collections."
                )
            _check(model, str(source.path))
            batch.models[model.name] = model
    return list(batches.values())


def batch_from_models(models: Sequence[Model], collection: str) -> ImportBatch:
    for model in models:
        _check(model, f"Collection {collection!r}")
    named = {model.name: model for model in models}
    if len(named) < len(models):
        raise WorkbenchError("The models of a collection need different names. Give each its own.")
    return ImportBatch(_collection_name(collection), Origin("the library"), named)


def _check(model: Model, place: str) -> None:
    if model.kind != "constant":  # Most imports then need not load the analysis code.
        from workbench.analysis.growth.by_kind import check

        check(model, place)


def _collection_name(name: str) -> str:
    name = name.strip()
    if not name or "/" in name:
        raise WorkbenchError(
            f"{name!r} can't name a collection. Give --collection a name without a slash."
        )
    if name == COLLECTION:
        raise WorkbenchError(
            f"The collection {name!r} is reserved for `workbench environment`. Name another with "
            "--collection."
        )
    return name


def _joined(collection: str, first: Origin, second: Origin) -> Origin:
    releases = [each.release for each in (first, second) if each.release]
    if len(set(releases)) > 1 and len({release.split()[0] for release in releases}) == 1:
        raise WorkbenchError(
            f"{' and '.join(releases)} would both go into collection {collection!r}, and their "
            "matrices be counted twice. Import one at a time."
        )
    release = ", ".join(dict.fromkeys(releases)) or None
    source, path = f"{first.source}, {second.source}", f"{first.path}\n{second.path}"
    return Origin(source, release, first.licence or second.licence, path, first.options)


def _refusal(update: Update) -> Message:
    count, name = len(update.retired), update.batch.collection
    return message("import_retires_most", count=count, total=count + update.kept, collection=name)


def _as_flags(options: ReadOptions) -> str | None:
    """Return the options as they would be typed on the command line, or None if there are none."""
    flags = []
    for each in fields(options):
        flag, value = f"--{each.name.replace('_', '-')}", getattr(options, each.name)
        if value is True:
            flags.append(flag)
        elif value != each.default:
            flags += [f'{flag} "{own}"' for own in (value if isinstance(value, tuple) else [value])]
    return " ".join(flags) or None


def _import_notes(db: Connection, update: Update) -> list[Message]:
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

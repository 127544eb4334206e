"""Making collections match their files."""

import os
from collections.abc import Sequence
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.formats.reading import files_of
from workbench.formats.source import ReadOptions, Source
from workbench.manage import environments
from workbench.manage.import_checks import as_flags, surprises
from workbench.manage.import_plan import Delivery, Update, apply, plan, report
from workbench.manage.source_files import record_files
from workbench.model import Model
from workbench.results.tables import Table
from workbench.store.database import Database
from workbench.store.inputs.collections import Origin
from workbench.store.inputs.compositions import COLLECTION


def import_files(
    database: Database,
    paths: Sequence[Path],
    collection: str | None,
    options: ReadOptions,
    add: bool,
    replace: bool,
    dry_run: bool,
) -> Table:
    from workbench.formats.reading import without_garbage_collection

    database.exists()  # another kind of file is refused before the long reading
    with without_garbage_collection():
        return deliver(database, read_deliveries(paths, collection, options), add, replace, dry_run)


def deliver(
    database: Database, deliveries: Sequence[Delivery], add: bool, replace: bool, dry_run: bool
) -> Table:
    """All or nothing."""
    if add and replace:
        raise WorkbenchError(
            "--add keeps the models that --replace would retire. Pass one of them."
        )
    preview = "This was a dry run: nothing was changed."
    if dry_run and not database.exists():
        return report([plan(None, each, add) for each in deliveries], [preview])
    database.create()
    with database.reading() if dry_run else database.writing(bulk=True) as db:
        updates = [plan(db, each, add) for each in deliveries]
        refusals = [_refusal(each) for each in updates if each.drastic and not replace]
        losses = [note for each in updates for note in surprises(db, each)]
        if dry_run:
            return report(updates, [*losses, *refusals, preview])
        if refusals:
            raise WorkbenchError(refusals[0])
        for update in updates:
            apply(db, update)
            record_files(db, database.path, update.delivery.files)
        return report(updates, [*losses, *environments.refresh(db)])


def read_deliveries(
    paths: Sequence[Path], collection: str | None, options: ReadOptions
) -> list[Delivery]:
    """Read and check everything, before the store is touched."""
    # A query is spared loading the readers.
    from workbench.manage.parallel_read import read_side_by_side

    return deliveries_from(read_side_by_side(paths, options), collection, options)


def deliveries_from(
    sources: Sequence[Source], collection: str | None, options: ReadOptions
) -> list[Delivery]:
    deliveries: dict[str, Delivery] = {}
    for source in sources:
        name = _collection_name(source.collection if collection is None else collection)
        path = source.path.resolve()
        # A file's name need not be text, but the store's values must.
        written = os.fsencode(path).decode(errors="replace")
        origin = Origin(
            Path(written).name, source.release, source.licence, written, as_flags(options)
        )
        delivery = deliveries.setdefault(name, Delivery(name, origin))
        if delivery.models:
            delivery.origin = _joined(name, delivery.origin, origin)
        delivery.remarks += source.remarks
        delivery.files += files_of(source.path)
        for model in source.models:
            if model.name in delivery.models:
                raise WorkbenchError(
                    f"{source.path}: another file gives collection {name!r} a model {model.name!r} "
                    "too. Rename one, or import them into different collections."
                )
            _check(model, str(source.path))
            delivery.models[model.name] = model
    return list(deliveries.values())


def delivery_of(models: Sequence[Model], collection: str) -> Delivery:
    for model in models:
        _check(model, f"Collection {collection!r}")
    named = {model.name: model for model in models}
    if len(named) < len(models):
        raise WorkbenchError("The models of a collection need different names. Give each its own.")
    return Delivery(_collection_name(collection), Origin("the library"), named)


def _check(model: Model, place: str) -> None:
    if model.kind != "constant":  # which spares most imports the loading of the mathematics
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
            f"The collection {name!r} is kept for `workbench environment`. Name another with "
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


def _refusal(update: Update) -> str:
    total = len(update.retired) + len(update.changed) + update.unchanged
    return (
        f"This would retire {len(update.retired):,} of the {total:,} models of collection "
        f"{update.delivery.collection!r}. Pass --replace if that is meant, --add to keep them, or "
        "--collection to use another name."
    )

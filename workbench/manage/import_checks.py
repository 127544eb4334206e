"""Signs that an import is no edit of its collection: another file, or a forgotten option."""

from collections import defaultdict
from dataclasses import fields
from pathlib import PurePath

from workbench.formats.source import ReadOptions
from workbench.manage.import_plan import Update
from workbench.model import species_key
from workbench.store.inputs import collections, imports
from workbench.store.inputs.imports import Event
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection
from workbench.wording import listing


def as_flags(options: ReadOptions) -> str | None:
    """As they would be typed; None where there are none."""
    flags = []
    for each in fields(options):
        flag, value = f"--{each.name.replace('_', '-')}", getattr(options, each.name)
        if value is True:
            flags.append(flag)
        elif value != each.default:
            flags += [f'{flag} "{own}"' for own in (value if isinstance(value, tuple) else [value])]
    return " ".join(flags) or None


def surprises(db: Connection, update: Update) -> list[str]:
    """Remarks on them, which end with the way back."""
    home, origin = update.delivery.collection, update.delivery.origin
    events = [each for each in imports.events(db) if each.collection == home]
    if not events or not (update.changed or update.retired or (update.added and update.whole)):
        return []
    remarks = []
    for earlier in _last_deliveries(db, update, events) if origin.path else ():
        then, now = (earlier.path or "").splitlines(), (origin.path or "").splitlines()
        if then and (gone := _apart(then, now)) and (new := _apart(now, then)):
            remarks.append(
                f"Collection {home!r} came from {listing(gone)} in import {earlier.number}, but "
                f"now from {listing(new)}. To keep both, name another with --collection."
            )
        if then and earlier.options != origin.options:
            remarks.append(
                f"Collection {home!r} was read with {earlier.options or 'no options'} in import "
                f"{earlier.number}, but now with {origin.options or 'no options'}."
            )
    remarks = [*remarks[:4], *_losses(db, update)]
    if remarks:
        remarks.append(
            f"If that is not meant, `workbench restore --import {events[-1].number}` puts "
            f"{home!r} back as it was."
        )
    return remarks


def _last_deliveries(db: Connection, update: Update, events: list[Event]) -> list[Event]:
    """The imports that last gave the models which this one replaces, changed or not."""
    since = imports.current_since(db, update.delivery.collection)
    whole = max((each.number for each in events if each.whole), default=0)
    replaced = [*update.retired, *(model.name for model in update.changed)]
    numbers = {max(since[name], whole) for name in replaced} or {whole}
    return [each for each in events if each.number in numbers]


def _apart(paths: list[str], others: list[str]) -> list[str]:
    """Those that are none of the others, and lie in none of them."""
    places = set(map(PurePath, others))
    return [each for each in paths if places.isdisjoint([PurePath(each), *PurePath(each).parents])]


def _losses(db: Connection, update: Update) -> list[str]:
    """What the models themselves lose, which shows even where no options were recorded."""
    if not update.changed:
        return []
    home, current = update.delivery.collection, collections.current(db)
    revisions = {each.name: each.revision or 0 for each in current if each.collection == home}
    earlier = load_models(db, [revisions[model.name] for model in update.changed])
    found: dict[str, list[str]] = defaultdict(list)
    for old, new in zip(earlier, update.changed, strict=True):
        if old.U is not None and new.U is None:
            found["no split into U, F and C any more. Repeat --sexual and --clonal"].append(
                new.name
            )
        if old.kind == "elasticity" != new.kind:
            found["not an elasticity matrix any more. Repeat --elasticities"].append(new.name)
        if old.C is not None and new.C is not None and old.C.any() and not new.C.any():
            found["no clonal reproduction any more. Repeat --clonal"].append(new.name)
        if old.time_step and not new.time_step:
            found["no time step any more. Repeat --time-step"].append(new.name)
        if old.species and not new.species:
            found["no species any more. Repeat --species"].append(new.name)
        elif old.species and species_key(old.species) != species_key(new.species or ""):
            found["another species than before. To keep both, use --collection"].append(new.name)
    return [f"{home}, {listing(names)}: {sign}." for sign, names in found.items()]

"""What a set of models does to a collection: which it adds, changes and retires."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from workbench.model import Model
from workbench.results.tables import Table
from workbench.store.inputs import collections, imports
from workbench.store.inputs.collections import Origin
from workbench.store.sql import Connection


@dataclass
class Delivery:
    """The models that are to make up one collection."""

    collection: str
    origin: Origin
    models: dict[str, Model] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class Update:
    """What a delivery would do to its collection."""

    delivery: Delivery
    added: list[Model]
    changed: list[Model]
    unchanged: int
    retired: list[str]
    whole: bool

    @property
    def drastic(self) -> bool:
        return len(self.retired) > len(self.changed) + self.unchanged


def plan(db: Connection | None, delivery: Delivery, add: bool) -> Update:
    stored = {} if db is None else collections.current_digests(db, delivery.collection)
    models = delivery.models.values()
    added = [model for model in models if model.name not in stored]
    changed = [model for model in models if stored.get(model.name, model.digest) != model.digest]
    retired = [] if add else [name for name in stored if name not in delivery.models]
    return Update(
        delivery, added, changed, len(models) - len(added) - len(changed), retired, not add
    )


def apply(db: Connection, update: Update) -> None:
    """An update that changes nothing leaves no trace, unless it names a new release."""
    delivery = update.delivery
    own = [each for each in imports.events(db) if each.collection == delivery.collection]
    releases = [each.release for each in own if each.release]
    news = delivery.origin.release not in (None, *releases[-1:])
    if update.added or update.changed or update.retired or news:
        fresh = [*update.changed, *update.added]
        origin = replace(delivery.origin, whole=update.whole)
        collections.record_import(db, delivery.collection, origin, fresh, update.retired)


def report(updates: Sequence[Update], notes: Sequence[str]) -> Table:
    rows = [
        (
            each.delivery.collection,
            len(each.added),
            len(each.changed),
            each.unchanged,
            len(each.retired),
        )
        for each in updates
    ]
    remarks = [remark for each in updates for remark in each.delivery.remarks]
    return Table(
        ("collection", "added", "changed", "unchanged", "retired"), rows, notes=(*remarks, *notes)
    )

"""The record of imports: what each left, and where a set of revisions came from."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import func, select

from workbench.errors import WorkbenchError
from workbench.store import sql
from workbench.store.inputs.collections import OPEN
from workbench.store.schema import collection, import_, model, revision, species, study, tenure
from workbench.store.sql import Connection, Selected, among

_REVISIONS = tenure.join(revision, revision.c.id == tenure.c.revision_id)


class Event(NamedTuple):
    """One import into one collection."""

    number: int
    collection: str
    time: str
    source: str
    release: str | None
    licence: str | None
    path: str | None
    options: str | None
    whole: bool


class State(NamedTuple):
    """A model as an import left it."""

    collection: str
    name: str
    revision: int
    matrix: int
    species: str | None


class Tenure(NamedTuple):
    revision: int
    number: int
    matrix: int
    since: int
    until: int | None


def event(db: Connection, number: int) -> Event:
    for each in events(db):
        if each.number == number:
            return each
    raise WorkbenchError(f"There is no import {number}. `workbench history` lists them.")


def events(db: Connection) -> list[Event]:
    found = select(import_.c.id, collection.c.name, *import_.c[Event._fields[2:]])
    ordered = found.join_from(import_, collection).order_by(import_.c.id)
    return list(map(Event._make, sql.rows(db, ordered)))


def intact_since(db: Connection, home: str | None = None) -> int:
    """The first import whose state is still whole, since pruning deletes the earlier ones'."""
    found = select(func.max(collection.c.intact_since))
    return db.scalar(found if home is None else found.where(collection.c.name == home)) or 0


def state_after(db: Connection, event: int) -> dict[int, State]:
    """By model id."""
    found = (
        select(
            model.c.id,
            collection.c.name,
            model.c.name,
            *revision.c["id", "matrix_id"],
            species.c.name,
        )
        .select_from(_REVISIONS.join(model, model.c.id == tenure.c.model_id))
        .join(collection)
        .outerjoin(species)
        .where(tenure.c.since_import <= event, OPEN | (tenure.c.until_import > event))
    )
    return {key: State(*state) for key, *state in sql.rows(db, found)}


def tenures(db: Connection, model_id: int) -> list[Tenure]:
    """Oldest first."""
    found = select(
        *revision.c["id", "number", "matrix_id"], *tenure.c["since_import", "until_import"]
    )
    own = found.select_from(_REVISIONS).where(tenure.c.model_id == model_id)
    return list(map(Tenure._make, sql.rows(db, own.order_by(tenure.c.since_import))))


def current_since(db: Connection, home: str) -> dict[str, int]:
    """By name: the import that gave each of a collection's models its current revision."""
    found = select(model.c.name, tenure.c.since_import).join_from(tenure, model).join(collection)
    return dict(sql.rows(db, found.where(OPEN, collection.c.name == home)))


def origins(db: Connection, revisions: Sequence[int]) -> list[Event]:
    """The imports that gave these revisions.

    A later import that left a revision as it was has vouched for it too, so a collection's latest
    release is among them.
    """
    began = select(tenure.c.since_import).where(OPEN, among(tenure.c.revision_id, revisions))
    used, every = set(db.scalars(began.distinct())), events(db)
    homes = {each.collection for each in every if each.number in used}
    latest = {each.collection: each for each in every if each.release and each.collection in homes}
    return [each for each in every if each.number in used or each in latest.values()]


class Study(NamedTuple):
    authors: str | None
    year: str | None
    journal: str | None
    doi: str | None

    @property
    def label(self) -> str:
        """A short name, such as "Silva et al. 1991"."""
        first, *others = re.split(
            "[;,]", self.authors or self.doi or self.journal or "the study of"
        )
        return " ".join(filter(None, [first.strip(), "et al." if others else None, self.year]))


def study_of(db: Connection, revisions: Sequence[int]) -> dict[int, Study]:
    """Map each revision that names its study to that study."""
    found = select(revision.c.id, *study.c[Study._fields]).join_from(revision, study)
    rows = db.execute(found.where(among(revision.c.id, revisions)))
    return {key: Study(*cited) for key, *cited in rows}


def studies(db: Connection, revisions: Sequence[int]) -> Selected:
    cited = study.c["authors", "year", "journal", "doi"]
    found = select(*cited, func.count().label("models")).join_from(revision, study)
    own = found.where(among(revision.c.id, revisions))
    return sql.selected(db, own.group_by(study.c.id).order_by(*cited))

"""What the periodic and stochastic models that were built from stored ones consist of."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import delete, func, select

from workbench.store import sql
from workbench.store.inputs.collections import model_ids
from workbench.store.schema import environment, member, model
from workbench.store.sql import Connection, among

COLLECTION = "environments"


@dataclass(frozen=True)
class Composition:
    """`members` are model ids, in order; `probabilities` is None for a periodic model."""

    name: str
    kind: str
    members: tuple[int, ...]
    probabilities: tuple[float, ...] | None
    steps: int | None
    seed: int | None
    automatic: bool


def compositions(db: Connection) -> list[Composition]:
    members = defaultdict(list)
    for row in db.execute(select(member).order_by(*member.primary_key)):
        members[row.environment_id].append((row.model_id, row.probability))
    found = []
    named = select(model.c.name, environment).join_from(environment, model).order_by(model.c.id)
    for row in db.execute(named):
        ids, chances = zip(*members[row.model_id], strict=True)
        probabilities = chances if row.kind == "stochastic" else None
        found.append(
            Composition(row.name, row.kind, ids, probabilities, row.steps, row.seed, row.automatic)
        )
    return found


def keep_compositions(db: Connection, kept: list[Composition]) -> None:
    """These become all that there are. Their models must be stored already."""
    ids = model_ids(db, COLLECTION)
    db.execute(delete(member))
    db.execute(delete(environment))
    heads = [(ids[each.name], each.kind, each.steps, each.seed, each.automatic) for each in kept]
    sql.bulk_insert(db, environment, heads)
    members = [
        (ids[each.name], k + 1, model_id, each.probabilities and each.probabilities[k])
        for each in kept
        for k, model_id in enumerate(each.members)
    ]
    sql.bulk_insert(db, member, members)


def dependants(db: Connection, home: str) -> int:
    """How many environments have a member in this collection."""
    theirs = among(member.c.model_id, model_ids(db, home).values())
    return db.scalar(select(func.count(member.c.environment_id.distinct())).where(theirs)) or 0

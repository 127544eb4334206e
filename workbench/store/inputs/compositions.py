"""The recipes of periodic and stochastic models that were built from stored ones."""

from dataclasses import dataclass

from workbench.store import sql
from workbench.store.sql import Connection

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


def recipes(db: Connection) -> list[Composition]:
    members: dict[int, list[tuple[int, float]]] = {}
    for owner, _, member, chance in sql.rows(db, "SELECT * FROM member ORDER BY 1, 2"):
        members.setdefault(owner, []).append((member, chance))
    found = []
    for name, owner, kind, steps, seed, automatic in sql.rows(
        db, "SELECT m.name, e.* FROM environment e JOIN model m ON m.id = e.model_id ORDER BY m.id"
    ):
        ids, chances = zip(*members[owner], strict=True)
        probabilities = chances if kind == "stochastic" else None
        found.append(Composition(name, kind, ids, probabilities, steps, seed, bool(automatic)))
    return found


def keep_recipes(db: Connection, kept: list[Composition]) -> None:
    """These become all the recipes. Their models must be stored already."""
    ids = dict(
        sql.rows(
            db,
            """SELECT m.name, m.id FROM model m JOIN collection c ON c.id = m.collection_id
            WHERE c.name = ?""",
            COLLECTION,
        )
    )
    sql.execute(db, "DELETE FROM member")
    sql.execute(db, "DELETE FROM environment")
    sql.insert(
        db, "environment", [(ids[r.name], r.kind, r.steps, r.seed, r.automatic) for r in kept]
    )
    members = [
        (ids[recipe.name], k + 1, member, recipe.probabilities and recipe.probabilities[k])
        for recipe in kept
        for k, member in enumerate(recipe.members)
    ]
    sql.insert(db, "member", members)


def current_revisions(db: Connection) -> dict[int, int]:
    """By model id."""
    return dict(sql.rows(db, "SELECT model_id, revision_id FROM tenure WHERE until_import IS NULL"))


def dependants(db: Connection, collection: str) -> int:
    """How many environments have a member in this collection."""
    statement = """SELECT count(DISTINCT environment_id) FROM member JOIN model m ON m.id = model_id
        JOIN collection c ON c.id = m.collection_id WHERE c.name = ?"""
    return int(sql.value(db, statement, collection))

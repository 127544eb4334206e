"""Collections, and which revision of each model is current.

A tenure is the stretch of imports during which a revision was its model's current one. A model
with no open tenure is retired.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from workbench.model import Model
from workbench.store import sql
from workbench.store.inputs.revisions import add_revisions
from workbench.store.sql import Connection

# The source of an import that only rebuilt environments whose members had changed.
REBUILT = "changed members"


@dataclass(frozen=True)
class Origin:
    """Where an import's models came from."""

    source: str
    release: str | None = None
    licence: str | None = None


def collection_id(db: Connection, name: str) -> int | None:
    return sql.value(db, "SELECT id FROM collection WHERE name = ?", name)


def collection_names(db: Connection) -> list[str]:
    return sql.column(db, "SELECT name FROM collection ORDER BY id")


def latest_release(db: Connection, collection: str) -> str | None:
    statement = """SELECT release FROM "import" i JOIN collection c ON c.id = i.collection_id
        WHERE c.name = ? AND release IS NOT NULL ORDER BY i.id DESC"""
    return sql.value(db, statement, collection)


def intact_since(db: Connection, collection: str | None = None) -> int:
    """The first import whose state is still whole, since pruning deletes the earlier ones'."""
    statement = "SELECT max(intact_since) FROM collection WHERE ?1 IS NULL OR name = ?1"
    return int(sql.value(db, statement, collection) or 0)


def current_names(db: Connection) -> dict[int, tuple[str, str]]:
    """Collection and name, by current revision."""
    found = sql.rows(db, "SELECT revision_id, collection, model FROM current_models")
    return {row[0]: row[1:] for row in found}


def model_names(db: Connection) -> list[str]:
    return sql.column(db, "SELECT model FROM current_models")


def current_digests(db: Connection, collection: str) -> dict[str, str]:
    return dict(
        sql.rows(
            db,
            """SELECT m.model, r.digest FROM current_models m
            JOIN revision r ON r.id = m.revision_id WHERE m.collection = ? ORDER BY m.model_id""",
            collection,
        )
    )


def record_import(
    db: Connection, collection: str, origin: Origin, models: Sequence[Model], retired: Sequence[str]
) -> int:
    """Make these models current and retire those named. A model seen before keeps its revision."""
    sql.execute(db, "INSERT OR IGNORE INTO collection VALUES (NULL, ?, 0)", collection)
    owner = collection_id(db, collection)
    assert owner is not None
    time = datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%SZ")
    event = sql.execute(
        db,
        'INSERT INTO "import" VALUES (NULL, ?, ?, ?, ?, ?)',
        *(owner, time, origin.source, origin.release, origin.licence),
    )
    ids = dict(sql.rows(db, "SELECT name, id FROM model WHERE collection_id = ?", owner))
    new = [model.name for model in models if model.name not in ids]
    ids |= {name: k for k, name in enumerate(new, sql.next_id(db, "model"))}
    sql.insert(db, "model", [(ids[name], owner, name) for name in new])

    touched = sql.listed(ids[name] for name in [*retired, *(model.name for model in models)])
    known, latest = {}, {}
    for model_id, number, digest, revision in sql.rows(
        db,
        f"SELECT model_id, number, digest, id FROM revision WHERE model_id IN {sql.AMONG} ORDER BY "
        "2",
        touched,
    ):
        known[model_id, digest], latest[model_id] = revision, number
    fresh = [
        (ids[model.name], latest.get(ids[model.name], 0) + 1, model)
        for model in models
        if (ids[model.name], model.digest) not in known
    ]
    for (model_id, _, model), revision in zip(fresh, add_revisions(db, owner, fresh), strict=True):
        known[model_id, model.digest] = revision
    sql.execute(
        db,
        "UPDATE tenure SET until_import = ? WHERE until_import IS NULL AND model_id IN "
        f"{sql.AMONG}",
        *(event, touched),
    )
    tenures = [(ids[m.name], event, None, known[ids[m.name], m.digest]) for m in models]
    sql.insert(db, "tenure", tenures)
    return event


def named(db: Connection, reference: str) -> list[Any]:
    """(model id, collection, name, current revision or None) for `name` or `collection/name`."""
    return sql.rows(
        db,
        """SELECT m.id, c.name, m.name, t.revision_id FROM model m
        JOIN collection c ON c.id = m.collection_id
        LEFT JOIN tenure t ON t.model_id = m.id AND t.until_import IS NULL
        WHERE m.name = ?1 OR c.name || '/' || m.name = ?1 ORDER BY m.id""",
        reference,
    )


def imports(db: Connection) -> tuple[tuple[str, ...], list[Any]]:
    return sql.select(
        db,
        """SELECT i.id AS import, c.name AS collection, i.time, i.source, i.release, i.licence
        FROM "import" i JOIN collection c ON c.id = i.collection_id ORDER BY i.id""",
    )


def state_after(db: Connection, event: int) -> dict[int, tuple[str, str, int, int, str | None]]:
    """By model id: collection, name, revision, matrix and species, once that import was done."""
    found = sql.rows(
        db,
        """SELECT m.id, c.name, m.name, r.id, r.matrix_id, s.name FROM tenure t
        JOIN model m ON m.id = t.model_id JOIN collection c ON c.id = m.collection_id
        JOIN revision r ON r.id = t.revision_id LEFT JOIN species s ON s.id = r.species_id
        WHERE t.since_import <= ?1 AND (t.until_import IS NULL OR t.until_import > ?1)""",
        event,
    )
    return {row[0]: row[1:] for row in found}


def tenures(db: Connection, model_id: int) -> list[Any]:
    """(revision id, number, matrix, import, time, source, ending import), oldest first."""
    return sql.rows(
        db,
        """SELECT r.id, r.number, r.matrix_id, i.id, i.time, i.source, t.until_import FROM tenure t
        JOIN revision r ON r.id = t.revision_id JOIN "import" i ON i.id = t.since_import
        WHERE t.model_id = ? ORDER BY i.id""",
        model_id,
    )


def origins(db: Connection, revisions: Sequence[int]) -> list[Any]:
    """(collection, source, release, licence, time) of the imports that gave these revisions.

    A later import that left a revision as it was has vouched for it too, so a collection's latest
    release is among them.
    """
    return sql.rows(
        db,
        f"""WITH used AS (SELECT * FROM "import" WHERE id IN (
            SELECT since_import FROM tenure
            WHERE until_import IS NULL AND revision_id IN {sql.AMONG}))
        SELECT c.name, i.source, i.release, i.licence, i.time
        FROM "import" i JOIN collection c ON c.id = i.collection_id
        WHERE i.id IN (SELECT id FROM used) OR i.id IN (
            SELECT max(id) FROM "import" WHERE release IS NOT NULL
            AND collection_id IN (SELECT collection_id FROM used) GROUP BY collection_id)
        ORDER BY i.id""",
        sql.listed(revisions),
    )


def studies(db: Connection, revisions: Sequence[int]) -> tuple[tuple[str, ...], list[Any]]:
    return sql.select(
        db,
        f"""SELECT s.authors, s.year, s.journal, s.doi, count(*) AS models FROM revision r
        JOIN study s ON s.id = r.study_id WHERE r.id IN {sql.AMONG}
        GROUP BY s.id ORDER BY 1, 2, 3, 4""",
        sql.listed(revisions),
    )


def overview(db: Connection) -> tuple[tuple[str, ...], list[Any]]:
    return sql.select(
        db,
        """SELECT c.name AS collection, count(t.model_id) AS models,
            count(DISTINCT r.species_id) AS species, count(*) - count(t.model_id) AS retired,
            (SELECT release FROM "import" WHERE collection_id = c.id AND release IS NOT NULL
                ORDER BY id DESC) AS release
        FROM collection c JOIN model m ON m.collection_id = c.id
        LEFT JOIN tenure t ON t.model_id = m.id AND t.until_import IS NULL
        LEFT JOIN revision r ON r.id = t.revision_id GROUP BY c.id ORDER BY c.id""",
    )
